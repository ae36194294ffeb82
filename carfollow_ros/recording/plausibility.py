"""Warn of a unit or a sign that looks wrong. Nothing is corrected on a guess."""

from __future__ import annotations

import numpy as np

from carfollow_ros.recording.signals import Signal

_FAST = 50.0  # m/s; 180 km/h, but an everyday figure if it is km/h
_BRISK = 5.0  # m/s² sustained for a second, which few drives reach often
_WINDOW = 1.0  # s over which a change in range is compared with the range rate


def _speed_warning(speed: Signal) -> str | None:
    known = speed.finite()
    if len(known.time) < 2:
        return None
    top = float(np.percentile(known.value, 99))
    gained = known.value - np.interp(known.time - _WINDOW, *known)
    if top > _FAST or np.percentile(gained, 98) > _BRISK * _WINDOW:
        return (f'Warning: the speeds, up to {top:.0f}, look like km/h or mph, but are taken as '
                'm/s. If so, give --speed-unit.')
    if np.median(known.value) < -0.1:
        return 'Warning: the speed is mostly negative; to flip it, --set ego_speed.scale=-1.'
    return None


def _sentinel_warning(gap: Signal) -> str | None:
    values = gap.finite().value
    if len(values) and values.max() >= 200 and np.mean(values == values.max()) > 0.005:
        return (f'Warning: the range is often exactly {values.max():g}. If that means no lead, '
                f'give --no-lead-above {values.max():g}.')
    if len(values) and np.mean(values < 0) > 0.005:
        return 'Warning: some ranges are negative, and count as bad readings, not as no lead.'
    return None


def _rate_warning(gap: Signal, rate: Signal) -> str | None:
    gap, rate = gap.finite(), rate.finite()
    if len(gap.time) < 3 or len(rate.time) < 3:
        return None
    time = gap.time[gap.time + _WINDOW <= gap.time[-1]]
    change = (gap.at(time + _WINDOW) - gap.at(time)) / _WINDOW
    stated = rate.at(time + _WINDOW / 2)
    # The median ignores changes of target; slow stretches are mostly noise.
    clear = np.abs(stated) > max(0.3, float(np.median(np.abs(stated))) if len(time) else 0.0) * 0.99
    if clear.sum() < 10:
        return None
    ratio = float(np.median(change[clear] / stated[clear]))
    if ratio < -0.1:
        return ('Warning: the range rate has the opposite sign to the change in range. It must be '
                'negative when closing; flip it with --set lead_range_rate.scale=-1.')
    if not 0.6 < ratio < 1.6:
        return (f'Warning: the range changes at {ratio:.2f} times the range rate. Check their '
                'units (km/h gives 0.28), and set lead_range_rate.scale or --speed-unit.')
    return None


def warnings(signals: dict[str, Signal]) -> list[str]:
    """Return what looks wrong."""
    found = [_speed_warning(signals['ego_speed'])] if 'ego_speed' in signals else []
    if 'lead_range' in signals:
        found.append(_sentinel_warning(signals['lead_range']))
        if 'lead_range_rate' in signals:
            found.append(_rate_warning(signals['lead_range'], signals['lead_range_rate']))
    return [warning for warning in found if warning]
