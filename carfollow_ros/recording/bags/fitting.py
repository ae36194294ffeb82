"""Fit a node's settings to a bag: its topics and types, less whatever it lacks."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from carfollow_ros import signals
from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.recording.bags.blanks import BlankMessages
from carfollow_ros.recording.bags.topics import beside, locate, select
from carfollow_ros.recording.query import Query
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.relay import TWIST_TOPIC, relays
from carfollow_ros.wiring.inputs.driver import Switch
from carfollow_ros.wiring.inputs.mapping import MESSAGE_TYPE, Input, full_name
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import Settings

_RANGE = signals.LEAD_RANGE.name


def choose_sensor(settings: Settings, query: Query, kinds: dict[str, str]) -> str:
    """Return the input that the lead comes from: the one named, a range, or else a list or scan."""
    if settings.sensor != _RANGE or query.sources[_RANGE].topic or locate(_RANGE, kinds):
        return settings.sensor
    return next((name for name in ('objects', 'scan') if locate(name, kinds)), _RANGE)


def find_sources(sensor: str, settings: Settings, query: Query,
                 kinds: dict[str, str]) -> dict[str, Input]:
    """Return the measurements and the recorded command, each with the bag's topic and type."""
    wanted = {**query.sources,
              **{signal.name: getattr(settings, signal.name) for signal in signals.AUXILIARY}}
    if sensor == _RANGE:
        del wanted['yaw_rate']
    elif query.range_unit not in (None, 'm'):
        raise InputError('--range-unit does not apply to objects or scans in a bag; drop it')
    else:
        for name in (_RANGE, 'lead_range_rate', 'lead_speed'):
            wanted.pop(name, None)
        # The sensor comes first, as the others are looked for in its namespace.
        wanted = {sensor: Input(getattr(settings, sensor).topic), **wanted,
                  'path': Input(settings.path.topic)}
    return {name: _typed(source, str(source.topic), kinds)
            for name, source in select(replace(query, sources=wanted), kinds).items()}


def _typed(source: Input, topic: str, kinds: dict[str, str]) -> Any:
    """A type that is no message, as an action's feedback, has no usual field: any other will do."""
    kind = kinds[topic] if MESSAGE_TYPE.fullmatch(kinds[topic]) else signals.FLOAT64
    return replace(source, topic=topic, type=kind)


class Fitter:
    """Gathers the settings that change, and a note on each that a user would not expect.

    `near` is the sensor's topic, whose namespace the others are likely to share.
    `has_mode`: the bag tells when its node was engaged.
    """

    def __init__(self, settings: Settings, kinds: dict[str, str], near: str,
                 blanks: BlankMessages, has_mode: bool) -> None:
        self.notes: list[str] = []
        self._given = settings
        self._kinds = kinds
        self._near = near
        self._blanks = blanks
        self._has_mode = has_mode

    def fitted(self, sensor: str, sources: dict[str, Input]) -> Settings:
        """Return the settings of a node that takes these measurements and the other inputs."""
        controls = self._controls()
        return replace(self._given, **self._measurements(sensor, sources), **controls,
                       output=self._output(), enabled=True,
                       start_engaged=self._starts_engaged(controls))

    def recorded_commands(self, output: OutputSettings) -> dict[str, str]:
        """Return the bag's topics of the stack's own command, each with the node's name for it."""
        kinds = dict.fromkeys(filter(None, (output.command_topic, output.brake_topic)),
                              output.command_type)
        if output.twist != 'none':
            kinds[TWIST_TOPIC] = f'geometry_msgs/{output.twist}'
        found = {}
        for name, kind in kinds.items():
            topic = self._find(name)
            if topic and topic != output.request and self._kinds[topic] == full_name(kind):
                found[topic] = name
        return found

    def _find(self, name: str) -> str | None:
        """Return the bag's topic for one of the node's. Another vehicle's will not do."""
        exact = [topic for topic in self._kinds if topic.lstrip('/') == name.lstrip('/')]
        nearest = [] if name.startswith('/') else beside(name, self._kinds, self._near)
        return next(iter(nearest or exact), None)

    def _measurements(self, sensor: str, sources: dict[str, Input]) -> dict[str, Any]:
        given = self._given
        changes: dict[str, Any] = {name: source for name, source in sources.items()
                                   if signals.SIGNALS[name] in signals.MEASUREMENTS}
        if sensor == _RANGE:
            return {'lead_range_rate': Input(''), **changes}
        with within(sensor):
            changes[sensor] = replace(getattr(given, sensor), topic=sources[sensor].topic,
                                      type=sources[sensor].type)
        if plan := sources.get('path'):
            if plan.type != signals.PLAN.kind:
                raise InputError(f'path.topic {plan.topic} carries {plan.type}; name a '
                                 f'{signals.PLAN.kind}')
            changes['path'] = replace(given.path, topic=str(plan.topic))
        if given.sensor == _RANGE and given.mount == Settings().mount:
            robot = ' For a small robot, add --params scan_robot.' if sensor == 'scan' else ''
            self.notes.append(Caution(
                f'{self._near} was chosen by its type, and its sensor is taken to face ahead from '
                'the front bumper. If it does not, set mount.x and mount.yaw, or '
                f'mount.from_tf.{robot}'))
        return changes

    def _controls(self) -> dict[str, Any]:
        changes = {}
        lacking = []
        for name, source in self._given.controls.items():
            topic = self._find(str(source.topic))
            if topic and self._blanks.knows(self._kinds[topic]):
                changes[name] = _typed(source, topic, self._kinds)
            else:
                changes[name] = Switch() if isinstance(source, Switch) else Input()
                lacking.append(f'{name} ({source.topic})')
        cancels = [name for name in (signals.BRAKE.name, signals.CANCEL.name)
                   if name in changes and changes[name].topic]
        resume = changes.get(signals.RESUME.name)
        if cancels and not (resume and resume.topic) and not self._has_mode:
            self.notes.append(Caution(f'the bag holds no resume, so a press of {cancels[0]} '
                                      'disengages the replay for good.'))
        if lacking:
            self.notes.append(f'The bag has no message to read for {", ".join(lacking)}. '
                              'The replay goes without.')
        return changes

    def _starts_engaged(self, controls: dict[str, Any]) -> bool:
        given = self._given
        resume = controls.get(signals.RESUME.name)
        if given.start_engaged or (resume and resume.topic) or self._has_mode:
            return given.start_engaged
        self.notes.append('The replay starts engaged, as the bag holds no resume.')
        return True

    def _output(self) -> OutputSettings:
        output = self._given.output
        kind = output.command_type or f'geometry_msgs/{output.twist}'
        try:
            relays(output, Pilot({}), self._blanks.find_type)
        except InputError as error:
            self.notes.append(f"The stack's own command is not shown: {error}.")
            if output.request and (topic := self._find(output.request)):
                self.notes.append(Caution(f'the request on {topic} cannot be read either, and '
                                          'caps nothing.'))
            return OutputSettings(topic=output.topic, twist=output.twist, frame_id=output.frame_id)
        if not output.request:
            return output
        topic = self._find(output.request)
        if topic and self._kinds[topic] == full_name(kind):
            return replace(output, request=topic)
        if topic:
            self.notes.append(Caution(
                f'{topic} carries {self._kinds[topic]}, not {kind}. The node would hear no request '
                'and stop; the replay goes without one.'))
        else:
            self.notes.append(f'The bag has no request on {output.request}. The replay goes '
                              'without, where the node would stop.')
        return replace(output, request='', when_disengaged='silent')
