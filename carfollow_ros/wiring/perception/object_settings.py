"""The node parameters that say where objects come from, and where the sensor sits."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from math import pi

from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import choice, flag, number, text
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.lists import DERIVED, LAYOUTS, ROWS, Layout, by_paths, derived

FIELDS = ('x', 'y', 'vx', 'width', 'length', 'identity')


@dataclass(frozen=True)
class Objects:
    """A list of objects. A type that is not known needs the paths of its fields."""

    topic: str = text('', 'Topic of the list. With it, the range inputs are not used.')
    type: str = text(
        '', 'A [known type](inputs.md#lists-of-objects), or any other with the paths below.')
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
        known = ', '.join([*LAYOUTS, ROWS])
        paths = any(getattr(self, name) for name in ('items', *FIELDS))
        if self.source.full_type in (*LAYOUTS, ROWS) and not paths:
            return
        if missing := [name for name in ('items', 'x', 'y') if not getattr(self, name)]:
            raise InputError(f'to read type {shown(self.type)} by its fields, give the path of '
                             f'{" and ".join(missing)}; no paths are needed for {known}')

    @property
    def source(self) -> Input:
        """The topic and type."""
        if not self.type:
            raise InputError(f'objects.type is missing; give one of {", ".join([*LAYOUTS, ROWS])}, '
                             'or your own with objects.items, objects.x and objects.y')
        return Input(self.topic, self.type)

    def layout(self, kind: str) -> Layout | None:
        """Return how to read a list of that type; `None` for rows of numbers."""
        if self.items:
            return by_paths(self.items, *[getattr(self, name) for name in FIELDS])
        if kind == DERIVED and self.velocity != 'auto':
            return LAYOUTS[DERIVED]._replace(box=partial(derived, tracked=True))
        return LAYOUTS.get(kind)


@dataclass(frozen=True)
class Plan:
    """The lane or plan ahead."""

    topic: str = text('', 'Topic of a `nav_msgs/msg/Path`.')


@dataclass(frozen=True)
class Mount:
    """The sensor's pose, from the point on the ground below the middle of the front bumper."""

    x: float = number(0.0, 'm', -50, 50, 'Ahead of the front bumper; negative behind it.')
    y: float = number(0.0, 'm', -10, 10, 'To the left of the centre line.')
    z: float = number(0.0, 'm', -10, 10, 'Above the ground.')
    yaw: float = number(0.0, 'rad', -2 * pi, 2 * pi, 'Turned to the left.')
    front: float | None = number(
        None, 'm', 0, 50, 'From the base frame forward to the front bumper. Needed with `from_tf`, '
        'and for objects in the base frame or a fixed one.', 'half of vehicle_width, for a scan')
    from_tf: bool = flag(
        False, 'Take every frame from `/tf` and `/tf_static`, in place of `x`, `y`, `z` and `yaw`.')
