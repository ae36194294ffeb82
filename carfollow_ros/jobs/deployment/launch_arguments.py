"""Read the arguments that our launch files share, and sort out those that they do not declare.

Launch keeps one table of values for a file and all that include it. Only the names handed to our
file are surely meant for it; the rest may be a parent's own, and must not stop it.
"""

from __future__ import annotations

import shlex
from collections.abc import Collection, Mapping

from carfollow_ros.errors import InputError, nearest, shown, within
from carfollow_ros.files.yaml_file import parse_yaml
from carfollow_ros.wiring.parameter_file import Warn, concerns_controller
from carfollow_ros.wiring.settings import KNOWN, NODE

# Launch itself reads these, but for the last, which parents hand to all that they include.
_USUAL = ('launch-prefix', 'launch-prefix-filter', 'emulate_tty', 'sigterm_timeout',
          'sigkill_timeout', 'log_level', 'use_sim_time')
_TYPO_LIKENESS = 0.85  # of 1; a name that is less like one of ours may be another program's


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
    words = launch_words(values)
    if values['law']:
        words.append(f'law={values["law"]}')
    return words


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
        elif close := nearest(name, [*declared, *KNOWN], cutoff=_TYPO_LIKENESS):
            raise InputError(f'unknown launch argument {shown(name)}; did you mean {close!r}?')
        else:
            warn(f'Ignoring the unknown launch argument {shown(name)}; --show-args lists the '
                 'arguments, and set:="NAME=VALUE" overrides a value')
    return {**values, 'set': shlex.join(launch_words(values) + words)}


def parameter_file(values: Mapping[str, str], handed: Collection[str], warn: Warn,
                   namespace: str | None = None, name: str = NODE) -> str:
    """Choose between `params` and `params_file`, which in a Nav2 launch is often not for us."""
    params = values['params']
    file = values.get('params_file', '')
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
    if ours:
        warn(f"Using the including launch file's params_file {file}")
        return file
    warn(f"Ignoring the including launch file's params_file {file}, in which nothing for {name} "
         'was found; add a section, or pass params')
    return ''
