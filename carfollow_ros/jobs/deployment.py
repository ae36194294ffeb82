"""Turn launch arguments and parameter files into a controller's parameters and command line.

Launch keeps one table of values for a file and all that include it. Only the names handed to our
file are surely meant for it; the rest may be a parent's own, and must not stop it.
"""

from __future__ import annotations

import os
import shlex
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from carfollow_ros.errors import InputError, nearest, shown, within
from carfollow_ros.files.ros_yaml import load_sections
from carfollow_ros.files.yaml_file import dump_value, parse_assignments, parse_yaml
from carfollow_ros.jobs.session import CONTROLLER, Process, Session, check_namespace, player_pair
from carfollow_ros.wiring.parameter_file import Warn, concerns_controller, load_parameters
from carfollow_ros.wiring.settings import KNOWN, NODE, split, stranger_warning

PLAYER_OPTIONS = {
    'lead_range': 'Topic or column of the range, if not the default.',
    'lead_range_rate': 'Topic or column of the range rate.',
    'ego_speed': 'Topic or column of the speed.',
    'speed_unit': 'm/s, km/h, mph or ft/s.',
    'range_unit': 'm, cm, mm, km, ft, in or yd.',
    'time_unit': 's, ms, us, ns, min or h, of a CSV file.',
    'decimal_mark': 'point or comma, of a CSV file.',
    'no_lead_above': 'A range of this many metres or more means no lead.',
}
# Launch itself reads these, but for the last, which parents hand to all that they include.
_USUAL = ('launch-prefix', 'launch-prefix-filter', 'emulate_tty', 'sigterm_timeout',
          'sigkill_timeout', 'log_level', 'use_sim_time')


def launch_flag(values: Mapping[str, str], name: str) -> bool:
    """Read a true or false launch argument."""
    with within(name):
        value = parse_yaml(values[name])
    if value not in (True, False):
        raise InputError(f'{name}:={values[name]} must be true or false')
    return bool(value)


def launch_words(values: Mapping[str, str]) -> list[str]:
    """Read the `set` launch argument as NAME=VALUE words."""
    try:
        return shlex.split(values['set'])
    except ValueError as error:
        raise InputError(f'set:={values["set"]} cannot be split ({error}); '
                         'write it as set:="k1=0.8 time_headway=1.5"') from None


def launch_assignments(values: Mapping[str, str]) -> list[str]:
    """Read the `set` and `law` launch arguments as NAME=VALUE words."""
    return launch_words(values) + [f'law={values["law"]}'] * bool(values['law'])


def with_parameters(values: Mapping[str, str], handed: Collection[str],
                    declared: Collection[str], warn: Warn) -> dict[str, str]:
    """Return the values with arguments named after parameters added to `set`; check the rest."""
    words = []
    for name, value in values.items():
        if name in declared or name in _USUAL or not value:
            continue
        is_parameter = name in KNOWN or name.startswith('qos_overrides.')
        if name not in handed:
            if is_parameter:
                warn(f'Ignoring {name}:={value} of the including launch file; list it in the '
                     "include's launch arguments if it is meant for the controller")
        elif is_parameter:
            words.append(f'{name}={value}')
        elif name in ('params', 'params_file'):
            raise InputError(f'{name}:= does not apply to a simulation, whose scenario holds the '
                             'parameters; use set:="NAME=VALUE" or edit a copy of the scenario')
        elif close := nearest(name, [*declared, *KNOWN], cutoff=0.85):
            raise InputError(f'unknown launch argument {shown(name)}; did you mean {close!r}?')
        else:
            warn(f'Ignoring the unknown launch argument {shown(name)}; --show-args lists the '
                 'arguments, and set:="NAME=VALUE" overrides a value')
    return {**values, 'set': shlex.join(launch_words(values) + words)}


def parameter_file(values: Mapping[str, str], handed: Collection[str], warn: Warn,
                   namespace: str | None = None, name: str = NODE) -> str:
    """Choose between `params` and `params_file`, which in a Nav2 launch is often not for us."""
    params, file = values['params'], values.get('params_file', '')
    if not file or file == params:
        return params
    if 'params_file' in handed:
        if params and 'params' in handed:
            raise InputError(f'params:={params} and params_file:={file} are two names for one '
                             'argument; give one')
        return file
    ours = concerns_controller(file, namespace, name)
    if params:
        if ours:
            warn(f"Ignoring the including launch file's params_file {file}, as params is {params}")
        return params
    warn(f"Using the including launch file's params_file {file}" if ours else
         f"Ignoring the including launch file's params_file {file}, in which nothing for {name} "
         'was found; add a section, or pass params')
    return file if ours else ''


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
        values = load_parameters(file, namespace, warn, name, guess, values)
    overrides = parse_assignments(assignments)
    with within('override'):
        split({**{key: values[key] for key in values.keys() - split(values)[2]}, **overrides},
              strict=True)
    return {**values, **overrides}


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


def from_launch(values: Mapping[str, str]) -> Session:
    """Read the arguments of a simulation's launch file."""
    return Session([values['scenario']], launch_assignments(values), launch_flag(values, 'compare'),
                   values['out'] or None, launch_flag(values, 'realtime'),
                   values['namespace'] or None, launch_flag(values, 'network'),
                   values['storage'] if launch_flag(values, 'record') else None)


def player_processes(values: Mapping[str, str]) -> list[Process]:
    """Read the arguments of replay.launch.py."""
    options = [f'--{name.replace("_", "-")}={values[name]}' for name in (
        'params', 'rate', 'start', 'out', 'storage', *PLAYER_OPTIONS) if values[name]]
    flags = [f'--{name}' for name in ('loop', 'network') if launch_flag(values, name)]
    sets = [f'--set={word}' for word in launch_assignments(values)]
    return player_pair(values['namespace'], [*options, *flags, *sets], values['bag'])
