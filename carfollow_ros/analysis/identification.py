"""Judge a fitted response: is there enough in the recording, and do drive and brake differ?"""

from __future__ import annotations

from math import hypot
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis.response import Fit, Response, Stretches
from carfollow_ros.errors import InputError

MANOEUVRE = ('On a level road, above walking pace, change the command briskly between about +1, 0 '
             'and -2 m/s² every 2 to 3 s for a minute; `carfollow show identify` has such a drive')
_LAG_ERROR, _DELAY_ERROR = 0.045, 0.03  # s; the largest standard deviations that are of use
_GAINS = 0.3, 2.5  # beyond these a unit or a signal is wrong
_EXPLAINED = 0.6


class Identified(NamedTuple):
    """`chosen` is for the controller: the brakes' response, where that differs from the drive's."""

    chosen: Response
    drive: Response | None
    brake: Response | None
    fit: Fit


def _sure(response: Response) -> bool:
    return response.lag_error <= _LAG_ERROR and response.delay_error <= _DELAY_ERROR


def _differ(one: Response, other: Response) -> bool:
    """Tell whether they are apart by more than their errors, and by enough to matter."""
    return any(abs(one[i] - other[i]) > max(3 * hypot(one[i + 3], other[i + 3]), least)
               for i, least in enumerate((0.08, 0.05, 0.15)))


def identify(command_time: np.ndarray, command: np.ndarray, time: np.ndarray, speed: np.ndarray,
             speed_command: bool = False) -> Identified:
    """Return the vehicle's response, or raise `InputError` if the recording cannot tell it."""
    if len(command) < 2 or len(speed) < 2 or np.ptp(command) < 1e-6:
        raise InputError(f'the command never changes, so it shows no response. {MANOEUVRE}')
    drive = Stretches(command_time, command, time, speed, speed_command)
    if not drive.stretches:
        raise InputError(f'the vehicle never rolls under command for long enough. {MANOEUVRE}')
    fit = drive.fit(apart=False)
    whole = fit.responses[0]
    if not speed_command and np.mean(np.abs(np.interp(time, command_time, command) - speed)) < (
            0.25 * np.mean(speed)):
        raise InputError('the command looks like a speed, not an acceleration; if it is one, add '
                         '--speed-command')
    if fit.explained < _EXPLAINED:
        raise InputError(
            f'the command explains only {max(fit.explained, 0):.0%} of the changes of speed: it is '
            f'too steady, or did not drive this vehicle. {MANOEUVRE}')
    if not _GAINS[0] < whole.gain < _GAINS[1]:
        raise InputError(f'the vehicle seems to deliver {whole.gain:.2g} times its command; check '
                         "the command's sign and unit, and --speed-unit")
    if not speed_command and command.min() < 0 < command.max():
        both = drive.fit(apart=True, start=whole)
        forward, brake = both.responses
        if _sure(brake) and _differ(forward, brake) and forward.lag_error < 3 * _LAG_ERROR:
            return Identified(brake, forward, brake, both)
    if not _sure(whole):
        raise InputError(
            f'has too little in it: the lag is unsure by {min(2 * whole.lag_error, 9):.2f} s and '
            f'the dead time by {min(2 * whole.delay_error, 9):.2f} s. {MANOEUVRE}')
    return Identified(whole, None, None, fit)
