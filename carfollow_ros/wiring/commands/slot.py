"""One field of a message, to be written with the type that it was declared with."""

from __future__ import annotations

import numbers
import re
from array import array
from math import inf
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest
from carfollow_ros.wiring.inputs.mapping import field_names

_FLOAT32 = 3.4e38
_WORDS = {bool: 'true or false', int: 'a whole number', float: 'a number', str: 'quoted text'}


def _limits(declared: str) -> tuple[float, float]:
    """Return the range of a declared type. Most rclpy releases wrap round without a word."""
    if not (match := re.search(r'\b(u?)int(\d+)', declared)):
        return (-_FLOAT32, _FLOAT32) if re.search(r'\bfloat\b', declared) else (-inf, inf)
    count = 2 ** int(match[2])
    return (0, count - 1) if match[1] else (-count // 2, count // 2 - 1)


def _child(value: Any, step: str | int, grow: bool) -> Any:
    if isinstance(step, str):
        return getattr(value, step)
    if grow and isinstance(value, array):  # a list of numbers starts empty
        value.extend([0] * (step + 1 - len(value)))
    return value[step]


class Slot:
    """A path such as `drive.speed` or `data[1]`, checked against an example of the message."""

    def __init__(self, example: Any, path: str) -> None:
        self.path = path
        self._steps = [int(s) if s.isdecimal() else s for s in re.findall(r'\w+', path)]
        value, declared = example, ''
        for step in self._steps:
            if isinstance(step, str):
                if step not in (names := field_names(value)):
                    remedy = suggest(step, names) if names else 'shorten the path'
                    raise InputError(f'field {shown(path)} has no part {shown(step)}; {remedy}')
                if hasattr(value, 'get_fields_and_field_types'):
                    declared = value.get_fields_and_field_types()[step]
            try:
                value = _child(value, step, grow=True)
            except (IndexError, TypeError):
                raise InputError(f'field {shown(path)} has no item {step}; only a list of numbers '
                                 'can be indexed, within its length') from None
        kinds = ((bool, bool), (numbers.Integral, int), (numbers.Real, float), (str, str))
        if not (found := [kind for family, kind in kinds if isinstance(value, family)]):
            parts = ', '.join(field_names(value))
            remedy = f'go on to one of {parts}' if parts else 'name a list item as [0]'
            raise InputError(f'field {shown(path)} is not a number, flag or text; {remedy}')
        self.kind: Any = found[0]
        self.low, self.high = _limits(declared)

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
        for step in self._steps:
            message = _child(message, step, grow=False)
        return message

    def set(self, message: Any, value: Any) -> None:
        """Write the field."""
        if self.kind in (int, float) and abs(value) < inf:
            value = min(max(value, self.low), self.high)
        value = round(value) if self.kind is int else self.kind(value)
        *parents, last = self._steps
        for step in parents:
            message = _child(message, step, grow=True)
        if isinstance(last, str):
            setattr(message, last, value)
        else:
            _child(message, last, grow=True)
            message[last] = value
