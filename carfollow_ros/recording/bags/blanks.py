"""Make blank messages with no ROS, of the types that a bag defines and the standard ones."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import field, make_dataclass
from functools import partial
from typing import Any

from rosbags.typesys import Stores, get_typestore

from carfollow_ros.errors import InputError
from carfollow_ros.recording.bags.decoding import definitions
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.wiring.inputs.mapping import full_name


def _zero(base: str) -> Any:
    if 'string' in base:
        return ''
    if base == 'bool':
        return False
    return 0.0 if 'float' in base else 0


class BlankMessages:
    """Finds types as the node does among the installed ones."""

    def __init__(self, connections: Iterable[Connection]) -> None:
        self._defining = {c.kind: c for c in connections if c.definition}
        self._layouts: dict[str, Any] = dict(get_typestore(Stores.LATEST).fielddefs)
        self._classes: dict[str, Any] = {}

    def knows(self, kind: str) -> bool:
        """Tell whether a type, and all that it holds, is defined."""
        try:
            self.find_type(kind)
        except InputError:
            return False
        return True

    def find_type(self, kind: str) -> Callable[[], Any]:
        """Return what makes a message of a type with every field at zero."""
        kind = full_name(kind)
        if kind not in self._classes:
            if kind not in self._layouts and kind in self._defining:
                with suppress(Exception):  # the parser has no one kind of error
                    self._layouts = {**definitions(self._defining[kind]), **self._layouts}
            if kind not in self._layouts:
                raise InputError(f'the bag does not define the type {kind}')
            _, fields = self._layouts[kind]
            self._classes[kind] = make_dataclass(kind.rpartition('/')[2], [
                (name, Any, field(default_factory=self._maker(*description)))
                for name, description in fields])
        return self._classes[kind]

    def _maker(self, node: Any, detail: Any) -> Callable[[], Any]:
        """Return what makes the blank of one field, as rosbags describes it."""
        if node.name == 'NAME':
            return self.find_type(detail)
        if node.name == 'BASE':
            base, _ = detail
            return partial(_zero, base)
        description, length = detail
        item = self._maker(*description)
        count = length if node.name == 'ARRAY' else 0
        code = {float: 'd', int: 'q'}.get(type(item()))
        if code:  # as in rclpy, where such a list can grow
            return partial(array, code, [0] * count)
        return lambda: [item() for _ in range(count)]
