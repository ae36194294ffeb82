"""System identification: check the excitation and the fit, and compare drive with brake."""

from __future__ import annotations

from math import hypot
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis.response import Fit, Response, best_fit
from carfollow_ros.analysis.stretches import Stretches
from carfollow_ros.control.ego.gain import LOWEST
from carfollow_ros.errors import Caution, InputError

_CAR = ('On a level road, above walking pace, change the command briskly between about +1, 0 '
        'and -2 m/s² every 2 to 3 s for a minute; `carfollow show identify` has such a drive')
_CAR_BY_SPEED = 'On a level road, step the commanded speed by about 2 m/s every 8 s for a minute'
_ROBOT = 'On a clear floor, step the command between rest and the usual speed every 3 s, ten times'
_ROBOT_SPEED = 3.0  # m/s; a vehicle that is asked for more is taken for a car
_LAG_ERROR, _DELAY_ERROR = 0.045, 0.03  # s; the largest standard deviations of a reliable split
_SUM_ERROR, _SUM_SHARE = 0.05, 0.15  # the largest of a useful sum: in s, or as a share of it
_INSTANT = 0.03  # s; a smaller sum is more often a wrong signal or clock than a vehicle
_GAINS = 0.4, 1.8  # no load explains one beyond these: a unit, a signal or the fit is wrong
_MISFIT = 0.4, 0.2  # the most left unexplained under an acceleration, and under a speed
_LATEST = 2.0  # s of dead time; a later response is to some other command
_MOST = 0.75  # of the stretches that one response explains must also suit two precise ones
_DRIVEN = 1 / 3  # of the stretches in which the command changes; fewer may agree by chance


class Identified(NamedTuple):
    """`chosen` is for the controller: the brakes' response, where that differs from the drive's."""

    chosen: Response
    drive: Response | None
    brake: Response | None
    fit: Fit
    notes: list[str]


def _is_precise(response: Response) -> bool:
    return response.lag_plus_delay_error <= max(_SUM_ERROR, _SUM_SHARE * response.lag_plus_delay)


def _differ(one: Response, other: Response) -> bool:
    """Tell whether they are apart by more than their errors, and by enough to matter."""
    return any(abs(one[i] - other[i]) > max(3 * hypot(one[i + 4], other[i + 4]), least)
               for i, least in enumerate((0.08, 0.05, 0.15, 0.1)))


def _refusal(fit: Fit, share: float, stepped: bool) -> str:
    """Return why a fit is refused, if so, given the share of stretches that follow it."""
    whole = fit.responses[-1]
    no_gain = abs(whole.gain) <= 4 * whole.gain_error
    confirmed = stepped and fit.explained > 0.98 and 2 * whole.lag_plus_delay_error < _INSTANT
    if whole.lag_plus_delay < _INSTANT and not (confirmed or no_gain or share < _DRIVEN):
        return ('the speed seems to respond at once or early, and no sharp step confirms that. '
                'Check that the command is not a measurement, and that both are on one clock')
    # The more is left out, the likelier that the rest agrees by chance, so the better it must fit.
    loose = 1 - fit.explained > _MISFIT[not fit.trend.any()] * share ** 2
    if share < _DRIVEN or loose or whole.delay > _LATEST or (no_gain and fit.stretch[-1] > 1):
        return ('the speed does not follow the command: it is too steady, or did not drive this '
                'vehicle for much of the time. Check --command, and that nothing overrides it')
    if no_gain or not _is_precise(whole):
        return ('has too little excitation: lag plus dead time is uncertain by '
                f'{min(2 * whole.lag_plus_delay_error, 9):.2f} s, and the gain by '
                f'{min(2 * whole.gain_error, 9):.2f}')
    return ''


def identify(command_time: np.ndarray, command: np.ndarray, time: np.ndarray, speed: np.ndarray,
             speed_command: bool = False) -> Identified:
    """Return the vehicle's response, or raise `InputError` if the recording cannot tell it."""
    advice = (_CAR if not speed_command else
              _ROBOT if np.abs(command).max() <= _ROBOT_SPEED else _CAR_BY_SPEED)
    if np.ptp(speed) == 0 < np.ptp(command) or np.ptp(time) == 0:
        raise InputError('the speed never changes, so the command did not drive this vehicle; '
                         f'check --ego-speed. {advice}')
    given = np.interp(time, command_time, command)
    if not speed_command and np.sum(np.abs(given - speed) < 0.25 * np.abs(speed)) > (
            np.sum(np.abs(speed) > 0.1 * np.abs(speed).max()) / 2):
        raise InputError('the command looks like a speed, not an acceleration; if it is one, add '
                         '--speed-command')
    drive = Stretches(command_time, command, time, speed, speed_command)
    if not drive.excited.any():
        raise InputError('the command never changes while the vehicle can follow it, or too few '
                         f'speeds were recorded then. {advice}')
    fit, driven = best_fit(drive, apart=False)
    # Apart from the start, or slow brakes would be left out as stretches that were not driven.
    both, obeyed = best_fit(drive, apart=True)
    precise = all(map(_is_precise, both.responses))
    if _differ(*both.responses) and obeyed.sum() > (_MOST if precise else 1) * driven.sum():
        fit, driven = both, obeyed
    jump = np.abs(np.diff(command, prepend=0 if drive.from_rest else command[0])).max()
    if refusal := _refusal(fit, driven[drive.excited].mean(), jump > np.ptp(command) / 4):
        raise InputError(f'{refusal}. {advice}')
    chosen = fit.responses[-1]
    if not _GAINS[0] < chosen.gain < _GAINS[1]:
        raise InputError(f'the vehicle seems to deliver {chosen.gain:.2g} times its command, which '
                         "is implausible; check the command's sign and unit, --speed-unit and "
                         f'--speed-command. If they are right, record another drive. {advice}')
    notes = []
    if left := [np.ptp(time[part]) for part, used in zip(drive.parts, driven) if not used]:
        notes.append(f'Left out {sum(left):.0f} s in which the speed did not fit the command.')
    if not LOWEST < chosen.gain < 1 / LOWEST:
        notes.append(Caution(f'the controller cannot make up for a gain of {chosen.gain:.2f}. '
                             'Check the units, and that nothing limits or scales the command.'))
    if drive.opening_step:
        notes.append('The first command counts as a step from rest. If the recorder missed '
                     'earlier ones, the dead time is longer.')
    if chosen.lag_error > _LAG_ERROR or chosen.delay_error > _DELAY_ERROR:
        # The controller cancels a lag by overdriving, which is unsafe if it was really dead time.
        lag = max(chosen.lag - 2 * min(chosen.lag_error, chosen.delay_error), 0.0)
        chosen = chosen._replace(lag=lag, delay=chosen.lag_plus_delay - lag)
        notes.append('Only the sum of lag and dead time is reliable. The split is conservative, '
                     'with as much dead time as the recording allows.')
    forward, brake = fit.responses if fit is both else (None, None)
    return Identified(chosen, forward, brake, fit, notes)
