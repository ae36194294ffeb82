"""Describe a recording's range sensor in the keys of a scenario's `radar`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from carfollow_ros.analysis.result import RecordedCar
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.simulation.timetable import TOLERANCE

_DIGITS = 3
_FALSE = 1.0  # m from the lead, beyond which a range is of something else
_SILENT = 3.0  # periods with no sample
_SAME_GHOST = 2.5  # m from one false range to the next
_LEAST_STEP = 0.05  # m; a finer resolution is lost in the noise
_ENOUGH = 20  # samples, to tell a resolution or a noise by
_TO_DEVIATION = 1.4826 / np.sqrt(6.0)  # of white noise, from its median second difference


def _within(signal: TimeHistory, start: float, end: float) -> TimeHistory:
    keep = (signal.time >= start - TOLERANCE) & (signal.time <= end + TOLERANCE)
    return TimeHistory(signal.time[keep] - start, signal.value[keep])


def _noise(values: np.ndarray) -> float:
    """Return the standard deviation of what is no smooth motion, and no change of target."""
    values = values[np.isfinite(values)]
    if len(values) < _ENOUGH:
        return 0.0
    return round(float(_TO_DEVIATION * np.median(np.abs(np.diff(values, 2)))), _DIGITS)


def _resolution(values: np.ndarray) -> float:
    """Return the step that nearly all changes are multiples of; 0 if there is none."""
    changes = np.round(np.abs(np.diff(values[np.isfinite(values)])), _DIGITS)
    changes = changes[changes > 0.0]
    if len(changes) < _ENOUGH:
        return 0.0
    steps, counts = np.unique(changes, return_counts=True)
    step = float(steps[counts.argmax()])
    is_coarse = step >= _LEAST_STEP and np.mean(np.diff(values[np.isfinite(values)]) == 0.0) > 0.5
    return step if is_coarse else 0.0


def _runs(is_so: np.ndarray) -> list[np.ndarray]:
    """Return the indices of each unbroken run."""
    indices = np.flatnonzero(is_so)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []


def _span(start: float, end: float) -> dict[str, float]:
    return {'start': round(max(float(start), 0.0), _DIGITS), 'end': round(float(end), _DIGITS)}


def _ghosts(ranges: TimeHistory, is_false: np.ndarray, speeds: np.ndarray,
            period: float) -> list[dict[str, float]]:
    ghosts = []
    for run in _runs(is_false):
        jumps = np.flatnonzero(np.abs(np.diff(ranges.value[run])) > _SAME_GHOST) + 1
        for first, *rest in map(list, np.split(run, jumps)):
            last = max(rest, default=first)
            ghosts.append({**_span(ranges.time[first], ranges.time[last] + period),
                           'range': round(float(ranges.value[first]), _DIGITS),
                           'speed': round(float(np.clip(speeds[first], -100, 100)), _DIGITS)})
    return ghosts


def sensor_keys(signals: Mapping[str, TimeHistory], recorded: RecordedCar) -> dict[str, Any]:
    """Return its rate and noise, and each false, missing or bad range during the steps."""
    start, end = recorded.time[[0, -1]]
    whole = signals['lead_range']
    period = whole.period or float(end - start)
    ranges = _within(whole, start, end)
    time, value = ranges
    steps = np.minimum(np.searchsorted(recorded.time, start + time - TOLERANCE),
                       len(recorded.time) - 1)
    gap = recorded.gap[steps]
    step = _resolution(whole.value)
    keys: dict[str, Any] = {'rate': round(1 / period, _DIGITS), 'range_step': step,
                            'range_noise': 0.0 if step else _noise(value)}
    speeds = recorded.speed[steps]  # of whatever each range is of
    if rate := signals.get('lead_range_rate'):
        keys['range_rate_noise'] = _noise(_within(rate, start, end).value)
        speeds = speeds + rate.at(start + time)
    else:
        keys['has_range_rate'] = False

    is_seen = np.isfinite(value) & (value >= 0.0)
    is_false = is_seen & (np.abs(np.where(is_seen, value, 0.0) - gap) > _FALSE)
    keys['ghosts'] = _ghosts(ranges, is_false, speeds, period)
    for key, is_so in (('dropouts', (value == np.inf) & np.isfinite(gap)),
                       ('bad_readings', ~is_seen & (value != np.inf))):
        keys[key] = [_span(time[run[0]], time[run[-1]] + period) for run in _runs(is_so)]
    edges = np.concatenate(([-period], time, [end - start + period]))
    keys['silences'] = [_span(edges[index] + period, edges[index + 1])
                        for index in np.flatnonzero(np.diff(edges) > _SILENT * period)]
    return {key: found for key, found in keys.items() if found or found is False}
