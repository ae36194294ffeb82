"""Where the quantities go in a command message of any type, and how a request is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import isfinite
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.wiring.commands.assignments import AMOUNTS, FLAGS, Assignment
from carfollow_ros.wiring.commands.slot import Slot
from carfollow_ros.wiring.inputs.mapping import field_names, follow

# Values that a field of whole numbers must have room for.
_SPANS = {'acceleration': (-1, 1), 'speed': (0, 1), 'throttle': (0, 1), 'brake': (0, 1)}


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
