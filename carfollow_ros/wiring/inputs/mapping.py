"""Which field of which message carries an input. The node and the replay share this mapping."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import inf, nan
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest
from carfollow_ros.schema import number, text

NAMES = ('lead_range', 'lead_range_rate', 'ego_speed')  # in the order of `Controller.step`
# Each input's place among a step's samples. A scan takes the place of a list.
PLACES = {**{name: index for index, name in enumerate(NAMES)},
          'objects': 3, 'scan': 3, 'yaw_rate': 4, 'path': 5}
TOPICS = ('lead/range', 'lead/range_rate', 'ego/speed')
FLOAT64, RANGE, SCAN = 'std_msgs/msg/Float64', 'sensor_msgs/msg/Range', 'sensor_msgs/msg/LaserScan'
USUAL_FIELDS = {
    RANGE: 'range', 'nav_msgs/msg/Odometry': 'twist.twist.linear.x',
    'geometry_msgs/msg/Twist': 'linear.x', 'geometry_msgs/msg/TwistStamped': 'twist.linear.x',
    'geometry_msgs/msg/TwistWithCovarianceStamped': 'twist.twist.linear.x',
    'geometry_msgs/msg/AccelStamped': 'accel.linear.x'}
YAW_FIELDS = {
    'nav_msgs/msg/Odometry': 'twist.twist.angular.z', 'sensor_msgs/msg/Imu': 'angular_velocity.z',
    'geometry_msgs/msg/Twist': 'angular.z', 'geometry_msgs/msg/TwistStamped': 'twist.angular.z',
    'geometry_msgs/msg/TwistWithCovarianceStamped': 'twist.twist.angular.z'}
ERROR_CODES = 0.0195  # m; a Hokuyo sends a failed beam as a range below this
# What an index beyond the end of a list means for each input: no targets is no lead.
_WHEN_EMPTY = {'lead_range': inf, 'ego_speed': nan}

Reader = Callable[[Any], float | None]


@dataclass(frozen=True)
class Input:
    """Where one input comes from."""

    topic: str | None = text(None, 'Topic name; by default the one in the table above.')
    type: str = text(FLOAT64, 'Any installed message type.')
    field: str = text('', 'Path to a number, as `twist.linear.x` or `tracks[0].range`; empty for '
                      "the type's usual one.")
    scale: float = number(1.0, '', -1e6, 1e6, 'Factor to SI: 0.277778 for km/h, -1 to flip a sign.')

    def __post_init__(self) -> None:
        if not self.scale:
            raise InputError('scale cannot be 0; use 1 for a value that is already SI')
        if not re.fullmatch(r'[A-Za-z]\w*/(msg/)?[A-Za-z]\w*', self.type, re.ASCII):
            raise InputError(f'type {shown(self.type)} must be like sensor_msgs/msg/Range')

    @property
    def full_type(self) -> str:
        """The type as package/msg/Name."""
        return self.type if '/msg/' in self.type else self.type.replace('/', '/msg/')


def field_names(message: Any) -> list[str]:
    """List the fields of an rclpy or rosbags message."""
    if hasattr(message, 'get_fields_and_field_types'):
        return list(message.get_fields_and_field_types())
    return [name for name in getattr(message, '__dataclass_fields__', ())
            if name[0] != '_' and not name.isupper()]


def steps_of(path: str) -> list[str | int]:
    """Take a path such as `tracks[0].range` apart."""
    return [int(step) if step.isdecimal() else step for step in re.split(r'[.\[\]]', path) if step]


def follow(value: Any, steps: Sequence[str | int]) -> Any:
    """Return the field at the end of a path; a list that is too short raises `IndexError`."""
    for step in steps:
        value = getattr(value, step) if isinstance(step, str) else value[step]
    return value


def getter(path: str, absent: Any = nan) -> Callable[[Any], Any]:
    """Return the function that follows a path. It gives `absent` for none, or a short list."""
    steps = steps_of(path)

    def get(message: Any) -> Any:
        try:
            return follow(message, steps) if steps else absent
        except IndexError:
            return absent

    return get


def explore(example: Any, path: str, item: Callable[[Any, str, int], Any]) -> tuple[Any, str, Any]:
    """Check each step of a path; return the last message on it, the field's name and its value.

    `item` is given a message, the name of its list and an index. Its `None` ends the walk.
    """
    parent, name, value = None, '', example
    for step in steps_of(path):
        is_list = hasattr(value, '__len__') and not isinstance(value, str)
        names = field_names(value)
        if isinstance(step, int) and is_list:
            if (value := item(parent, name, step)) is None:
                break
        elif isinstance(step, str) and step in names:
            parent, name, value = value, step, getattr(value, step)
        else:
            remedy = (f'{name} is a list, so name an item first, as in {name}[0]' if is_list else
                      suggest(str(step), names) if names else 'shorten the path')
            raise InputError(f'field {shown(path)} has no part {shown(str(step))}; {remedy}')
    if field_names(value):
        raise InputError(f'field {shown(path)} is not a number; go on to one of '
                         f'{", ".join(field_names(value))}')
    return parent, name, value


def check_path(example: Any, path: str, item_of: Callable[[Any, str], Any] | None = None,
               boolean: bool = False) -> None:
    """Raise unless a path leads to a number, or to a boolean where one will do.

    `item_of` makes an item for a list that is empty.
    """
    names = field_names(example)
    if path == 'data' and 'data' not in names:
        like = 'ranges[0], for one beam' if 'ranges' in names else f'one of {", ".join(names)}'
        raise InputError(f'field is needed for this type, to say which number to read: {like}')
    if re.search(r'\[(?!\d+\])', path):
        raise InputError(f'field {shown(path)} must name one item, counted from the start as in '
                         '[0]; slices, wildcards and negative indices are not read')

    def first(parent: Any, name: str, _: int) -> Any:
        items = getattr(parent, name)
        return items[0] if len(items) else item_of and item_of(parent, name)

    value = explore(example, path, first)[2]
    if value is not None and (not isinstance(value, numbers.Real)
                              or (isinstance(value, bool) and not boolean)):
        raise InputError(f'field {shown(path)} is not a number; name one, or a list item as [0]')


def path_for(source: Input, kind: str) -> str:
    """Return the path to read in a message of a type."""
    return source.field or USUAL_FIELDS.get(kind, 'data')


def _beam(value: float, least: float, most: float) -> float:
    """Apply a scan's own limits. Lasers send 0 both for no echo and for too close."""
    if 0 <= value < ERROR_CODES:
        return nan
    return -inf if 0 < value < least else inf if value >= most > 0 else value


def reader(name: str, source: Input, kind: str, no_lead_above: float = inf,
           warn: Callable[[str], None] | None = None) -> Reader:
    """Return the function that turns a message into a sample for `Controller.step`."""
    path, scale, is_range = path_for(source, kind), source.scale, name == 'lead_range'
    get, limited = getter(path, None), kind == RANGE and path == 'range'
    beam = kind == SCAN and steps_of(path)[:1] == ['ranges']

    def read(message: Any) -> float | None:
        if (found := get(message)) is None:
            if beam and warn:
                warn(f'{name}.field is {path}, but the scan has {len(message.ranges)} beams')
            return nan if beam else _WHEN_EMPTY.get(name)
        value = float(found)
        if beam:
            value = _beam(value, message.range_min, message.range_max)
        if limited and message.max_range > 0:  # a driver that sets no limits leaves them at zero
            if value < message.min_range:
                return -inf
            if value > message.max_range:
                return inf
        value *= scale
        return inf if is_range and value >= no_lead_above else value

    return read
