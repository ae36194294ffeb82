"""Find the samples of a recording that tell of a failed sensor, and not of the drive."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from carfollow_ros.control.health.monitor import FREEZE_TIME, Monitor
from carfollow_ros.control.health.object_check import RATE_FREEZE_TIME
from carfollow_ros.control.kinematics import MOST_BRAKING
from carfollow_ros.recording.contents import TimeHistory

SPEED_JUMP = 2.0  # m/s that noise or a slipping wheel may add to a change of speed
_MOVING = 0.1  # m/s; at rest any signal may repeat
_TOGETHER = 0.01  # s by which a range may follow its rate
_ENOUGH = 20  # samples, to tell a noise by
_TO_DEVIATION = 1.4826 / np.sqrt(6.0)  # of white noise, from its median second difference


def runs(is_so: np.ndarray) -> list[np.ndarray]:
    """Return the indices of each unbroken run."""
    indices = np.flatnonzero(is_so)
    return np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if len(indices) else []


def noise_of(signal: TimeHistory) -> float:
    """Return the standard deviation of what is no smooth motion, and no change of target."""
    values = signal.finite().value
    if len(values) < _ENOUGH:
        return 0.0
    return round(float(_TO_DEVIATION * np.median(np.abs(np.diff(values, 2)))), 3)


def false_zeros(speed: TimeHistory) -> np.ndarray:
    """Tell for each sample whether it is a zero that came sooner than any vehicle can stop."""
    time, value = speed
    is_false = np.zeros(len(time), bool)
    for run in runs(value == 0.0):
        if first := run[0]:
            possible = SPEED_JUMP + MOST_BRAKING * (time[first] - time[first - 1])
            is_false[run] = abs(value[first - 1]) > possible
    return is_false


def true_speed(speed: TimeHistory) -> TimeHistory:
    """Return the samples that are numbers, less any false zeros."""
    known = speed.finite()
    keep = ~false_zeros(known)
    return TimeHistory(known.time[keep], known.value[keep])


def frozen(name: str, signals: Mapping[str, TimeHistory]) -> np.ndarray:
    """Tell for each sample of a signal whether it has stuck, by the controller's own rule."""
    time, value = signals[name]
    is_moving = np.abs(signals['ego_speed'].at(time)) > _MOVING
    monitor = Monitor(0.0, RATE_FREEZE_TIME if name == 'lead_range_rate' else FREEZE_TIME)
    is_noticed = np.zeros(len(time), bool)
    is_measured = np.isfinite(value)
    if name == 'lead_range_rate' and (ranges := signals.get('lead_range')):
        # On a clear road a radar sends some constant for the rate.
        newest = np.searchsorted(ranges.time, time + _TOGETHER)
        is_measured &= np.append(np.nan, ranges.value)[newest] != np.inf
    for index in np.flatnonzero(is_measured).tolist():
        monitor.take(float(time[index]), float(value[index]), bool(is_moving[index]))
        is_noticed[index] = monitor.frozen
    is_frozen = np.zeros(len(time), bool)
    for run in runs(np.append(False, value[1:] == value[:-1])):
        is_frozen[run] = is_noticed[run].any()
    return is_frozen
