"""Which field of which message carries a number, and how it becomes a sample in SI units."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isinf, nan
from typing import Any

from carfollow_ros import signals
from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import number, text
from carfollow_ros.signals import FLOAT64
from carfollow_ros.wiring.inputs.fields import getter, steps_of
from carfollow_ros.wiring.inputs.ranger import Ranger

RANGE = 'sensor_msgs/msg/Range'
SCAN = signals.SCAN.kind
MESSAGE_TYPE = re.compile(r'[A-Za-z]\w*/(msg/)?[A-Za-z]\w*', re.ASCII)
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


def full_name(kind: str) -> str:
    """Return a type as package/msg/Name."""
    return kind if '/msg/' in kind else kind.replace('/', '/msg/')


@dataclass(frozen=True)
class Input:
    """Where one input comes from."""

    topic: str | None = text(
        None, 'Only the range, its rate and the speed have a [default topic](node.md#topics).')
    type: str = text(FLOAT64, 'Message type.')
    field: str = text('', 'Path to the number, as `tracks[0].range`.')
    scale: float = number(1.0, '', -1e6, 1e6, 'Factor to SI units.')

    def __post_init__(self) -> None:
        if not self.scale:
            raise InputError('scale cannot be 0; use 1 for a value that is already SI')
        if not MESSAGE_TYPE.fullmatch(self.type):
            raise InputError(f'type {shown(self.type)} must be like sensor_msgs/msg/Range')

    @property
    def full_type(self) -> str:
        """The type as package/msg/Name."""
        return full_name(self.type)


def path_for(source: Input, kind: str) -> str:
    """Return the path to read in a message of a type."""
    return source.field or USUAL_FIELDS.get(kind, 'data')


def _of_beam(value: float, scan: Any) -> float:
    """Apply a scan's own limits. Lasers send 0 both for no echo and for too close."""
    if 0 <= value < ERROR_CODES:
        return nan
    if 0 < value < scan.range_min:
        return -inf
    if scan.range_max > 0 and value >= scan.range_max:
        return inf
    return value


def reader(name: str, source: Input, kind: str, no_lead_above: float = inf,
           warn: Callable[[str], None] | None = None) -> Reader:
    """Return the function that turns a message into a sample for `Controller.step`."""
    path = path_for(source, kind)
    get = getter(path, None)
    ranger = Ranger() if kind == RANGE and path == 'range' else None
    is_beam = kind == SCAN and steps_of(path)[:1] == ['ranges']

    def read(message: Any) -> float | None:
        found = get(message)
        if found is None:
            if is_beam and warn:
                warn(f'{name}.field is {path}, but the scan has {len(message.ranges)} beams')
            return nan if is_beam else _WHEN_EMPTY.get(name)
        value = float(found)
        if is_beam:
            value = _of_beam(value, message)
        if ranger:
            value = ranger.read(message)
            if isinf(value):  # too close or no lead, whatever the scale
                return value
        value *= source.scale
        if name == 'lead_range' and value >= no_lead_above:
            return inf
        return value

    return read
