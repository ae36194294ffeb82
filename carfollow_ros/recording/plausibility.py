"""Warn of a unit or a sign that looks wrong. Nothing is corrected on a guess."""

from __future__ import annotations

import numpy as np

from carfollow_ros.control.health.samples import MOST_RANGE, MOST_SPEED
from carfollow_ros.errors import Caution
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.query import Query, UnitInDoubt
from carfollow_ros.recording.sensor_faults import true_speed
from carfollow_ros.signals import SIGNALS

_FAST = 42.0  # m/s; 150 km/h, but an everyday figure if it is km/h
_BRISK = 3.8  # m/s² sustained for a second: rare, but gentle if the speeds are km/h
_FAR = 300.0  # m; few radars reach it
_NEAR = 0.1  # m; not even a small robot stays closer throughout
_WINDOW = 1.0  # s over which a change in range is compared with the range rate
_FEW = 10  # such comparisons, below which their ratio says nothing
_UNEXPLAINED = 0.3  # of the range's change; if no factor on the rate leaves less, it is noise


def reject_impossible(name: str, signal: TimeHistory) -> list[str]:
    """Turn values that no vehicle has, such as a bus's "invalid" code, into bad readings."""
    most = MOST_SPEED if SIGNALS[name].unit == 'm/s' else MOST_RANGE
    wild = np.flatnonzero(np.isfinite(signal.value) & (np.abs(signal.value) >= most))
    if not len(wild):
        return []
    note = Caution(f'{len(wild)} impossible values of the {SIGNALS[name].label} count as bad '
                   f'readings; the first is {signal.value[wild[0]]:g}, at '
                   f'{signal.time[wild[0]]:.2f} s.')
    signal.value[wild] = np.nan
    return [note]


def hole_warnings(speed: TimeHistory) -> list[str]:
    """Tell where a lead that drives this speed has no recording to go by."""
    steps = np.diff(speed.time)
    # The lower median, so that a hole among very few samples does not pass for their period.
    holes = np.flatnonzero(steps > max(_WINDOW, 3 * np.sort(steps)[(len(steps) - 1) // 2]))
    if not len(holes):
        return []
    worst = holes[np.argmax(steps[holes])]
    others = f', the longest of {len(holes)} holes' if len(holes) > 1 else ''
    return [Caution(f'the speed was not recorded for {steps[worst]:g} s from {speed.time[worst]:g} '
                    f's on{others}. Across a hole the lead changes speed evenly; split '
                    'the file there to avoid that.')]


def _speed_warning(speed: TimeHistory, query: Query) -> str | None:
    if query.steady_speed is not None:
        return f'The speed is a steady {query.steady_speed:.4g} m/s, as given to --ego-speed.'
    known = true_speed(speed)
    if not known.value.any():  # as in an odometry that fills in its pose alone
        return Caution('the speed is 0 throughout; if it was not, name another with --ego-speed.')
    top = float(np.percentile(known.value, 99))
    gained = known.value - known.at(known.time - _WINDOW)
    if not query.speed_unit and (top > _FAST or np.percentile(gained, 99.5) > _BRISK * _WINDOW):
        return UnitInDoubt(f'the speeds, up to {top:.0f}, look like km/h or mph, but are taken as '
                           'm/s. If so, give --speed-unit.')
    if np.median(known.value) < -0.1:
        return Caution('the speed is mostly negative; to flip it, --set ego_speed.scale=-1.')
    return None


def _sentinel_warning(gap: TimeHistory) -> str | None:
    values = gap.finite().value
    if not len(values):
        return None
    top = values.max()
    rest = values[values < top]
    apart = top >= 200 or (len(rest) and top > 1.2 * np.percentile(rest, 99))
    if apart and len(values) - len(rest) > max(0.005 * len(values), 2):
        return Caution(f'the range is often exactly {top:g}. If that means no lead, give '
                       f'--no-lead-above {top:g}.')
    if np.median(values) > _FAR or 0 < top < _NEAR:
        return Caution(f'ranges of about {np.median(values):.4g} hardly look like metres. Check '
                       '--range-unit, and --decimal-mark if thousands are separated.')
    if np.mean(values <= 0) > 0.005:
        return Caution('some ranges are 0, which counts as contact, or negative, which is a bad '
                       'reading. If they mean no lead, replace them with inf.')
    return None


def _rate_warning(gap: TimeHistory, rate: TimeHistory) -> str | None:
    gap, rate = gap.finite(), rate.finite()
    time = gap.time[gap.time + _WINDOW <= gap.time.max(initial=0.0)]
    if len(time) < _FEW or len(rate.time) < 3:
        return None
    change = (gap.at(time + _WINDOW) - gap.at(time)) / _WINDOW
    stated = np.mean([rate.at(time + part) for part in np.linspace(0.0, _WINDOW, _FEW)], axis=0)
    # The median ignores changes of target; slow stretches are mostly noise.
    clear = np.abs(stated) > max(0.3, float(np.median(np.abs(stated)))) * 0.99
    if clear.sum() < _FEW:
        return None
    ratio = float(np.median(change[clear] / stated[clear]))
    if 0.6 < ratio < 1.6:
        return None
    # A wrong unit or sign fits every stretch, the slow ones too.
    if np.median(np.abs(change - ratio * stated)) > _UNEXPLAINED * np.median(np.abs(change)):
        return 'The range and its rate agree poorly, as when one of them is noisy.'
    if ratio < -0.1:
        return Caution('the range rate has the opposite sign to the change in range. It must be '
                       'negative when closing; flip it with --set lead_range_rate.scale=-1.')
    return Caution(f'the range changes at {ratio:.2f} times the range rate. Check their units '
                   '(km/h gives 0.28), and set lead_range_rate.scale or --speed-unit.')


def warnings(signals: dict[str, TimeHistory], query: Query) -> list[str]:
    """Return what looks wrong, or was not measured."""
    speed, gap, rate = map(signals.get, ('ego_speed', 'lead_range', 'lead_range_rate'))
    found = (speed and _speed_warning(speed, query), gap and _sentinel_warning(gap),
             gap and rate and _rate_warning(gap, rate))
    return [warning for warning in found if warning]
