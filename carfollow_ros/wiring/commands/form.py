"""Where the quantities go in a command message of any type."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import isfinite
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.wiring.commands.output_settings import AMOUNTS, FLAGS, Assignment
from carfollow_ros.wiring.commands.slot import Slot
from carfollow_ros.wiring.inputs.fields import field_names, follow

# Values that a field of whole numbers must have room for.
_SPANS = {'acceleration': (-1, 1), 'speed': (0, 1), 'throttle': (0, 1), 'brake': (0, 1)}


def _parts(message: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    """Yield every field at any depth, but not the items of lists."""
    for name in field_names(message):
        value = getattr(message, name)
        yield (*path, name), value
        yield from _parts(value, (*path, name))


def _check(slot: Slot, assignment: Assignment) -> None:
    """Raise unless a field suits what it is assigned."""
    if assignment.quantity in AMOUNTS:
        _check_amount(slot, assignment)
    elif assignment.quantity in FLAGS:
        slot.check(True)
    else:
        slot.check(assignment.constant)


def _check_amount(slot: Slot, assignment: Assignment) -> None:
    field = f'field {shown(assignment.path)}'
    quantity = assignment.quantity
    if slot.kind not in (int, float):
        raise InputError(f'{field} is not a number; give {quantity} another')
    if slot.kind is int and abs(assignment.scale) <= 1:
        raise InputError(f'{field} holds whole numbers, too coarse for {quantity}; give its scale, '
                         f'as in 100 * {quantity}')
    if not all(slot.low <= assignment.to_field(end) <= slot.high for end in _SPANS[quantity]):
        raise InputError(f'{field} holds {slot.low:g} to {slot.high:g}, which the {quantity} '
                         'leaves; check the scale and offset')


class Form:
    """The layout of one message. `blank` makes one with every field at its default."""

    def __init__(self, blank: Callable[[], Any], assignments: Sequence[Assignment],
                 frame_id: str) -> None:
        self.blank = blank
        self.quantities = {assignment.quantity for assignment in assignments}
        self._frame_id = frame_id
        example = blank()
        with within('output.fields'):
            self._slots = [(Slot(example, assignment.path), assignment)
                           for assignment in assignments]
            for slot, assignment in self._slots:
                _check(slot, assignment)
        parts = list(_parts(example))
        self._stamped = [path[:-1] for path, value in parts
                         if path[-1] == 'stamp' and 'nanosec' in field_names(value)]
        self._framed = any(path == ('header', 'frame_id') for path, _ in parts)
        constants = {assignment.path for assignment in assignments if not assignment.quantity}
        self._floats = [path for path, value in parts
                        if isinstance(value, float) and '.'.join(path) not in constants]

    def read(self, message: Any) -> dict[str, float] | None:
        """Return what a request asks for in SI units, or `None` if any number in it is bad."""
        try:
            asked = {assignment.quantity: assignment.from_field(float(slot.get(message)))
                     for slot, assignment in self._slots if assignment.quantity}
        except IndexError:
            return None
        numbers = [*asked.values(), *(follow(message, path) for path in self._floats)]
        return asked if all(map(isfinite, numbers)) else None

    def write(self, message: Any, values: Mapping[str, float], stamp: Any) -> Any:
        """Fill in the quantities, the constants and every stamp, and return the message."""
        for slot, assignment in self._slots:
            if assignment.quantity:
                slot.set(message, assignment.to_field(values[assignment.quantity]))
            else:
                slot.set(message, assignment.constant)
        for path in self._stamped:
            follow(message, path).stamp = stamp
        if self._framed and not message.header.frame_id:
            message.header.frame_id = self._frame_id
        return message
