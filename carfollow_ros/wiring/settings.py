"""The controller node's own parameters, beside those of the control law."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.errors import InputError, nearest, shown, suggest
from carfollow_ros.schema import AUTO, build, choice, flag, flat_specs, number, section, specs
from carfollow_ros.vehicle.physics import Body
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.inputs.driver import DISABLED, ENGAGED, STANDBY, SWITCHES, Driver, Switch
from carfollow_ros.wiring.inputs.mapping import NAMES, TOPICS, Input
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings as Mount
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY
from carfollow_ros.wiring.perception.lists.layouts import ROWS
from carfollow_ros.wiring.perception.lists.object_settings import ObjectSettings as Objects
from carfollow_ros.wiring.perception.plans.path_settings import PathSettings as Plan
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings as Scan

NODE = 'carfollow_controller'
PATH = 'nav_msgs/msg/Path'
BY_TOPIC = {'set_speed_input': 'set_speed', 'time_headway_input': 'time_headway'}
IDLE_BEND_LIMIT = ('max_lateral_acceleration has no effect: it needs a yaw rate or a path, which '
                   'are read only with objects or a scan')
_ROS_OWN = ('use_sim_time', 'qos_overrides', 'start_type_description_service')


@dataclass(frozen=True)
class Settings:
    """All but `enabled` are read once, at start-up."""

    enabled: bool = flag(True, 'While false, no command is published. Can change while running.')
    start_engaged: bool = flag(True, 'If false, nothing is commanded until a resume.')
    rate: float = number(50.0, 'Hz', 1, 1000, 'Commands a second.')
    trigger: str = choice(
        'timer', ('timer', 'input', 'lockstep'),
        '`input` also answers as soon as new measurements are complete. `lockstep` is for the '
        'simulated plant.')
    lead_range: Input = section(Input, Input(), 'The range, m.')
    lead_range_rate: Input = section(Input, Input(), 'The range rate, m/s; topic `""` for none.')
    ego_speed: Input = section(Input, Input(), "The vehicle's own speed, m/s.")
    no_lead_above: float = number(inf, 'm', 0.001, inf, 'A range of this or more means no lead.')
    objects: Objects = section(
        Objects, Objects(), 'A [list](inputs.md#lists-of-objects) to choose the lead from.')
    scan: Scan = section(Scan, Scan(), 'A laser scan or point cloud, in place of a list.')
    yaw_rate: Input = section(
        Input, Input(), 'rad/s to the left. By default from `ego_speed`, if that is an Odometry; '
        'topic `""` for none.')
    path: Plan = section(Plan, Plan(), 'The lane or plan ahead, for a list of objects.')
    mount: Mount = section(Mount, Mount(), 'Where the sensor of the objects or scan sits.')
    stamps: str = choice(
        'check', ('check', 'latency', 'ignore'),
        "`check` drops a measurement whose stamps stop or fall behind. `latency` also puts the "
        "range's measured age in place of `sensor_latency`.")
    driver_brake: Switch = section(Switch, Switch(), 'Disengages until a resume. Optional, as are '
                                   'the next five: give a topic to use one.')
    driver_cancel: Switch = section(Switch, Switch(), 'The same, for a button.')
    driver_resume: Switch = section(Switch, Switch(), 'A press does what `~/resume` does.')
    driver_accelerator: Switch = section(Switch, Switch(), 'While pressed, the node yields.')
    set_speed_input: Input = section(Input, Input(), 'Sets `set_speed`, m/s.')
    time_headway_input: Input = section(Input, Input(), 'Sets `time_headway`, s.')
    output: OutputSettings = section(OutputSettings, OutputSettings(),
                                     'The [outputs](commands.md#parameters).')
    vehicle: Body = section(Body, Body(), 'Nominal values for the torque.')

    def __post_init__(self) -> None:
        for name, topic in zip(NAMES, TOPICS):
            source = getattr(self, name)
            if source.topic is None:
                object.__setattr__(self, name, replace(source, topic=topic))
            elif not source.topic and name != 'lead_range_rate':
                raise InputError(f'{name}.topic cannot be empty; only the range rate is optional')
            if getattr(self, name).topic == self.output.topic:
                raise InputError(f'output.topic is also {name}.topic; give each its own')
        for name in (*SWITCHES, *BY_TOPIC, *['yaw_rate'] * (self.ego_speed.full_type != ODOMETRY)):
            source = getattr(self, name)
            if not source.topic and (getattr(source, 'required', False) or (
                    source.topic is None and source != type(source)())):
                raise InputError(f'{name}.topic is missing; add it, or remove {name}')
        if self.mount.from_tf and self.mount.front is None:
            raise InputError('mount.from_tf needs mount.front; give the metres from the base frame '
                             'forward to the front bumper')
        if self.scan.topic and (self.objects.topic or self.path.topic):
            raise InputError('scan.topic goes with neither objects.topic nor path.topic; clear one')
        if self.objects.type.replace('/msg/', '/') == ROWS.replace('/msg/', '/') and (
                self.mount.x or self.mount.y or self.mount.yaw):
            raise InputError(f"a {ROWS} is in the car's axes already; remove mount.x, y and yaw")

    @property
    def sensor(self) -> str:
        """The input that the lead comes from."""
        return 'objects' if self.objects.topic else 'scan' if self.scan.topic else 'lead_range'

    @property
    def names_objects(self) -> bool:
        """Whether a topic of objects or scans is named, or a CSV file's column of objects."""
        return self.sensor != 'lead_range' or bool(self.objects.x)

    @property
    def inputs(self) -> dict[str, Input]:
        """The inputs in use, by name."""
        found = {name: getattr(self, name) for name in NAMES}
        if self.sensor != 'lead_range':
            if self.trigger != 'lockstep':
                found = {'ego_speed': self.ego_speed}
            found['yaw_rate'] = self.yaw_rate
            if (self.yaw_rate.topic in (None, self.ego_speed.topic)
                    and self.ego_speed.full_type == ODOMETRY):
                found['yaw_rate'] = replace(self.yaw_rate, topic=self.ego_speed.topic,
                                            type=ODOMETRY)
            found['path'] = Input(self.path.topic, PATH)
            found[self.sensor] = getattr(self, self.sensor).source
        return {name: source for name, source in found.items() if source.topic}

    @property
    def controls(self) -> dict[str, Input]:
        """The driver's inputs in use, by name."""
        return {name: source for name in (*SWITCHES, *BY_TOPIC)
                if (source := getattr(self, name)).topic}

    def idle_bend_limit(self, p: Parameters) -> str:
        """Say so if `max_lateral_acceleration` is set, but no input tells of bends."""
        if p.max_lateral_acceleration == inf or self.inputs.keys() & {'yaw_rate', 'path'}:
            return ''
        return IDLE_BEND_LIMIT

    def driver(self) -> Driver:
        """Return the state in which the node starts."""
        state = DISABLED if not self.enabled else ENGAGED if self.start_engaged else STANDBY
        return Driver(state, [name for name in SWITCHES if getattr(self, name).required])

    def declared(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return every parameter's value, in a form that ROS can dump and read again."""
        values = {name: given.get(name, spec.default) for name, spec in KNOWN.items()}
        for name in (*NAMES, 'yaw_rate', *SWITCHES, *BY_TOPIC):
            source = self.inputs.get(name) or getattr(self, name)
            values[f'{name}.topic'], values[f'{name}.type'] = source.topic or '', source.type
        values['mount.front'] = AUTO if self.mount.front is None else self.mount.front
        return {name: [''] if value in ((), []) else value for name, value in values.items()}


_LAW = specs(Parameters)
KNOWN = {**_LAW, **flat_specs(Settings)}


def split(values: Mapping[str, Any], strict: bool = False) -> tuple[dict[str, Any], Settings,
                                                                     list[str]]:
    """Check flat ROS parameters; return the law's, the node's, and the names of strangers.

    A file keyed with /** may hold other nodes' parameters, so only a name that looks like a
    misspelling of ours is an error, unless `strict`.
    """
    law: dict[str, Any] = {}
    own: dict[str, Any] = {}
    strangers = []
    for name, value in values.items():
        group, _, key = name.partition('.')
        if name in _LAW:
            law[name] = value
        elif name in KNOWN and KNOWN[name].default is None and value in (None, 'null'):
            continue  # unset, as `ros2 param dump` writes it
        elif name in KNOWN:
            if value is True and key in ('y', 'field') and group != 'mount':
                value = 'y'  # which a dump leaves unquoted, and ROS reads as yes
            (own.setdefault(group, {}) if key else own)[key or name] = value
        elif group in _ROS_OWN:
            continue
        elif strict or group in specs(Settings) or nearest(name, KNOWN, cutoff=0.8):
            remedy = suggest(name, KNOWN) if nearest(name, KNOWN) else 'see docs/parameters.md'
            raise InputError(f'unknown parameter {shown(name)}; {remedy}')
        else:
            strangers.append(name)
    resolve(law)
    return law, build(Settings, own), strangers


def stranger_warning(name: str) -> str:
    """Say that a parameter is ignored."""
    hint = f'; {suggest(name, KNOWN)}' if nearest(name, KNOWN) else ''
    return f'Ignoring the unknown parameter {shown(name)}{hint}'
