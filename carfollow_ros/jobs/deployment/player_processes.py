"""Turn the arguments of replay.launch.py into the command lines of a player and its controller."""

from __future__ import annotations

from collections.abc import Mapping

from carfollow_ros.jobs.deployment.launch_arguments import launch_assignments, launch_flag
from carfollow_ros.jobs.session import Process, player_pair
from carfollow_ros.units import RANGE_UNITS, SPEED_UNITS, TIME_UNITS

PLAYER_OPTIONS = {
    'end': 'The second at which to stop.',
    'lead_range': 'Topic or column of the range, if not the default.',
    'lead_range_rate': 'Topic or column of the range rate.',
    'ego_speed': 'Topic or column of the speed.',
    'speed_unit': f'One of {", ".join(SPEED_UNITS)}.',
    'range_unit': f'One of {", ".join(RANGE_UNITS)}.',
    'time_unit': f'One of {", ".join(TIME_UNITS)}, for a CSV file.',
    'decimal_mark': 'point or comma, of a CSV file.',
    'no_lead_above': 'A range of this many metres or more means no lead.',
}


def player_processes(values: Mapping[str, str]) -> list[Process]:
    """Read the arguments of replay.launch.py."""
    names = ('params', 'rate', 'start', 'out', 'storage', *PLAYER_OPTIONS)
    options = [f'--{name.replace("_", "-")}={values[name]}' for name in names if values[name]]
    flags = [f'--{name}' for name in ('loop', 'network') if launch_flag(values, name)]
    sets = [f'--set={word}' for word in launch_assignments(values)]
    return player_pair(values['namespace'], [*options, *flags, *sets], values['bag'])
