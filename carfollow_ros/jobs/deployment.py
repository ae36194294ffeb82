"""The command line of a controller node on a real vehicle, from the launch arguments."""

from __future__ import annotations

import os
import shlex
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.files.ros_yaml import load_sections
from carfollow_ros.files.yaml_file import dump_value, parse_assignments
from carfollow_ros.jobs.launch_arguments import parameter_file
from carfollow_ros.jobs.session import (
    CONTROLLER,
    Process,
    check_namespace,
    launch_assignments,
    launch_flag,
)
from carfollow_ros.wiring.parameter_file import Warn, load_parameters
from carfollow_ros.wiring.settings import NODE, split, stranger_warning


def with_overrides(values: Mapping[str, Any], assignments: list[str]) -> dict[str, Any]:
    """Return a parameter file's values with NAME=VALUE overrides on top, all checked."""
    overrides = parse_assignments(assignments)
    with within('override'):
        split({**{name: values[name] for name in values.keys() - split(values)[2]}, **overrides},
              strict=True)
    return {**values, **overrides}


def parameter_files(text: str | None) -> list[str]:
    """Return the files and presets in a value of `params`: one path as it is, or else its words."""
    if text and os.path.exists(os.path.expanduser(text)):
        return [text]
    try:
        return shlex.split(text or '')
    except ValueError:  # a lone quote, so a path that will be reported as missing
        return [str(text)]


def node_parameters(files: str | None, assignments: list[str], namespace: str | None, warn: Warn,
                    guess: bool = False, name: str = NODE) -> dict[str, Any]:
    """Return the parameters that a controller in a namespace would run with; later files win."""
    namespace = check_namespace(namespace) if namespace else None
    values: dict[str, Any] = {}
    for file in parameter_files(files):
        values |= load_parameters(file, namespace, warn, name, guess)
    with within(files or 'parameters'):
        split(values)  # files that are each sound may still contradict one another
    return with_overrides(values, assignments)


def parameter_arguments(values: Mapping[str, Any]) -> list[str]:
    """Write parameters as ROS arguments."""
    return [word for name, value in values.items() if value is not None
            for word in ('-p', f'{name}:={dump_value(value)}')]


def _identity(rules: list[str]) -> tuple[str, str]:
    """Return the namespace and name that remapping rules give the node; the first rule wins."""
    targets: dict[str, str] = {}
    for rule in rules:
        source, found, target = rule.partition(':=')
        if not found:
            raise InputError(f'remap {shown(rule)} must be FROM:=TO, as in lead/range:=/radar')
        targets.setdefault(source.removeprefix(f'{NODE}:').replace('__name', '__node'), target)
    return targets.get('__ns', '/'), targets.get('__node', NODE)


def controller_process(values: Mapping[str, str], handed: Collection[str] = (),
                       warn: Warn = lambda _: None) -> Process:
    """Read the arguments of controller.launch.py, and the namespace that a parent has pushed."""
    namespace = check_namespace(values['namespace'] or '/')
    if namespace == '/':
        namespace = check_namespace(values.get('ros_namespace') or '/')
    rules = values['remap'].split() + [f'__ns:={namespace}'] * (namespace != '/')
    namespace, name = _identity(rules)
    parameters = node_parameters(parameter_file(values, handed, warn, namespace, name),
                                 launch_assignments(values), namespace, warn, name=name)
    if (simulated := launch_flag(values, 'use_sim_time')) or 'use_sim_time' in handed:
        parameters['use_sim_time'] = simulated
    # Another node's key may have a name or a value that a command line cannot carry.
    for stranger in split(parameters)[2]:
        warn(stranger_warning(stranger))
        del parameters[stranger]
    return Process(CONTROLLER, ['--ros-args', *parameter_arguments(parameters),
                                *(word for rule in rules for word in ('-r', rule))])


def yielding(shared: list[Any], process: Process, warn: Warn) -> list[Any]:
    """Return a parent's parameters for all nodes, less those that the controller has been given.

    They are (name, value) pairs and files. Launch puts them after our arguments, where they win.
    """
    words = process.arguments
    own = {rule.partition(':=')[0] for flag, rule in zip(words, words[1:]) if flag == '-p'}
    for file in (item for item in shared if not isinstance(item, tuple)):
        with within(file):
            sections = load_sections(Path(file)).values()
        if both := own & {entry.name for entries in sections for entry in entries}:
            warn(f'{file}, which the including launch file gives to every node, may override '
                 f'{", ".join(sorted(both))}; set each in one place')
    return [item for item in shared if not (isinstance(item, tuple) and item[0] in own)]
