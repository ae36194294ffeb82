"""Do the paths that a user gives for a list's fields lead anywhere?"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.wiring.inputs.fields import check_path, explore, field_names, getter
from carfollow_ros.wiring.perception.lists.layouts import Layout
from carfollow_ros.wiring.perception.lists.object_settings import (
    FILTER_NUMBER_FIELDS,
    NUMBER_FIELDS,
    ObjectSettings,
)

ItemMaker = Callable[[Any, str], Any]  # given a message and the name of its list


def check_fields(objects: ObjectSettings, layout: Layout, example: Any,
                 item_of: ItemMaker | None) -> None:
    """Raise unless each field can be read from a message. `item_of` fills an empty list."""
    for name in (*NUMBER_FIELDS, *FILTER_NUMBER_FIELDS):
        if path := getattr(objects, name):
            with within(name):
                check_path(example, f'{objects.items}[0].{path}', item_of)
    if objects.classification:
        with within('classification'):
            _check_class(example, f'{objects.items}[0].{objects.classification}', item_of)
    item = _first_item(example, objects.items, item_of)
    if item is None:
        return
    try:
        layout.box(item)
    except (AttributeError, TypeError, ValueError):  # the numbers have been checked
        raise InputError(f'identity {shown(objects.identity)} is no number, text or UUID in an '
                         f'item; {suggest(objects.identity, field_names(item))}') from None


def _check_class(example: Any, path: str, item_of: ItemMaker | None) -> None:
    """A class is a text or a number."""
    _, _, value = explore(example, path, lambda parent, name, _: _first_item(parent, name, item_of))
    if not isinstance(value, str):
        check_path(example, path, item_of)


def _first_item(example: Any, path: str, item_of: ItemMaker | None) -> Any:
    items = getter(path, ())(example)
    if len(items):
        return items[0]
    if item_of is None:
        return None
    parent, _, field = path.rpartition('.')
    return item_of(getter(parent, example)(example), field)
