"""The node parameters that say where a list of objects comes from, and how it is read."""

from __future__ import annotations

from dataclasses import dataclass

from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import choice, text
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.lists.layouts import (
    DERIVED,
    DERIVED_ALL_TRACKED,
    LAYOUTS,
    ROWS,
    Layout,
    by_paths,
)

NUMBER_FIELDS = ('x', 'y', 'vx', 'width', 'length')
FIELDS = (*NUMBER_FIELDS, 'identity')
_KNOWN_TYPES = (*LAYOUTS, ROWS)


@dataclass(frozen=True)
class ObjectSettings:
    """A list of objects. A type that is not known needs the paths of its fields."""

    topic: str = text('', 'Topic of the list. With it, the range inputs are not used.')
    type: str = text(
        '', 'A [known type](objects.md), or any other with the paths below.')
    frame: str = text('', 'The `frame_id` of the sensor that `mount` describes.')
    velocity: str = choice('auto', ('auto', 'relative', 'ground', 'none'),
                           'What velocities are measured against; `auto` goes by type and frame.')
    items: str = text('', 'Path to the list in the message, as `targets`.')
    x: str = text('', 'Path in one item to its position ahead, m.')
    y: str = text('', 'The same to the left, m.')
    vx: str = text('', 'The same for its speed along x, m/s. Optional, as are the next three.')
    width: str = text('', 'The same for its width, m.')
    length: str = text('', 'The same for its length, m. With it, x is the centre.')
    identity: str = text('', 'The same for its number or name.')

    def __post_init__(self) -> None:
        if not (self.topic and self.type):  # a bag has the type, and a CSV file neither
            return
        has_paths = any(getattr(self, name) for name in ('items', *FIELDS))
        if self.source.full_type in _KNOWN_TYPES and not has_paths:
            return
        if missing := [name for name in ('items', 'x', 'y') if not getattr(self, name)]:
            raise InputError(f'to read type {shown(self.type)} by its fields, give the path of '
                             f'{" and ".join(missing)}; no paths are needed for '
                             f'{", ".join(_KNOWN_TYPES)}')

    @property
    def source(self) -> Input:
        """The topic and type."""
        if not self.type:
            raise InputError(f'objects.type is missing; give one of {", ".join(_KNOWN_TYPES)}, '
                             'or your own with objects.items, objects.x and objects.y')
        return Input(self.topic, self.type)

    def layout(self, kind: str) -> Layout | None:
        """Return how to read a list of that type; `None` for rows of numbers."""
        if self.items:
            return by_paths(self.items, **{name: getattr(self, name) for name in FIELDS})
        if kind == DERIVED and self.velocity != 'auto':
            return DERIVED_ALL_TRACKED
        return LAYOUTS.get(kind)
