"""One field of a message of any type: what it can hold, and how it is read and written."""

from __future__ import annotations

import numbers
import re
from array import array
from math import inf, isfinite
from typing import Any

from carfollow_ros.errors import InputError, shown
from carfollow_ros.wiring.inputs.fields import explore, follow, steps_of

_LARGEST_FLOAT32 = 3.4e38
_WORDS = {bool: 'true or false', int: 'a whole number', float: 'a number', str: 'quoted text'}
# A bool is also an Integral, and that is also a Real, so the order matters.
_KINDS = {bool: bool, numbers.Integral: int, numbers.Real: float, str: str}


def _limits(declared: str) -> tuple[float, float]:
    """Return the range of a declared type. Most rclpy releases wrap round without a word."""
    if integer := re.search(r'\b(?P<unsigned>u?)int(?P<bits>\d+)', declared):
        count = 2 ** int(integer['bits'])
        if integer['unsigned']:
            return 0, count - 1
        return -count // 2, count // 2 - 1
    if re.search(r'\bfloat\b', declared):
        return -_LARGEST_FLOAT32, _LARGEST_FLOAT32
    return -inf, inf


def _grown(items: Any, index: int) -> Any:
    """Make room in a list of numbers, which starts empty."""
    if isinstance(items, array):
        items.extend([0] * (index + 1 - len(items)))
    return items


def _item(message: Any, name: str, index: int) -> Any:
    return _grown(getattr(message, name), index)[index]


def _kind_of(value: Any) -> type | None:
    """Return the Python type that a field takes, or `None` if it is no single value."""
    for family, kind in _KINDS.items():
        if isinstance(value, family):
            return kind
    return None


class Slot:
    """A path such as `drive.speed` or `data[1]`, checked against an example of the message."""

    def __init__(self, example: Any, path: str) -> None:
        self.path = path
        self._steps = steps_of(path)
        try:
            parent, name, value = explore(example, path, _item)
        except IndexError:
            raise InputError(f'field {shown(path)} has no such item; only a list of numbers can be '
                             'indexed, within its length') from None
        self.kind: Any = _kind_of(value)
        if self.kind is None:
            raise InputError(f'field {shown(path)} is a list; name an item, as in {name}[0]')
        declared = getattr(parent, 'get_fields_and_field_types', None)  # by rclpy, not rosbags
        self.low, self.high = _limits(declared()[name] if declared else '')

    def check(self, value: bool | float | str) -> None:
        """Raise unless the field can hold a value exactly."""
        if self._holds(value):
            return
        takes = _WORDS[self.kind]
        if self.kind is int and isfinite(self.high):
            takes += f' from {self.low:g} to {self.high:g}'
        raise InputError(f'field {shown(self.path)} takes {takes}, not {shown(value)}')

    def _holds(self, value: bool | float | str) -> bool:
        if isinstance(value, (bool, str)):
            return self.kind is type(value)
        if self.kind is int:
            return value % 1 == 0 and self.low <= value <= self.high
        return self.kind is float

    def get(self, message: Any) -> Any:
        """Read the field; a list that is too short raises `IndexError`."""
        return follow(message, self._steps)

    def set(self, message: Any, value: Any) -> None:
        """Write the field."""
        if self.kind in (int, float) and isfinite(value):
            value = min(max(value, self.low), self.high)
        value = round(value) if self.kind is int else self.kind(value)
        *parents, last = self._steps
        if isinstance(last, str):
            setattr(follow(message, parents), last, value)
        else:
            _grown(follow(message, parents), last)[last] = value
