"""Paths such as `tracks[0].range` into a message of rclpy or of rosbags."""

from __future__ import annotations

import numbers
import re
from collections.abc import Callable, Sequence
from math import nan
from operator import attrgetter
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest


def field_names(message: Any) -> list[str]:
    """List the fields of an rclpy or rosbags message."""
    if hasattr(message, 'get_fields_and_field_types'):
        return list(message.get_fields_and_field_types())
    return [name for name in getattr(message, '__dataclass_fields__', ())
            if name[0] != '_' and not name.isupper()]


def steps_of(path: str) -> list[str | int]:
    """Take a path such as `tracks[0].range` apart."""
    return [int(step) if step.isdecimal() else step for step in re.split(r'[.\[\]]', path) if step]


def follow(value: Any, steps: Sequence[str | int]) -> Any:
    """Return the field at the end of a path; a list that is too short raises `IndexError`."""
    for step in steps:
        value = getattr(value, step) if isinstance(step, str) else value[step]
    return value


def getter(path: str, absent: Any = nan) -> Callable[[Any], Any]:
    """Return the function that follows a path. It gives `absent` for none, or a short list."""
    steps = steps_of(path)
    if steps and all(isinstance(step, str) for step in steps):
        return attrgetter('.'.join(map(str, steps)))

    def get(message: Any) -> Any:
        try:
            return follow(message, steps) if steps else absent
        except IndexError:
            return absent

    return get


def _is_list(value: Any) -> bool:
    return hasattr(value, '__len__') and not isinstance(value, str)


def _remedy(value: Any, name: str, step: str) -> str:
    """Say what to write in place of a step that the field `name` does not have."""
    if _is_list(value):
        return f'{name} is a list, so name an item first, as in {name}[0]'
    if names := field_names(value):
        return suggest(step, names)
    return 'shorten the path'


def explore(example: Any, path: str, item: Callable[[Any, str, int], Any]) -> tuple[Any, str, Any]:
    """Check each step of a path; return the last message on it, the field's name and its value.

    `item` is given a message, the name of its list and an index. Its `None` ends the walk.
    """
    parent = None
    name = ''
    value = example
    for step in steps_of(path):
        if isinstance(step, int) and _is_list(value):
            value = item(parent, name, step)
            if value is None:
                break
        elif isinstance(step, str) and step in field_names(value):
            parent = value
            name = step
            value = getattr(parent, name)
        else:
            raise InputError(f'field {shown(path)} has no part {shown(str(step))}; '
                             f'{_remedy(value, name, str(step))}')
    if field_names(value):
        raise InputError(f'field {shown(path)} is not a number; go on to one of '
                         f'{", ".join(field_names(value))}')
    return parent, name, value


def check_path(example: Any, path: str, item_of: Callable[[Any, str], Any] | None = None,
               boolean: bool = False) -> None:
    """Raise unless a path leads to a number, or to a boolean where one will do.

    `item_of` makes an item for a list that is empty.
    """
    names = field_names(example)
    if path == 'data' and 'data' not in names:
        like = 'ranges[0], for one beam' if 'ranges' in names else f'one of {", ".join(names)}'
        raise InputError(f'field is needed for this type, to say which number to read: {like}')
    if re.search(r'\[(?!\d+\])', path):
        raise InputError(f'field {shown(path)} must name one item, counted from the start as in '
                         '[0]; slices, wildcards and negative indices are not read')

    def first(parent: Any, name: str, _: int) -> Any:
        items = getattr(parent, name)
        return items[0] if len(items) else item_of and item_of(parent, name)

    _, _, value = explore(example, path, first)
    if value is not None and (not isinstance(value, numbers.Real)
                              or (isinstance(value, bool) and not boolean)):
        raise InputError(f'field {shown(path)} is not a number; name one, or a list item as [0]')
