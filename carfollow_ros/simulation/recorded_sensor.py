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
_FASTEST = 100.0  # m/s that a ghost may have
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
    """Return the usual step of a signal that mostly repeats; 0 for any other."""
    changes = np.round(np.abs(np.diff(values[np.isfinite(values)])), _DIGITS)
    steps, counts = np.unique(changes[changes > 0.0], return_counts=True)
    if not _ENOUGH <= counts.sum() < len(changes) / 2:
        return 0.0
    step = float(steps[counts.argmax()])
    return step if step >= _LEAST_STEP else 0.0


def _runs(is_so: np.ndarray) -> list[np.ndarray]:
    """Return the indices of each unbroken run."""
    indices = np.flatnonzero(is_so)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []


def _rounded(value: float) -> float:
    return round(float(value), _DIGITS)


def _span(start: float, end: float) -> dict[str, float]:
    return {'start': _rounded(max(start, 0.0)), 'end': _rounded(end)}


def _ghosts(ranges: TimeHistory, is_false: np.ndarray, rates: np.ndarray, speeds: np.ndarray,
            period: float) -> list[dict[str, float]]:
    """A ghost keeps its speed, so another takes over where the false ranges leave its track."""
    time, value = ranges
    ghosts: list[dict[str, float]] = []
    for run in _runs(is_false):
        first = None
        for index in run:
            if first is None or abs(value[first] + rates[first] * (time[index] - time[first])
                                    - value[index]) > _FALSE:
                first = index
                speed = np.clip(speeds[first] + rates[first], -_FASTEST, _FASTEST)
                ghosts.append({'range': _rounded(value[first]), 'speed': _rounded(speed)})
            ghosts[-1].update(_span(time[first], time[index] + period))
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
    rates = np.zeros(len(time))
    if rate := signals.get('lead_range_rate'):
        keys['range_rate_noise'] = _noise(_within(rate, start, end).value)
        rates = rate.at(start + time)
    else:
        keys['has_range_rate'] = False

    is_seen = np.isfinite(value) & (value >= 0.0)
    is_false = is_seen & (np.abs(np.where(is_seen, value, 0.0) - gap) > _FALSE + step)
    keys['ghosts'] = _ghosts(ranges, is_false, rates, recorded.speed[steps], period)
    for key, is_so in (('dropouts', (value == np.inf) & np.isfinite(gap)),
                       ('bad_readings', ~is_seen & (value != np.inf))):
        keys[key] = [_span(time[run[0]], time[run[-1]] + period) for run in _runs(is_so)]
    edges = np.concatenate(([-period], time, [end - start + period]))
    keys['silences'] = [_span(edges[index] + period, edges[index + 1])
                        for index in np.flatnonzero(np.diff(edges) > _SILENT * period)]
    return {key: found for key, found in keys.items() if found or found is False}
