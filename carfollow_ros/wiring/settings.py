"""The controller node's own parameters, beside those of the control law."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from carfollow_ros import signals
from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.errors import InputError, nearest, shown, suggest
from carfollow_ros.schema import AUTO, build, choice, flag, flat_specs, number, section, specs
from carfollow_ros.vehicle.physics import Body
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.inputs.driver import DISABLED, ENGAGED, STANDBY, Driver, Switch
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY
from carfollow_ros.wiring.perception.lists.layouts import ROWS
from carfollow_ros.wiring.perception.lists.object_settings import ObjectSettings
from carfollow_ros.wiring.perception.plans.path_settings import PathSettings
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings

NODE = 'carfollow_controller'
# What makes a controller listen to the traffic of a simulation.
TRAFFIC_PARAMETERS = {
    **{f'{signal.name}.topic': signal.topic for signal in signals.TRAFFIC},
    'objects.type': signals.OBJECTS.kind, 'yaw_rate.type': signals.YAW_RATE.kind}
UNUSED_CURVE_LIMIT = ('max_lateral_acceleration has no effect: it needs a yaw rate or a path, '
                      'which are read only with objects or a scan')
_ROS_OWN = ('use_sim_time', 'qos_overrides', 'start_type_description_service')


@dataclass(frozen=True)
class Settings:
    """All but `enabled` are read once, at start-up."""

    enabled: bool = flag(True, 'If false, no command is published.')
    start_engaged: bool = flag(True, 'If false, wait for a resume.')
    shadow: bool = flag(False, 'Publish only under `shadow/`.')
    rate: float = number(50.0, 'Hz', 1, 1000, 'Control rate.')
    trigger: str = choice('timer', ('timer', 'input', 'lockstep'), 'What starts a control step.')
    lead_range: Input = section(Input, Input(), 'Range, m.')
    lead_range_rate: Input = section(Input, Input(), 'Range rate, m/s; topic `""` for none.')
    ego_speed: Input = section(Input, Input(), 'Own speed, m/s.')
    no_lead_above: float = number(inf, 'm', 0.001, inf, 'From this range on, there is no lead.')
    objects: ObjectSettings = section(
        ObjectSettings, ObjectSettings(),
        'An [object list](objects.md).')
    scan: ScanSettings = section(ScanSettings, ScanSettings(), 'A [lidar](scans.md).')
    yaw_rate: Input = section(Input, Input(), 'Yaw rate, rad/s to the left; topic `""` for none.')
    path: PathSettings = section(PathSettings, PathSettings(), 'The lane or plan ahead.')
    mount: MountSettings = section(MountSettings, MountSettings(), 'The [sensor pose](frames.md).')
    stamps: str = choice(
        'check', ('check', 'latency', 'ignore'),
        'Use of [timestamps](inputs.md#stamps).')
    driver_brake: Switch = section(Switch, Switch(), '[Brake pedal](inputs.md#the-driver).')
    driver_cancel: Switch = section(Switch, Switch(), 'Cancel button.')
    driver_resume: Switch = section(Switch, Switch(), 'Resume button.')
    driver_accelerator: Switch = section(Switch, Switch(), 'Accelerator override.')
    stop_input: Switch = section(Switch, Switch(), 'Stop signal.')
    set_speed_input: Input = section(Input, Input(), 'Sets `set_speed`, m/s.')
    time_headway_input: Input = section(Input, Input(), 'Sets `time_headway`, s.')
    output: OutputSettings = section(OutputSettings, OutputSettings(),
                                     'The [outputs](commands.md#parameters).')
    vehicle: Body = section(Body, Body(), 'For `command/torque`.')

    def __post_init__(self) -> None:
        for signal in signals.BASIC:
            self._settle_topic(signal)
        for signal in (*signals.CONTROLS, *signals.AUXILIARY):
            from_odometry = signal == signals.YAW_RATE and self.ego_speed.full_type == ODOMETRY
            if not from_odometry:
                self._check_has_topic(signal.name)
        self._check_sensor()
        if self.shadow and self.trigger == 'lockstep':
            raise InputError('shadow commands nothing, so a simulated plant would wait for ever; '
                             'clear it, or the lockstep trigger')

    def _settle_topic(self, signal: signals.Signal) -> None:
        name = signal.name
        source = getattr(self, name)
        if source.topic is None:
            source = replace(source, topic=signal.topic)
            object.__setattr__(self, name, source)
        if not source.topic and not signal.optional:
            raise InputError(f'{name}.topic cannot be empty; only the range rate is optional')
        if source.topic == self.output.topic:
            raise InputError(f'output.topic is also {name}.topic; give each its own')

    def _check_has_topic(self, name: str) -> None:
        """An optional input that is described, or required, needs a topic. "" turns it off."""
        source = getattr(self, name)
        described = source.topic is None and source != type(source)()
        required = isinstance(source, Switch) and source.required
        if not source.topic and (described or required):
            raise InputError(f'{name}.topic is missing; add it, or remove {name}')

    def _check_sensor(self) -> None:
        if self.mount.from_tf and self.mount.front is None:
            raise InputError('mount.from_tf needs mount.front; give the metres from the base frame '
                             'forward to the front bumper')
        if self.scan.topic and self.objects.topic:
            raise InputError('scan.topic does not go with objects.topic; clear one')
        if self.objects.type.replace('/msg/', '/') == ROWS.replace('/msg/', '/') and (
                self.mount.x or self.mount.y or self.mount.yaw):
            raise InputError(f"a {ROWS} is in the car's axes already; remove mount.x, y and yaw")

    @property
    def sensor(self) -> str:
        """The input that the lead comes from."""
        if self.objects.topic:
            return signals.OBJECTS.name
        return signals.SCAN.name if self.scan.topic else signals.LEAD_RANGE.name

    @property
    def names_objects(self) -> bool:
        """Whether a topic of objects or scans is named, or a CSV file's column of objects."""
        return self.sensor != 'lead_range' or bool(self.objects.x)

    @property
    def inputs(self) -> dict[str, Input]:
        """The inputs in use, by name."""
        found = {signal.name: getattr(self, signal.name)
                 for signal in (*signals.BASIC, *signals.AUXILIARY)}
        if self.sensor == 'lead_range':
            del found['yaw_rate']  # a range says nothing of where the lead is
        else:
            if self.trigger != 'lockstep':  # in lockstep, each tick says which kind it has
                del found['lead_range'], found['lead_range_rate']
            if (self.yaw_rate.topic in (None, self.ego_speed.topic)
                    and self.ego_speed.full_type == ODOMETRY):
                found['yaw_rate'] = replace(self.yaw_rate, topic=self.ego_speed.topic,
                                            type=ODOMETRY)
            found['path'] = Input(self.path.topic, signals.PLAN.kind)
            found[self.sensor] = getattr(self, self.sensor).source
        return {name: source for name, source in found.items() if source.topic}

    @property
    def controls(self) -> dict[str, Input]:
        """The driver's inputs in use, by name."""
        found = {signal.name: getattr(self, signal.name) for signal in signals.CONTROLS}
        return {name: source for name, source in found.items() if source.topic}

    def idle_curve_limit(self, p: Parameters) -> str:
        """Say so if `max_lateral_acceleration` is set, but no input shows curves."""
        if p.max_lateral_acceleration == inf or self.inputs.keys() & {'yaw_rate', 'path'}:
            return ''
        return UNUSED_CURVE_LIMIT

    def driver(self) -> Driver:
        """Return the state in which the node starts."""
        switches = {signal.name: getattr(self, signal.name) for signal in signals.SWITCHES}
        state = ENGAGED if self.start_engaged or self.shadow else STANDBY
        return Driver(state if self.enabled else DISABLED, switches,
                      relays=self.output.when_disengaged == 'relay')

    def published_as(self, topic: str) -> str:
        """Return the name under which one of the outputs goes out."""
        return signals.SHADOW + topic.lstrip('~/') if self.shadow else topic

    def declared(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Return every parameter's value, in a form that ROS can dump and read again."""
        values = {name: given.get(name, spec.default) for name, spec in KNOWN.items()}
        for name in signals.SIGNALS:
            if isinstance(own := getattr(self, name, None), Input):
                source = self.inputs.get(name, own)
                values[f'{name}.topic'] = source.topic or ''
                values[f'{name}.type'] = source.type
        values['mount.front'] = AUTO if self.mount.front is None else self.mount.front
        return {name: [''] if value in ((), []) else value for name, value in values.items()}


_LAW = specs(Parameters)
KNOWN = {**_LAW, **flat_specs(Settings)}


def split(values: Mapping[str, Any], strict: bool = False) -> tuple[dict[str, Any], Settings,
                                                                     list[str]]:
    """Check flat ROS parameters; return the law's, the node's, and the unknown names.

    A file keyed with /** may hold other nodes' parameters, so only a name that looks like a
    misspelling of ours is an error, unless `strict`.
    """
    law: dict[str, Any] = {}
    own: dict[str, Any] = {}
    unknown = []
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
            unknown.append(name)
    resolve(law)
    return law, build(Settings, own), unknown


def without_driver(settings: Settings) -> Settings:
    """Return settings that are engaged throughout, and follow no request."""
    controls: dict[str, Any] = {name: type(source)() for name, source in settings.controls.items()}
    output = replace(settings.output, request='', when_disengaged='silent')
    return replace(settings, enabled=True, start_engaged=True, output=output, **controls)


def unknown_warning(name: str) -> str:
    """Say that a parameter is ignored."""
    hint = f'; {suggest(name, KNOWN)}' if nearest(name, KNOWN) else ''
    return f'Ignoring the unknown parameter {shown(name)}{hint}'
