"""Rebuild the cars ahead from a recording: which ranges are of which car, and where it was."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.sensor_faults import noise_of
from carfollow_ros.trace import Window

# The lengths are a car's, and scale with `target_jump`.
JUMP = 2.5  # m from one sample to the next, beyond the car's own motion: another target
_FASTEST = 45.0  # m/s at which a range can close
_SLIDE = 8.0  # m/s between the range's change and its rate: resampling between two targets
_SHORTEST = 0.45  # s; a target seen for less is a false range
_BRIDGE, _BRIDGE_MISS = 5.0, 4.0  # a car is the same after this long (s) if this near (m)
_NOISE_SPAN = 7.0  # standard deviations; two ranges differ by more less than once in a million
_CARS_TARGET_JUMP = 1.5  # m, the default
SMOOTHING = 1.0  # s over which a recorded quantity is differentiated


class LeadHistory(NamedTuple):
    """The true lead at each step."""

    position: np.ndarray  # m along the recorded car's path; +inf with no lead
    speed: np.ndarray  # NaN with no lead
    car: np.ndarray  # which car it is, from 1; 0 with no lead


def scale_of(target_jump: float) -> float:
    """Return a vehicle's lengths as a share of a car's."""
    return target_jump / _CARS_TARGET_JUMP


def slope(signal: TimeHistory, time: np.ndarray, window: float = SMOOTHING) -> np.ndarray:
    """Return the mean rate of change in a window (s) around each time."""
    first, last = signal.time[[0, -1]]
    early, late = (np.clip(time + side * window / 2, first, last) for side in (-1, 1))
    return (np.interp(late, *signal) - np.interp(early, *signal)) / np.maximum(late - early, 1e-9)


def slope_between(signal: TimeHistory, time: np.ndarray, holes: Sequence[Window]) -> np.ndarray:
    """Return `slope`, with no window across a hole: nobody knows when it changed in there."""
    cuts = [(hole.start + hole.end) / 2 for hole in holes]
    samples = np.searchsorted(signal.time, cuts)
    parts = map(TimeHistory, np.split(signal.time, samples), np.split(signal.value, samples))
    steps = np.split(time, np.searchsorted(time, cuts))
    return np.concatenate([slope(part, own) if len(part.time) else np.zeros(len(own))
                           for part, own in zip(parts, steps)])


def _stretches(gap: TimeHistory, rate: TimeHistory | None, scale: float,
               scatter: float) -> list[np.ndarray]:
    """Split the ranges into runs of one target, and return the indices of those that last."""
    dt, change = np.maximum(np.diff(gap.time), 1e-6), np.diff(gap.value)
    if not len(dt):
        return []
    if rate is not None:
        expected = rate.at(gap.time[1:])
    else:
        around = np.lib.stride_tricks.sliding_window_view(np.pad(change / dt, 4, mode='edge'), 9)
        expected = np.clip(np.median(around, axis=1), -_FASTEST, _FASTEST)
    miss = change - expected * dt
    jump = max(scale * JUMP, scatter)
    breaks = (np.abs(miss) > jump + 1.5 * dt * dt) | (dt > max(3 * gap.period, _SHORTEST))
    if rate is not None:
        drift = TimeHistory(gap.time, np.append(0.0, np.cumsum(np.where(breaks, 0.0, miss))))
        breaks |= np.abs(slope(drift, gap.time[1:])) > max(_SLIDE / 2, scatter / SMOOTHING)
    runs = np.split(np.arange(len(gap.time)), np.flatnonzero(breaks) + 1)
    return [run for run in runs if gap.time[run[-1]] - gap.time[run[0]] >= _SHORTEST]


def _travelled_by(when: np.ndarray, time: np.ndarray, travelled: np.ndarray) -> np.ndarray:
    """Return the car's place at any times. Beyond the steps, it keeps its speed at that end."""
    within = np.clip(when, time[0], time[-1])
    speed = slope(TimeHistory(time, travelled), within)
    return np.interp(within, time, travelled) + speed * (when - within)


class _Sighting(NamedTuple):
    """A time for which one car is the lead, its dropouts included."""

    car: int
    runs: list[np.ndarray]  # the indices of its ranges


def _line_at(path: TimeHistory, run: np.ndarray, end: int) -> tuple[float, float]:
    """Return a car's speed and place at one end of a run, by a line that noise hardly tilts."""
    since = path.time[run] - path.time[end]
    is_near = np.abs(since) <= max(SMOOTHING, float(np.abs(since[since != 0.0]).min()))
    speed, place = np.polyfit(since[is_near], path.value[run][is_near], 1)
    return float(speed), float(place)


def _is_same_car(path: TimeHistory, last: np.ndarray, run: np.ndarray, scale: float,
                 scatter: float) -> bool:
    """Tell whether the car of one run of samples could have got to where a later one begins."""
    pause = path.time[run[0]] - path.time[last[-1]]
    speed_then, left_at = _line_at(path, last, last[-1])
    speed_now, back_at = _line_at(path, run, run[0])
    miss = back_at - left_at - pause * (speed_then + speed_now) / 2
    allowed = scale * min(JUMP / 2 + pause, _BRIDGE_MISS)
    return bool(abs(miss) < max(allowed, scatter))


def _sightings(path: TimeHistory, runs: list[np.ndarray], scale: float,
               scatter: float) -> list[_Sighting]:
    """Give each run its car. One that comes back after a dropout or another target is known."""
    found: list[_Sighting] = []
    for run in runs:
        car = len(found) + 1
        for earlier in reversed(found):
            last = earlier.runs[-1]
            pause = path.time[run[0]] - path.time[last[-1]]
            if pause >= _BRIDGE:
                break
            seen_for = path.time[last[-1]] - path.time[earlier.runs[0][0]]
            if earlier is not found[-1] and seen_for < pause:
                continue  # a ghost that recurs is no car
            if _is_same_car(path, last, run, scale, scatter):
                car = earlier.car
                break
        if found and found[-1].car == car:
            found[-1].runs.append(run)
        else:
            found.append(_Sighting(car, [run]))
    return found


def rebuild(signals: dict[str, TimeHistory], time: np.ndarray,
            travelled: np.ndarray, scale: float) -> LeadHistory:
    """Place the leads on the path of the recorded car, which has `travelled` by each time."""
    gap, rate = signals['lead_range'].finite(), signals.get('lead_range_rate')
    gap = TimeHistory(gap.time[gap.value >= 0], gap.value[gap.value >= 0])
    where = gap.value + _travelled_by(gap.time, time, travelled)
    scatter = _NOISE_SPAN * noise_of(gap)  # m by which noise alone may part two ranges
    sightings = _sightings(TimeHistory(gap.time, where), _stretches(gap, rate, scale, scatter),
                           scale, scatter)
    leads = LeadHistory(np.full(len(time), np.inf), np.full(len(time), np.nan),
                        np.zeros(len(time), dtype=int))
    for number, runs in sightings:
        samples = np.concatenate(runs)
        path = TimeHistory(gap.time[samples], where[samples])
        # It keeps its last gap until the next range is due, or those steps would have no lead.
        steps = slice(*np.searchsorted(time, [path.time[0] - 2e-6, path.time[-1] + gap.period]))
        leads.speed[steps] = np.maximum(slope(path, time[steps]), 0.0)
        leads.position[steps] = np.where(time[steps] > path.time[-1],
                                         travelled[steps] + gap.value[samples[-1]],
                                         np.interp(time[steps], *path))
        leads.car[steps] = number
    return leads
