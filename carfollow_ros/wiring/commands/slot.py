"""One field of a message, to be written with the type that it was declared with."""

from __future__ import annotations

import numbers
import re
from array import array
from math import inf
from typing import Any

from carfollow_ros.errors import InputError, shown
from carfollow_ros.wiring.inputs.mapping import explore, follow, steps_of

_FLOAT32 = 3.4e38
_WORDS = {bool: 'true or false', int: 'a whole number', float: 'a number', str: 'quoted text'}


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
