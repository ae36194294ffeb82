"""Give the controller what `--params-file` would, from a file or a preset, without ROS.

The tests compare the two on random files, with rclpy as the reference. A repeated section joins the
first of its name, and takes that place in the order. Unlike ROS, this also reads anchors, `<<`,
UTF-16, `null` for `auto`, `/robot*/` in a section's name and an unquoted `field: y`.
"""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.files.ros_yaml import MARKER, Entry, load_sections
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.text import read_text
from carfollow_ros.files.yaml_file import MAX_BYTES
from carfollow_ros.wiring.commands.map_file import with_maps_found
from carfollow_ros.wiring.settings import KNOWN, NODE, split

Warn = Callable[[str], None]
Sections = Mapping[str, list[Entry]]

_ANY_NODES = {'rate', 'enabled', 'trigger'}  # ours, but no sign that a file is meant for us
_LOOKUP_ORDER = (bool, int, float, str)  # in which rclpy looks for a value in a slot; lists follow


def presets() -> dict[str, Path]:
    """Return the shipped parameter files by name."""
    return {path.stem: path for path in sorted(config_folder().glob('*.yaml'))}


def locate(word: str) -> Path:
    """Return the file that a preset's name or a path stands for."""
    shipped = presets()
    if word in shipped:
        return shipped[word]
    path = os.path.expanduser(word)
    if os.path.exists(path) or os.sep in word or '.' in word:
        return Path(path)
    raise InputError(f'no preset or file is called {shown(word)}; {suggest(word, shipped)}')


def _parts(name: str) -> list[str]:
    return [part for part in name.split('/') if part]


def _absolute(name: str) -> str:
    return '/' + '/'.join(_parts(name))


def _matches(section: str, node: str) -> bool:
    """Say whether a section is for a node: `*` is one part of its name, and `**` any number."""
    pattern = ''
    for part in _parts(section):
        if part == '**':
            pattern += r'(/\w+)*'
        else:
            pattern += '/' + re.escape(part).replace(r'\*', r'\w*')
    return bool(re.fullmatch(pattern, node))


def _reading(entry: Entry, warn: Warn) -> Any:
    """Return ROS's reading of a value, unless the parameter cannot take it, as with `field: y`."""
    if entry.name == 'use_sim_time':
        return entry.ros_value
    if entry.name in KNOWN and entry.ros_value is not entry.value:
        with suppress(InputError):
            KNOWN[entry.name].check(entry.ros_value, entry.name)
            if isinstance(entry.value, int) and entry.value != entry.ros_value:
                warn(f'{entry.name} is {entry.ros_value}, as ROS reads a leading zero as octal; '
                     f'remove the zero for {entry.value}')
            return entry.ros_value
    return entry.value


def _displaces(new: Any, held: Any) -> bool:
    """Say whether rclpy would find a value that is put into a slot which holds another."""
    if type(held) not in _LOOKUP_ORDER or type(new) not in _LOOKUP_ORDER:
        return True
    return _LOOKUP_ORDER.index(type(new)) <= _LOOKUP_ORDER.index(type(held))


def _values(entries: list[Entry], warn: Warn) -> dict[str, Any]:
    """Merge one section, in which ROS does not always keep the last of a repeated key.

    A nested key gets a new slot, and the last slot counts. Any other goes to the first slot of
    its name, where it cannot displace a value of a type that rclpy looks for earlier.
    """
    slots: dict[str, list[Any]] = {}
    last = {}
    for entry in entries:
        value = _reading(entry, warn)
        last[entry.name] = value
        held = slots.setdefault(entry.name, [])
        if entry.nested or not held:
            held.append(value)
        elif _displaces(value, held[0]):
            held[0] = value
    values = {name: held[-1] for name, held in slots.items()}
    for name, kept in values.items():
        if name in KNOWN and kept is not last[name] and kept != last[name]:
            warn(f'{name} is both {shown(kept)} and {shown(last[name])} in one section, and ROS '
                 f'keeps {shown(kept)}; remove one')
    return values


def _guess_node(sections: Sections, hint: str | None, warn: Warn) -> str:
    """Return the controller that a file describes, for a reader that runs in no namespace."""
    names = list(dict.fromkeys(map(_absolute, sections)))
    if hint:
        hinted = _absolute(f'{hint}/{NODE}')
        if any(_matches(name, hinted) and '*' not in _parts(name)[0] for name in names):
            return hinted
    root = f'/{NODE}'
    elsewhere = [name for name in names if not _matches(name, root)]
    ours = [name for name in elsewhere if name.endswith(root)]
    named = [name for name in ours if '*' not in name]
    if len(named) > 1:
        raise InputError(f'has sections for several controllers ({", ".join(sorted(named))}); '
                         'choose one with --namespace, or namespace:= on a launch file')
    node = root
    if ours:
        chosen = named[0] if named else ours[0]
        node = re.sub(r'\*+', 'any', chosen)
        warn(f'read as for {chosen}; give a namespace to choose otherwise')
    for name in elsewhere:
        if name.endswith('*') and not _matches(name, node):
            warn(f'the section {name} is left out; give its namespace to use it')
    return node


def _merge(sections: Sections, node: str, warn: Warn) -> dict[str, Any]:
    """Apply a node's sections in the file's order, the last winning however general it is."""
    ours = [name for name in sections if _matches(name, node)]
    # ROS would skip these, but their author can hardly have meant them for another node.
    bare = [name for name in sections if _parts(name) == [NODE] and name not in ours]
    applied = ours + bare
    if not applied:  # nor a wildcard that is too shallow
        applied = [name for name in sections
                   if fnmatchcase(node, _absolute(name).replace('/**', '*'))]
    if not applied:
        raise InputError(f'has no section for {node}; put the keys under `/**:` and then '
                         f'`{MARKER}:`')
    merged: dict[str, Any] = {}
    origin: dict[str, str] = {}  # the section that each value is from
    for name in applied:
        if name not in ours:
            warn(f'using the section {name} for {node}, which --params-file would not; '
                 f'key it with /**/{NODE}')
        for key, value in _values(sections[name], warn).items():
            earlier = origin.get(key, '**')
            if name in bare and earlier in ours and _parts(earlier) != ['**']:
                continue  # a bare section beats only `/**`
            wildcard_beats_name = '*' in name and '*' not in earlier
            if key in KNOWN and wildcard_beats_name and merged[key] != value:
                warn(f'{key} is {shown(value)}, not the {shown(merged[key])} of {earlier}, as '
                     f'{name} comes later; move {name} to the top for {earlier} to win')
            merged[key] = value
            origin[key] = name
    return merged


def load_parameters(word: str, namespace: str | None = None, warn: Warn = lambda _: None,
                    name: str = NODE, guess: bool = False,
                    earlier: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """Return the checked, flat parameters for a controller in a namespace, over any `earlier`.

    With no namespace, or with `guess` and one that the file does not name, it is the file's own.
    """
    path = locate(word)

    def note(text: str) -> None:
        warn(f'{path}: {text}')

    with within(path):
        sections = load_sections(path)
        if guess or namespace is None:
            node = _guess_node(sections, namespace, note)
        else:
            node = _absolute(f'{namespace}/{name}')
        own = with_maps_found(_merge(sections, node, note), path)
        merged = {**(earlier or {}), **own}
        split(merged)  # for its checks
        return merged


def concerns_controller(word: str, namespace: str | None, name: str = NODE) -> bool:
    """Say whether a file that may be another program's holds anything meant for the controller."""
    try:
        sections = load_sections(locate(word))
    except InputError:
        with suppress(InputError):  # a broken file of ours must be reported, not passed over
            text = read_text(locate(word), MAX_BYTES)
            return any(sign in text for sign in (name, 'set_speed', 'time_headway', 'lead_range'))
        return False
    node = _absolute(f'{namespace or ""}/{name}')
    distinctive = KNOWN.keys() - _ANY_NODES
    for section, entries in sections.items():
        parts = _parts(section)
        applies = _matches(section, node)
        if parts[-1:] == [name] and (applies or namespace is None or len(parts) == 1):
            return True
        if applies and any(entry.name in distinctive for entry in entries):
            return True
    return False
