"""Turn the arguments of controller.launch.py into the controller's command line."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.files.ros_yaml import load_sections
from carfollow_ros.files.yaml_file import dump_value
from carfollow_ros.jobs.deployment.launch_arguments import (
    launch_assignments,
    launch_flag,
    parameter_file,
)
from carfollow_ros.jobs.node_parameters import node_parameters
from carfollow_ros.jobs.session import CONTROLLER, Process, check_namespace
from carfollow_ros.wiring.parameter_file import Warn
from carfollow_ros.wiring.settings import NODE, split, unknown_warning


def parameter_arguments(values: Mapping[str, Any]) -> list[str]:
    """Write parameters as ROS arguments."""
    words = []
    for name, value in values.items():
        if value is not None:
            words += ['-p', f'{name}:={dump_value(value)}']
    return words


def _identity(rules: list[str]) -> tuple[str, str]:
    """Return the namespace and name that remapping rules give the node; the first rule wins."""
    targets: dict[str, str] = {}
    for rule in rules:
        source, found, target = rule.partition(':=')
        if not found:
            raise InputError(f'remap {shown(rule)} must be FROM:=TO, as in lead/range:=/radar')
        source = source.removeprefix(f'{NODE}:').replace('__name', '__node')
        targets.setdefault(source, target)
    return targets.get('__ns', '/'), targets.get('__node', NODE)


def controller_process(values: Mapping[str, str], handed: Collection[str] = (),
                       warn: Warn = lambda _: None) -> Process:
    """Read the arguments of controller.launch.py, and the namespace that a parent has pushed."""
    namespace = check_namespace(values['namespace'] or '/')
    if namespace == '/':
        namespace = check_namespace(values.get('ros_namespace') or '/')
    rules = values['remap'].split()
    if namespace != '/':
        rules.append(f'__ns:={namespace}')
    namespace, name = _identity(rules)

    files = parameter_file(values, handed, warn, namespace, name)
    parameters = node_parameters(files, launch_assignments(values), namespace, warn, name=name)
    simulated = launch_flag(values, 'use_sim_time')
    if simulated or 'use_sim_time' in handed:
        parameters['use_sim_time'] = simulated
    # Another node's key may have a name or a value that a command line cannot carry.
    _, _, unknown = split(parameters)
    for key in unknown:
        warn(unknown_warning(key))
        del parameters[key]

    arguments = ['--ros-args', *parameter_arguments(parameters)]
    for rule in rules:
        arguments += ['-r', rule]
    return Process(CONTROLLER, arguments)


def _warn_of_overlap(file: str, own: set[str], warn: Warn) -> None:
    with within(file):
        sections = load_sections(Path(file)).values()
    if both := own & {entry.name for entries in sections for entry in entries}:
        warn(f'{file}, which the including launch file gives to every node, may override '
             f'{", ".join(sorted(both))}; set each in one place')


def yielding(shared: list[Any], process: Process, warn: Warn) -> list[Any]:
    """Return a parent's parameters for all nodes, less those that the controller has been given.

    They are (name, value) pairs and files. Launch puts them after our arguments, where they win.
    """
    own = {rule.partition(':=')[0] for flag, rule in pairwise(process.arguments) if flag == '-p'}
    kept = []
    for item in shared:
        if isinstance(item, tuple):
            name, _ = item
            if name in own:
                continue
        else:
            _warn_of_overlap(item, own, warn)
        kept.append(item)
    return kept
