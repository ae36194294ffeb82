"""The command line of a controller node on a real vehicle, from the launch arguments."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.files.yaml_file import dump_value, parse_assignments
from carfollow_ros.jobs.session import (
    CONTROLLER,
    Process,
    check_namespace,
    launch_assignments,
    launch_flag,
)
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.settings import split


def node_parameters(file: str | None, assignments: list[str],
                    namespace: str | None = None) -> dict[str, Any]:
    """Return a parameter file's values with NAME=VALUE overrides on top, all checked."""
    values = load_parameters(file, namespace) if file else {}
    overrides = parse_assignments(assignments)
    with within('override'):
        split({**{name: values[name] for name in values.keys() - split(values)[2]}, **overrides},
              strict=True)
    return {**values, **overrides}


def parameter_arguments(values: Mapping[str, Any]) -> list[str]:
    """Write parameters as ROS arguments."""
    return [word for name, value in values.items() if value is not None
            for word in ('-p', f'{name}:={dump_value(value)}')]


def controller_process(values: Mapping[str, str]) -> Process:
    """Read the arguments of controller.launch.py."""
    namespace = check_namespace(values['namespace'] or '/')
    parameters = node_parameters(values['params'], launch_assignments(values), namespace)
    if launch_flag(values, 'use_sim_time'):
        parameters['use_sim_time'] = True
    arguments = ['--ros-args', *parameter_arguments(parameters)]
    for rule in values['remap'].split() + [f'__ns:={namespace}'] * (namespace != '/'):
        if ':=' not in rule:
            raise InputError(f'remap {shown(rule)} must be FROM:=TO, as in lead/range:=/radar')
        arguments += ['-r', rule]
    return Process(CONTROLLER, arguments)
