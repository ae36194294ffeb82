"""Where the quantities go in a command message of any type, and how a request is read."""

from __future__ import annotations

import numbers
import re
from array import array
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import inf, isfinite, tan
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.wiring.commands.output_settings import (
    AMOUNTS,
    FLAGS,
    TWISTS,
    Assignment,
    OutputSettings,
)
from carfollow_ros.wiring.inputs.mapping import explore, field_names, follow, steps_of

_FLOAT32 = 3.4e38
_WORDS = {bool: 'true or false', int: 'a whole number', float: 'a number', str: 'quoted text'}
# Values that a field of whole numbers must have room for.
_SPANS = {'acceleration': (-1, 1), 'speed': (0, 1), 'throttle': (0, 1), 'brake': (0, 1)}
_REST_OF_TWIST = ('angular.z', 'angular.x', 'angular.y', 'linear.y', 'linear.z')
_STEERING = {'ackermann_msgs/AckermannDrive': 'steering_angle',
             'ackermann_msgs/AckermannDriveStamped': 'drive.steering_angle'}


def _limits(declared: str) -> tuple[float, float]:
    """Return the range of a declared type. Most rclpy releases wrap round without a word."""
    if not (match := re.search(r'\b(u?)int(\d+)', declared)):
        return (-_FLOAT32, _FLOAT32) if re.search(r'\bfloat\b', declared) else (-inf, inf)
    count = 2 ** int(match[2])
    return (0, count - 1) if match[1] else (-count // 2, count // 2 - 1)


def _grown(items: Any, index: int) -> Any:
    """Make room in a list of numbers, which starts empty."""
    if isinstance(items, array):
        items.extend([0] * (index + 1 - len(items)))
    return items


class Slot:
    """A path such as `drive.speed` or `data[1]`, checked against an example of the message."""

    def __init__(self, example: Any, path: str) -> None:
        self.path, self._steps = path, steps_of(path)
        try:
            parent, name, value = explore(
                example, path, lambda owner, name, at: _grown(getattr(owner, name), at)[at])
        except IndexError:
            raise InputError(f'field {shown(path)} has no such item; only a list of numbers can be '
                             'indexed, within its length') from None
        kinds = ((bool, bool), (numbers.Integral, int), (numbers.Real, float), (str, str))
        if not (found := [kind for family, kind in kinds if isinstance(value, family)]):
            raise InputError(f'field {shown(path)} is a list; name an item, as in {name}[0]')
        self.kind: Any = found[0]
        declared = getattr(parent, 'get_fields_and_field_types', None)  # by rclpy, not rosbags
        self.low, self.high = _limits(declared()[name] if declared else '')

    def check(self, value: bool | float | str) -> None:
        """Raise unless the field can hold a value exactly."""
        if isinstance(value, (bool, str)):
            fits = self.kind is type(value)
        else:
            fits = self.kind is float or (self.kind is int and value % 1 == 0
                                          and self.low <= value <= self.high)
        if not fits:
            span = f' from {self.low:g} to {self.high:g}' * (self.kind is int and self.high < inf)
            raise InputError(f'field {shown(self.path)} takes {_WORDS[self.kind]}{span}, '
                             f'not {shown(value)}')

    def get(self, message: Any) -> Any:
        """Read the field; a list that is too short raises `IndexError`."""
        return follow(message, self._steps)

    def set(self, message: Any, value: Any) -> None:
        """Write the field."""
        if self.kind in (int, float) and abs(value) < inf:
            value = min(max(value, self.low), self.high)
        value = round(value) if self.kind is int else self.kind(value)
        *parents, last = self._steps
        if isinstance(last, str):
            setattr(follow(message, parents), last, value)
        else:
            _grown(follow(message, parents), last)[last] = value


def _parts(message: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield every field at any depth, but not the items of lists."""
    for name in field_names(message):
        value = getattr(message, name)
        yield (*path, name), value
        yield from _parts(value, (*path, name))


def _check(slot: Slot, a: Assignment) -> None:
    if a.quantity not in AMOUNTS:
        slot.check(True if a.quantity in FLAGS else a.constant)
    elif slot.kind not in (int, float):
        raise InputError(f'field {shown(a.path)} is not a number; give {a.quantity} another')
    elif slot.kind is int and abs(a.scale) <= 1:
        raise InputError(f'field {shown(a.path)} holds whole numbers, too coarse for {a.quantity}; '
                         f'give its scale, as in 100 * {a.quantity}')
    elif not all(slot.low <= a.scale * x + a.offset <= slot.high for x in _SPANS[a.quantity]):
        raise InputError(f'field {shown(a.path)} holds {slot.low:g} to {slot.high:g}, which the '
                         f'{a.quantity} leaves; check the scale and offset')


class Form:
    """The layout of one message. `blank` makes one with every field at its default."""

    def __init__(self, blank: Callable[[], Any], assignments: Sequence[Assignment],
                 frame_id: str) -> None:
        self.blank, self._frame_id, example = blank, frame_id, blank()
        self.quantities = {a.quantity for a in assignments}
        with within('output.fields'):
            self._slots = [(Slot(example, a.path), a) for a in assignments]
            for slot, assignment in self._slots:
                _check(slot, assignment)
        parts = list(_parts(example))
        self._stamped = [path[:-1] for path, value in parts
                         if path[-1] == 'stamp' and 'nanosec' in field_names(value)]
        self._framed = any(path == ('header', 'frame_id') for path, _ in parts)
        constants = {a.path for a in assignments if not a.quantity}
        self._floats = [path for path, value in parts
                        if isinstance(value, float) and '.'.join(path) not in constants]

    def read(self, message: Any) -> dict[str, float] | None:
        """Return what a request asks for in SI units, or `None` if any number in it is bad."""
        try:
            asked = {a.quantity: (float(slot.get(message)) - a.offset) / a.scale
                     for slot, a in self._slots if a.quantity}
        except IndexError:
            return None
        numbers = [*asked.values(), *(follow(message, path) for path in self._floats)]
        return asked if all(map(isfinite, numbers)) else None

    def write(self, message: Any, values: Mapping[str, float], stamp: Any) -> Any:
        """Fill in the quantities, the constants and every stamp, and return the message."""
        for slot, a in self._slots:
            slot.set(message, a.scale * values[a.quantity] + a.offset if a.quantity else a.constant)
        for path in self._stamped:
            follow(message, path).stamp = stamp
        if self._framed and not message.header.frame_id:
            message.header.frame_id = self._frame_id
        return message


class Request:
    """`asked` holds its quantities in SI units, and is `None` while there is no good, fresh one."""

    def __init__(self, form: Form, kind: str, output: OutputSettings) -> None:
        self._form, self._output, example = form, output, form.blank()
        with within('output.keep_when_silent'):
            self._kept = [Slot(example, path) for path in output.keep_when_silent]
        self._rates = [Slot(example, TWISTS[kind] + path)
                       for path in _REST_OF_TWIST if kind in TWISTS]
        self.latest, self._time = example, 0.0  # the last good message, on which ours is written
        self._angle = Slot(example, _STEERING[kind]) if kind in _STEERING else None
        self._kept_values: list[Any] = []
        self._rate_values: list[float] = []
        self.asked: dict[str, float] | None = None
        self.trouble = 'has not come yet'

    def take(self, message: Any, now: float) -> None:
        """Store a request. A bad one ends the one before it."""
        try:
            asked, kept = self._form.read(message), [slot.get(message) for slot in self._kept]
        except IndexError:
            asked = None
        self.asked, self.trouble = asked, '' if asked else 'has a NaN, infinite or missing number'
        if asked:
            self.latest, self._time, self._kept_values = message, now, kept
            self._rate_values = [slot.get(message) for slot in self._rates]

    def expire(self, now: float) -> None:
        """Drop a request that is too old, or from before the clock went back."""
        if self.asked and not 0 <= now - self._time <= self._output.request_timeout:
            self.asked = None
            self.trouble = f'has been silent for over {self._output.request_timeout:g} s'

    def turn(self, wheelbase: float = 0.0) -> tuple[float, float] | None:
        """Return the forward speed (m/s) and yaw rate (rad/s, to the left), if they are known."""
        if not (self.asked and 'speed' in self.asked):
            return None
        speed = self.asked['speed']
        if self._angle and wheelbase:
            return speed, speed * tan(self._angle.get(self.latest)) / wheelbase
        return (speed, self._rate_values[0]) if self._rates else None

    def message(self, speed: float) -> Any:
        """Return the request, to be sent with a forward speed."""
        if self._output.keep_curvature and (turn := self.turn()) and turn[0] > 0:
            for slot, value in zip(self._rates, self._rate_values):
                slot.set(self.latest, value * speed / turn[0])
        return self.latest

    def remnant(self) -> Any:
        """Return a blank message with only the fields that outlast a request."""
        message = self._form.blank()
        for slot, value in zip(self._kept, self._kept_values):
            slot.set(message, value)
        return message
