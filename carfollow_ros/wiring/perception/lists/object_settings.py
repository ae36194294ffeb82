"""The node parameters that say where a list of objects comes from, and how it is read."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any

from carfollow_ros.errors import InputError, shown
from carfollow_ros.schema import Spec, check_list, choice, number, setting, text
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.perception.lists.label_filter import check_filter
from carfollow_ros.wiring.perception.lists.labels import LABELS, Labels, class_name, labels_by_paths
from carfollow_ros.wiring.perception.lists.layouts import (
    DERIVED,
    DERIVED_ALL_TRACKED,
    LAYOUTS,
    POSES,
    ROWS,
    VISION,
    Layout,
    by_paths,
)

NUMBER_FIELDS = ('x', 'y', 'vx', 'width', 'length')
FIELDS = (*NUMBER_FIELDS, 'identity')
FILTER_NUMBER_FIELDS = ('z', 'height', 'probability')
_PATHS = ('items', *FIELDS, *FILTER_NUMBER_FIELDS, 'classification')
_KNOWN_TYPES = (*LAYOUTS, ROWS)
_WITHOUT_VELOCITIES = (VISION, POSES)


def _class_names(meaning: str) -> Any:
    """Declare a list of classes. Empty names are left out, as ROS cannot read an empty list."""
    def check(value: Any, key: str) -> tuple[str, ...]:
        given = [value] if isinstance(value, str) else check_list(value or [], key)
        if not all(type(item) in (str, int) for item in given):
            raise InputError(f'{key} must be a list of names or whole numbers, such as '
                             f'[under_drivable], not {shown(value)}')
        return tuple(filter(None, map(class_name, given)))
    return setting(Spec(check, (), 'list of text', meaning))


@dataclass(frozen=True)
class ObjectSettings:
    """A list of objects. A type that is not known needs the paths of its fields."""

    topic: str = text('', 'Replaces the range inputs.')
    type: str = text('', 'Message type.')
    frame: str = text('', "The sensor's `frame_id`.")
    velocity: str = choice('auto', ('auto', 'relative', 'ground', 'none'),
                           'Reference of the velocities.')
    items: str = text('', 'Custom types: path to the list.')
    x: str = text('', 'Path in an item: distance ahead.')
    y: str = text('', 'Path: offset to the left.')
    vx: str = text('', 'Optional path: speed along x.')
    width: str = text('', 'Optional path: width.')
    length: str = text('', 'Optional path: length; x is then the centre.')
    identity: str = text('', 'Optional path: track ID.')
    z: str = text('', 'Optional path: z of the centre.')
    height: str = text('', 'Optional path: height.')
    probability: str = text('', 'Optional path: existence probability.')
    classification: str = text('', 'Optional path: class.')
    max_height: float = number(
        inf, 'm', 0.1, inf, 'Ignore [objects above this](objects.md#overhead-objects).')
    min_probability: float = number(0.0, '', 0, 1, 'Ignore less probable objects.')
    ignore_classes: tuple[str, ...] = _class_names(
        '[Classes](objects.md#class-and-probability) to ignore.')

    def __post_init__(self) -> None:
        if not (self.topic and self.type):  # a bag has the type, and a CSV file neither
            return
        self._check_paths()
        check_filter(self.labels(self.source.full_type), self.min_probability, self.ignore_classes)

    def _check_paths(self) -> None:
        has_paths = any(getattr(self, name) for name in _PATHS)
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

    @property
    def has_velocities(self) -> bool:
        """Whether the list tells how its objects move."""
        if self.velocity == 'none':
            return False
        return bool(self.vx) if self.items else self.source.full_type not in _WITHOUT_VELOCITIES

    def layout(self, kind: str) -> Layout | None:
        """Return how to read a list of that type; `None` for rows of numbers."""
        if self.items:
            return by_paths(self.items, z=self.z, height=self.height,
                            **{name: getattr(self, name) for name in FIELDS})
        if kind == DERIVED and self.velocity != 'auto':
            return DERIVED_ALL_TRACKED
        return LAYOUTS.get(kind)

    def labels(self, kind: str) -> Labels:
        """Return how to read the class and probability in a list of that type."""
        if self.items:
            return labels_by_paths(self.probability, self.classification)
        return LABELS.get(kind, Labels())
