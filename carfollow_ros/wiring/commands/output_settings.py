"""The node parameters that say what is published, down to the lines of `output.fields`."""

from __future__ import annotations

import re
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any, NamedTuple

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.schema import Spec, check_list, choice, flag, number, setting, text

AMOUNTS = ('acceleration', 'speed', 'throttle', 'brake')  # m/s², m/s, and shares from 0 to 1
FLAGS = ('active', 'reversing')
PATH = r'[A-Za-z]\w*(?:\.[A-Za-z]\w*|\[\d{1,3}\])*'
_NUMBER = r'(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?'
_FORMULA = re.compile(
    rf'(?P<sign>[-+])?\s*(?:(?P<before>{_NUMBER})\s*\*\s*)?(?P<name>[A-Za-z_]+)'
    rf'(?:\s*\*\s*(?P<after>-?{_NUMBER}))?(?:\s*(?P<offset>[-+]\s*{_NUMBER}))?', re.ASCII)
# Where the Twist is, in the types whose turn rate is understood.
TWISTS = {'geometry_msgs/Twist': '', 'geometry_msgs/TwistStamped': 'twist.'}
# Settings that would do nothing without another one.
_NEEDS = {'command_topic': 'command_type', 'command_type': 'command_topic',
          'fields': 'command_type', 'brake_topic': 'command_type'}


class Assignment(NamedTuple):
    """A field gets `scale` · `quantity` + `offset` or, with no quantity, the constant."""

    path: str
    quantity: str = ''
    scale: float = 1.0
    offset: float = 0.0
    constant: bool | float | str = 0.0

    def to_field(self, amount: float) -> float:
        """Return the field's value for an amount of the quantity in SI units."""
        return self.scale * amount + self.offset

    def from_field(self, value: float) -> float:
        """Return the amount in SI units that the field's value stands for."""
        return (value - self.offset) / self.scale


def parse(line: str) -> Assignment:
    """Read one line."""
    path, _, value = (part.strip() for part in line.partition('='))
    if not value or not re.fullmatch(PATH, path, re.ASCII):
        raise InputError('must be FIELD = VALUE, as in "drive.speed = speed"')
    if value.lower() in ('true', 'false'):
        return Assignment(path, constant=value.lower() == 'true')
    if re.fullmatch(rf'[-+]?(?:{_NUMBER}|inf)', value, re.ASCII):
        return Assignment(path, constant=float(value))
    if quoted := re.fullmatch(r'''(?P<quote>['"])(?P<text>.*)(?P=quote)''', value):
        return Assignment(path, constant=quoted['text'])
    return _parse_formula(path, value)


def _parse_formula(path: str, value: str) -> Assignment:
    match = _FORMULA.fullmatch(value)
    if not match:
        raise InputError('the value is not understood; write a number, true, false, quoted text, '
                         'or a formula like 100 * throttle + 5')
    name = match['name']
    if name not in AMOUNTS + FLAGS:
        raise InputError(f'there is no quantity {shown(name)}; {suggest(name, AMOUNTS + FLAGS)}')
    if name in FLAGS and value != name:
        raise InputError(f'{name} is true or false; leave out the arithmetic')
    scale = float(match['before'] or 1) * float(match['after'] or 1)
    if match['sign'] == '-':
        scale = -scale
    offset = float(''.join((match['offset'] or '0').split()))
    if scale == 0 or not isfinite(scale) or not isfinite(offset):
        raise InputError('the scale must not be 0, and it and the offset must be finite')
    return Assignment(path, name, scale, offset)


def _texts(meaning: str) -> Any:
    """Declare a list of texts. Empty ones are left out, as ROS cannot read an empty list."""
    def check(value: Any, key: str) -> tuple[str, ...]:
        items = [value] if isinstance(value, str) else check_list(value or [], key)
        if not all(isinstance(item, str) for item in items):
            raise InputError(f'{key} must be a list of quoted texts, not {shown(value)}')
        return tuple(filter(None, items))
    return setting(Spec(check, (), 'list of text', meaning))


@dataclass(frozen=True)
class OutputSettings:
    """What is published besides mode, takeover and terms."""

    topic: str = text('command/acceleration', 'Topic of the acceleration.')
    accel_stamped: bool = flag(False, 'Also publish `command/accel_stamped`.')
    twist: str = choice('none', ('none', 'Twist', 'TwistStamped'), 'Also publish `cmd_vel`.')
    torque: bool = flag(False, 'Also publish `command/torque`.')
    dead_band: float = number(0.0, 'm/s', 0, 5, 'The base ignores lower speeds.')
    frame_id: str = text('base_link', 'Frame of the stamped messages.')

    command_topic: str = text('', "Topic of a custom command message.")
    command_type: str = text('', 'Its type.')
    fields: tuple[str, ...] = _texts('Its field assignments.')
    brake_topic: str = text('', 'Separate topic for the brake.')
    throttle_map: str = text('', 'CSV file of the throttle map.')
    brake_map: str = text('', 'CSV file of the brake map.')

    request: str = text('', 'Topic of a planner or joystick, to cap and pass on.')
    request_timeout: float = number(0.5, 's', 0.01, 60, 'An older request stops the vehicle.')
    idle_timeout: float = number(
        inf, 's', 0, inf, 'Stop publishing after this long at rest with no request.')
    keep_curvature: bool = flag(False, "Scale a Twist's turn rate with its speed.")
    steering_only: bool = flag(False, 'The request sets no limit on forward motion.')
    keep_when_silent: tuple[str, ...] = _texts(
        'Fields that keep their last requested value, such as steering.')
    when_disengaged: str = choice(
        'silent', ('silent', 'relay'),
        'Output [while disengaged](commands.md#hand-overs).')

    def __post_init__(self) -> None:
        for name, needed in _NEEDS.items():
            if getattr(self, name) and not getattr(self, needed):
                raise InputError(f'{name} needs {needed}; set both or neither')
        if self.command_type:
            self._check_message()
        self._check_pedals({assignment.quantity for assignment in self.assignments})
        if self.request:
            self._check_request()
        elif self.when_disengaged == 'relay':
            raise InputError('when_disengaged is relay, but there is no request to pass on; name '
                             'its topic in request')
        elif self.idle_timeout < inf:
            raise InputError('idle_timeout is set, but there is no request to wait for; name its '
                             'topic in request')

    @property
    def assignments(self) -> list[Assignment]:
        """The lines of `fields`."""
        found = []
        for line in self.fields:
            with within(f'fields: {shown(line)}'):
                found.append(parse(line))
        return found

    @property
    def short_type(self) -> str:
        """`command_type` as package/Name."""
        return self.command_type.replace('/msg/', '/')

    def _check_message(self) -> None:
        if not re.fullmatch(r'[A-Za-z]\w*/[A-Za-z]\w*', self.short_type, re.ASCII):
            raise InputError(f'command_type {shown(self.command_type)} must be like '
                             'ackermann_msgs/msg/AckermannDriveStamped')
        if self.brake_topic == self.command_topic:
            raise InputError('brake_topic is also command_topic; clear it if one message has both')
        self._check_fields(self.assignments)

    def _check_fields(self, assignments: list[Assignment]) -> None:
        if not any(assignment.quantity in AMOUNTS for assignment in assignments):
            raise InputError(f'fields gives no field any of {", ".join(AMOUNTS)}; add a line such '
                             'as "drive.speed = speed"')
        is_ackermann = self.short_type.startswith('ackermann_msgs/')
        for assignment in assignments:
            path = assignment.path
            sharing = sorted(other.quantity for other in assignments if other.path == path)
            one_pedal_to_a_topic = self.brake_topic and sharing == ['brake', 'throttle']
            if len(sharing) > 1 and not one_pedal_to_a_topic:
                raise InputError(f'fields sets {path} twice; keep one line, or set brake_topic '
                                 'if each pedal has its own topic')
            if (is_ackermann and assignment.quantity == 'acceleration'
                    and path.endswith('acceleration')):
                raise InputError(f'fields: {path} is an unsigned limit, and cannot brake; '
                                 'command the speed instead')

    def _check_pedals(self, used: set[str]) -> None:
        pedals = used & {'throttle', 'brake'}
        if len(pedals) == 1 or (self.brake_topic and not pedals):
            raise InputError('fields must give both throttle and brake a field; add the lines')
        for name in ('throttle_map', 'brake_map'):
            if pedals and not getattr(self, name):
                raise InputError(f'fields has pedals, but {name} is not set; name a CSV file')
            if getattr(self, name) and not pedals:
                raise InputError(f'{name} is not used; give throttle and brake a line in fields')

    def _check_request(self) -> None:
        has_twist = self.twist != 'none'
        has_own_message = bool(self.command_type)
        if has_twist == has_own_message:
            raise InputError('request needs one message to be passed on in; set either twist or '
                             'command_type')
        if self.brake_topic:
            raise InputError('request cannot be relayed to two topics; clear it or brake_topic')
        if self.keep_curvature and self.command_type and self.short_type not in TWISTS:
            raise InputError('keep_curvature is for a Twist; remove it, as a steering angle keeps '
                             'the curvature by itself')
        for path in self.keep_when_silent:
            if not re.fullmatch(PATH, path, re.ASCII):
                raise InputError(f'keep_when_silent: {shown(path)} must name a field, as in '
                                 'drive.steering_angle')
