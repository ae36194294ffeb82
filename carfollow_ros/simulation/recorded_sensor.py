"""Describe a recording's range sensor in the keys of a scenario's `radar`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from carfollow_ros.analysis.result import RecordedCar
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.sensor_faults import false_zeros, frozen, noise_of, runs
from carfollow_ros.simulation.timetable import TOLERANCE

_DIGITS = 3
_FALSE = 1.0  # m from a car's lead, beyond which a range is of something else
_SILENT = 3.0  # periods with no sample
_BRIEF = 0.25  # s; a shorter pause is jitter
_FASTEST = 100.0  # m/s that a ghost may have
_LEAST_STEP = 0.05  # m; a finer resolution is lost in the noise
_ENOUGH = 20  # samples, to tell a resolution by


def _within(signal: TimeHistory, start: float, end: float) -> TimeHistory:
    keep = (signal.time >= start - TOLERANCE) & (signal.time <= end + TOLERANCE)
    return TimeHistory(signal.time[keep] - start, signal.value[keep])


def _resolution(values: np.ndarray) -> float:
    """Return the usual step of a signal that mostly repeats; 0 for any other."""
    changes = np.round(np.abs(np.diff(values[np.isfinite(values)])), _DIGITS)
    steps, counts = np.unique(changes[changes > 0.0], return_counts=True)
    if not _ENOUGH <= counts.sum() < len(changes) / 2:
        return 0.0
    step = float(steps[counts.argmax()])
    return step if step >= _LEAST_STEP else 0.0


def _rounded(value: float) -> float:
    return round(float(value), _DIGITS)


def _span(start: float, end: float) -> dict[str, float]:
    return {'start': _rounded(max(start, 0.0)), 'end': _rounded(end)}


def _ghosts(ranges: TimeHistory, is_false: np.ndarray, rates: np.ndarray, speeds: np.ndarray,
            period: float, off: float) -> list[dict[str, float]]:
    """A ghost keeps its speed, so another takes over where the false ranges leave its track."""
    time, value = ranges
    ghosts: list[dict[str, float]] = []
    for run in runs(is_false):
        first = None
        for index in run:
            if first is None or abs(value[first] + rates[first] * (time[index] - time[first])
                                    - value[index]) > off:
                first = index
                speed = np.clip(speeds[first] + rates[first], -_FASTEST, _FASTEST)
                ghosts.append({'range': _rounded(value[first]), 'speed': _rounded(speed)})
            ghosts[-1].update(_span(time[first], time[index] + period))
    return ghosts


def _spans(signal: TimeHistory, is_so: np.ndarray, recorded: RecordedCar) -> list[dict[str, float]]:
    """Return the stretches of the steps in which a signal's samples are so."""
    time, marks = _within(TimeHistory(signal.time, is_so), *recorded.time[[0, -1]])
    return [_span(time[run[0]], time[run[-1]] + signal.period) for run in runs(marks)]


def pauses(signal: TimeHistory, recorded: RecordedCar) -> list[dict[str, float]]:
    """Return the stretches of the steps in which a signal has no samples."""
    start, end = recorded.time[[0, -1]]
    period = signal.period or float(end - start)
    edges = np.concatenate(([-period], _within(signal, start, end).time, [end - start + period]))
    return [_span(edges[index] + period, edges[index + 1])
            for index in np.flatnonzero(np.diff(edges) > max(_SILENT * period, _BRIEF))]


def sensor_keys(signals: Mapping[str, TimeHistory], recorded: RecordedCar,
                scale: float) -> dict[str, Any]:
    """Return the rate and noise, and each false, missing, frozen or bad reading of the steps."""
    start, end = recorded.time[[0, -1]]
    whole, speed = signals['lead_range'], signals['ego_speed']
    period = whole.period or float(end - start)
    ranges = _within(whole, start, end)
    time, value = ranges
    steps = np.minimum(np.searchsorted(recorded.time, start + time - TOLERANCE),
                       len(recorded.time) - 1)
    gap = recorded.gap[steps]
    step = _resolution(whole.value)
    keys: dict[str, Any] = {
        'rate': _rounded(1 / period), 'range_step': step,
        'range_noise': 0.0 if step else noise_of(whole), 'speed_noise': noise_of(speed),
        'silences': pauses(whole, recorded),
        'frozen_range': _spans(whole, frozen('lead_range', signals), recorded),
        'frozen_speed': _spans(speed, frozen('ego_speed', signals), recorded),
        'zero_speed': _spans(speed, false_zeros(speed), recorded)}
    rates = np.zeros(len(time))
    if rate := signals.get('lead_range_rate'):
        keys['range_rate_noise'] = noise_of(rate)
        keys['frozen_range_rate'] = _spans(rate, frozen('lead_range_rate', signals), recorded)
        rates = rate.at(start + time)
    else:
        keys['has_range_rate'] = False

    is_seen = np.isfinite(value) & (value >= 0.0)
    off = scale * _FALSE + step
    is_false = is_seen & (np.abs(np.where(is_seen, value, 0.0) - gap) > off)
    keys['ghosts'] = _ghosts(ranges, is_false, rates, recorded.speed[steps], period, off)
    for key, is_so in (('dropouts', (value == np.inf) & np.isfinite(gap)),
                       ('bad_readings', ~is_seen & (value != np.inf))):
        keys[key] = [_span(time[run[0]], time[run[-1]] + period) for run in runs(is_so)]
    return {key: found for key, found in keys.items() if found or found is False}
