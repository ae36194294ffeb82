"""Take a ROS parameter file apart as rcl does, which is not as a YAML library would.

rcl reads a stream of keys, so a repeated one adds to the first, and it has its own rules for
numbers. Anchors, merge keys and UTF-16, which it refuses, are read here as in any other file.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from carfollow_ros.errors import InputError
from carfollow_ros.files.text import read_text
from carfollow_ros.files.yaml_file import MAX_BYTES, MAX_DEPTH, TOO_DEEP, loader_for

MARKER = 'ros__parameters'
_TRUTHS = {'y': True, 'Y': True, 'n': False, 'N': False}


class Entry(NamedTuple):
    """One parameter: its dotted name, its value as YAML, and its value to rcl."""

    name: str
    value: Any
    ros_value: Any
    nested: bool  # written below a group, not with dots


def _ros_value(node: yaml.Node, value: Any) -> Any:
    if not isinstance(node, yaml.ScalarNode) or node.style:
        return value
    if re.fullmatch(r'[-+]?0[0-7]{1,18}', node.value):
        return int(node.value, 8)
    if re.fullmatch(r'[-+]?0x[0-9a-f]{1,15}', node.value, re.I):
        return int(node.value, 16)
    if re.fullmatch(r'[-+]?(inf|infinity|nan|0[0-9]+)', node.value, re.I):
        return float(node.value)
    return _TRUTHS.get(node.value, value)


def _pairs(node: yaml.Node, depth: int) -> list[tuple[str, yaml.Node]]:
    """List a mapping's keys and values, with repeats, after any that it takes in by `<<`."""
    if depth > MAX_DEPTH:  # an anchor can hold itself
        raise InputError(TOO_DEEP)
    own: list[tuple[str, yaml.Node]] = []
    merged: dict[str, yaml.Node] = {}
    for key, value in node.value if isinstance(node, yaml.MappingNode) else ():
        if key.tag.endswith(':merge'):
            for source in value.value if isinstance(value, yaml.SequenceNode) else [value]:
                merged = {**dict(_pairs(source, depth + 1)), **merged}
        elif isinstance(key, yaml.ScalarNode):
            own.append((key.value, value))
    names = {name for name, _ in own}
    return [pair for pair in merged.items() if pair[0] not in names] + own


def _entries(loader: Any, node: yaml.Node, prefix: str, depth: int) -> Iterator[Entry]:
    for key, child in _pairs(node, depth):
        if isinstance(child, yaml.MappingNode):
            yield from _entries(loader, child, f'{prefix}{key}.', depth + 1)
        else:
            value = loader.construct_object(child, deep=True)
            yield Entry(prefix + key, value, _ros_value(child, value), bool(prefix))


def _sections(node: yaml.Node, name: str, depth: int) -> Iterator[tuple[str, yaml.Node]]:
    for key, child in _pairs(node, depth):
        if key != MARKER:
            joint = '/' if name and not name.endswith('/') else ''
            yield from _sections(child, name + joint + key, depth + 1)
        elif isinstance(child, yaml.MappingNode) or child.tag.endswith(':null'):
            yield name, child
        else:
            raise InputError(f'line {child.start_mark.line + 1}: {MARKER} must hold `key: value` '
                             'pairs; put a space after each colon, and no dash before a key')


def load_sections(path: Path) -> dict[str, list[Entry]]:
    """Return the entries under each node name as it is spelt, in order of first appearance."""
    found: dict[str, list[Entry]] = {}
    with loader_for(read_text(path, MAX_BYTES)) as loader:
        while loader.check_node():
            for name, node in _sections(loader.get_node(), '', 0):
                found.setdefault(name, []).extend(_entries(loader, node, '', 0))
    return found
