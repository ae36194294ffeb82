"""Read the controller's values from a ROS parameter file or a preset, without ROS."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.yaml_file import load_yaml
from carfollow_ros.schema import check_mapping
from carfollow_ros.wiring.settings import NODE, split

_MARKER = 'ros__parameters'


def locate(word: str) -> Path:
    """Return the file that a preset's name or a path stands for."""
    presets = {path.stem: path for path in sorted(config_folder().glob('*.yaml'))}
    if word in presets:
        return presets[word]
    if os.path.exists(path := os.path.expanduser(word)) or os.sep in word or '.' in word:
        return Path(path)
    raise InputError(f'no preset or file is called {shown(word)}; {suggest(word, presets)}')


def flatten(values: Mapping[Any, Any], prefix: str = '') -> dict[str, Any]:
    """Join nested keys with dots, as ROS does."""
    flat = {}
    for key, value in values.items():
        name = f'{prefix}{key}'
        flat.update(flatten(value, f'{name}.') if isinstance(value, Mapping) else {name: value})
    return flat


def _sections(values: Mapping[Any, Any], node: str = '') -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if key == _MARKER:
            yield node, value
        elif isinstance(value, Mapping):
            yield from _sections(value, f'{node}/{str(key).strip("/")}')


def load_parameters(word: str, namespace: str | None = None) -> dict[str, Any]:
    """Return the checked, flat parameters for the controller in a namespace, or in any."""
    path = locate(word)
    with within(path):
        found = list(_sections(check_mapping(load_yaml(path), '')))
        own = f'{(namespace or "").rstrip("/")}/{NODE}'
        ours = [(node, values) for node, values in found
                if fnmatchcase(own, node.replace('/**', '*')) or node == f'/{NODE}'
                or (namespace is None and node.endswith(f'/{NODE}'))]
        if not ours:
            raise InputError(f'has no section for {own}; put the keys under `/**:` and then '
                             f'`{_MARKER}:`')
        if len(named := {node for node, _ in ours if '*' not in node and node != f'/{NODE}'}) > 1:
            raise InputError(f'has sections for several controllers ({", ".join(sorted(named))}); '
                             'keep one')
        merged: dict[str, Any] = {}
        for _, values in sorted(ours, key=lambda section: '*' not in section[0]):
            merged.update(flatten(check_mapping(values, _MARKER)))
        split(merged)
    return merged
