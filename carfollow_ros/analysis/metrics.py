"""Reduce a trace to the figures that a report shows and a scenario may set limits on."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis import iso_limits
from carfollow_ros.trace import State, Trace

JERK_WINDOW = 1.0  # s, the averaging that ISO 15622 uses
SETTLED_GAP, SETTLED_SPEED = 0.5, 0.2  # m and m/s
BRAKING = 0.3  # m/s²; more than noise asks for
_CLOSING = 1e-3  # m/s; any slower, and there is no time to collision
_HOLE = 0.5  # s between two steps, where a replay has skipped what was not recorded


class Metric(NamedTuple):
    """How a figure is shown and what it means."""

    label: str
    unit: str
    meaning: str


METRICS = {
    'min_gap': Metric('Minimum gap', 'm', 'Minimum true gap to a lead.'),
    'min_time_to_collision': Metric(
        'Minimum time to collision', 's', 'Minimum time to collision (TTC).'),
    'peak_braking': Metric('Peak braking', 'm/s²', 'Largest deceleration, positive.'),
    'peak_jerk': Metric('Peak jerk', 'm/s³', 'Largest jerk, averaged over 1 s.'),
    'settling_time': Metric(
        'Settling time', 's', f'Time until the gap error stays within {SETTLED_GAP} m and the '
        f'speed error within {SETTLED_SPEED} m/s.'),
    'final_gap': Metric('Final gap', 'm', 'Gap at the end.'),
    'mean_gap': Metric('Mean gap', 'm', 'Mean gap while there is a lead.'),
    'peak_acceleration': Metric('Peak acceleration', 'm/s²', 'Largest acceleration.'),
    'braking_jerk': Metric('Braking jerk', 'm/s³', 'Largest negative jerk, averaged over 1 s.'),
    'min_command': Metric('Lowest command', 'm/s²', 'Lowest commanded acceleration.'),
    'max_command': Metric('Highest command', 'm/s²', 'Highest commanded acceleration.'),
    'max_ego_speed': Metric('Top speed', 'm/s', 'Highest speed.'),
    'final_speed': Metric('Final speed', 'm/s', 'Speed at the end.'),
    'speed_lost': Metric('Speed lost', 'm/s', 'Initial speed minus the lowest.'),
    'takeover_time': Metric('First takeover', 's', 'Time of the first takeover request.'),
    'amplification': Metric(
        'Amplification', 'ratio', "Standard deviation of the last car's acceleration, divided by "
        "the leader's."),
    'no_lead_fraction': Metric('No lead', 'share', 'Samples with no lead.'),
    'duration': Metric('Duration', 's', 'Length of the run.'),
    'rollback': Metric('Rollback', 'm', 'Largest distance rolled back.'),
    'iso_deceleration': Metric(
        'Deceleration / ISO limit', 'share',
        "Peak 2 s mean deceleration, divided by ISO 15622's speed-dependent limit."),
    'iso_acceleration': Metric(
        'Acceleration / ISO limit', 'share', 'The same for acceleration.'),
    'iso_jerk': Metric(
        'Braking jerk / ISO limit', 'share', 'The same for `braking_jerk`.'),
    'time_gap_at_braking': Metric(
        'Time gap at braking', 's', f'Time gap when braking first exceeds {BRAKING} m/s²; 0 if it '
        'never does.'),
}
LOWER_IS_WORSE = ('min_gap', 'min_time_to_collision', 'min_command', 'takeover_time', 'mean_gap',
                  'final_gap', 'time_gap_at_braking')
# In open loop the other metrics describe the recorded car.
OF_THE_COMMANDS = ('min_command', 'max_command', 'takeover_time')
_LAST = ('amplification', 'final_gap', 'final_speed')  # a platoon's are its last car's


def least(values: np.ndarray) -> float:
    """Return the least value that is not NaN; +inf if there is none."""
    return float(np.min(values[~np.isnan(values)], initial=inf))


def change_over(time: np.ndarray, values: np.ndarray, window: float) -> np.ndarray:
    """Return the mean rate of change over the window that ends at each step, or since a hole."""
    steps = np.diff(time)
    after_hole = np.flatnonzero(steps > max(_HOLE, 2 * least(steps))) + 1
    starts = np.append(-inf, time[after_hole])
    start = starts[np.searchsorted(starts, time, side='right') - 1]
    return (values - np.interp(np.maximum(time - window, start), time, values)) / window


def amplification(time: np.ndarray, speed: np.ndarray, leader: np.ndarray, since: float) -> float:
    """Compare a car's accelerations with a leader's; NaN unless there is one whose speed varies."""
    late = time >= since + JERK_WINDOW
    if not late.any() or np.isnan(leader).any():
        return nan
    own, leaders = (float(change_over(time, v, JERK_WINDOW)[late].std()) for v in (speed, leader))
    return own / leaders if leaders > 1e-9 else nan


def rolled_back(time: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """Go by the speed, since a replay's position starts anew after a hole in the recording."""
    driven = np.append(0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2))
    return np.maximum.accumulate(driven) - driven


def _settling_time(trace: Trace) -> float:
    """The speed error is against the lead's speed or, while cruising, the desired speed."""
    gap, speed = trace['gap'], trace['speed']
    # Behind a lead that is faster than the set speed, the desired speed is all there is to reach.
    following = (np.abs(gap - trace['desired_gap']) <= SETTLED_GAP) & (
        np.abs(trace['lead_speed'] - speed) <= SETTLED_SPEED)
    cruising = ~(trace['lead_speed'] <= speed + SETTLED_SPEED) & (
        np.abs(trace['desired_speed'] - speed) <= SETTLED_SPEED) & (
        np.array(trace.modes) == 'cruise')
    unsettled = np.flatnonzero(~(following | cruising))
    first = unsettled[-1] + 1 if len(unsettled) else 0
    return float(trace['time'][first]) if first < len(trace) else inf


def _motion_series(time: np.ndarray, gap: np.ndarray, speed: np.ndarray, acceleration: np.ndarray,
                   lead_speed: np.ndarray) -> dict[str, np.ndarray]:
    closing = speed - lead_speed
    approaching = closing > _CLOSING
    jerk = change_over(time, acceleration, JERK_WINDOW)
    deceleration = -change_over(time, speed, iso_limits.DECELERATION_WINDOW)
    return {
        'min_gap': gap,
        'min_time_to_collision': np.divide(gap, closing, np.full(len(gap), inf), where=approaching),
        'peak_braking': -acceleration,
        'peak_jerk': np.abs(jerk),
        'peak_acceleration': acceleration,
        'braking_jerk': -jerk,
        'max_ego_speed': speed,
        'speed_lost': speed[0] - speed,
        'iso_deceleration': iso_limits.DECELERATION.shares(speed, deceleration),
        'iso_acceleration': iso_limits.ACCELERATION.shares(speed, acceleration),
        'iso_jerk': iso_limits.JERK.shares(speed, -jerk),
    }


def _series(trace: Trace) -> dict[str, np.ndarray]:
    """Return the value at each step of every metric that is the worst of such values."""
    time = trace['time']
    speed = trace['speed'] if trace.signed_speed is None else trace.signed_speed[:len(trace)]
    return {**_motion_series(time, *(trace[name] for name in State._fields[:4])),
            'min_command': trace['command'], 'max_command': trace['command'],
            'rollback': rolled_back(time, speed)}


def _worst(series: dict[str, np.ndarray]) -> dict[str, float]:
    found = {}
    for name, values in series.items():
        found[name] = least(values) if name in LOWER_IS_WORSE else -least(-values)
        if name not in (*LOWER_IS_WORSE, 'max_command', 'max_ego_speed'):  # the rest are amounts
            found[name] = max(0.0, found[name])
    return found


def _of_whole_drive(gap: np.ndarray, speed: np.ndarray) -> dict[str, float]:
    led = np.isfinite(gap)
    return {'final_gap': float(gap[-1]), 'mean_gap': float(gap[led].mean()) if led.any() else inf,
            'final_speed': float(speed[-1])}


def motion_metrics(time: np.ndarray, gap: np.ndarray, speed: np.ndarray, acceleration: np.ndarray,
                   lead_speed: np.ndarray) -> dict[str, float]:
    """Compute the metrics that need no controller, and so also suit a recorded car."""
    return {**_worst(_motion_series(time, gap, speed, acceleration, lead_speed)),
            **_of_whole_drive(gap, speed)}


def _first_braking(trace: Trace, since: float) -> int | None:
    steps = np.flatnonzero((trace['time'] >= since) & (trace['acceleration'] < -BRAKING)
                           & (trace['speed'] > 0.0))
    return int(steps[0]) if len(steps) else None


def _time_gap_at_braking(trace: Trace, since: float) -> float:
    step = _first_braking(trace, since)
    return 0.0 if step is None else float(trace['gap'][step] / trace['speed'][step])


def _takeover_time(trace: Trace) -> float:
    return least(trace['time'][trace['takeover'] > 0])


def measure(trace: Trace) -> dict[str, float]:
    """Compute every metric. That of an event that never occurred, such as a takeover, is +inf."""
    metrics = dict.fromkeys(METRICS, nan)
    if not len(trace):
        return metrics
    time = trace['time']
    ranges = trace['lead_range'][trace.sampled('lead_range')]
    if trace.traffic:  # a list has no range of its own, so the chosen lead's stands in
        listed = np.array([traffic.objects is not None for traffic in trace.traffic])
        ranges = np.nan_to_num(trace['tracked_range'][listed], nan=inf, posinf=inf)
    return {
        **metrics,
        **_worst(_series(trace)),
        **_of_whole_drive(trace['gap'], trace['speed']),
        'settling_time': _settling_time(trace),
        'takeover_time': _takeover_time(trace),
        'no_lead_fraction': float(np.mean(ranges == inf)) if len(ranges) else 0.0,
        'duration': float(time[-1] - time[0]),
        'time_gap_at_braking': _time_gap_at_braking(trace, 0.0),
    }


def time_of(metric: str, trace: Trace, since: float = 0.0) -> float | None:
    """Return when a metric took its value; `None` if it is of the whole drive, or never came."""
    if not len(trace):
        return None
    time = trace['time']
    if (values := _series(trace).get(metric)) is not None:
        if not np.isfinite(values).any():
            return None
        worst = np.nanargmin(values) if metric in LOWER_IS_WORSE else np.nanargmax(values)
        return float(time[worst])
    braking = _first_braking(trace, since)
    moment = {'final_gap': time[-1], 'final_speed': time[-1], 'duration': time[-1],
              'settling_time': _settling_time(trace), 'takeover_time': _takeover_time(trace),
              'time_gap_at_braking': inf if braking is None else time[braking]}.get(metric, inf)
    return float(moment) if moment < inf else None


def car_metrics(traces: Sequence[Trace], since: float) -> list[dict[str, float]]:
    """Measure each car. Amplification is against the platoon's leader, from a time on."""
    time, leader = traces[0]['time'], traces[0]['lead_speed']
    late, cars = time >= since, []
    for trace in traces:
        gap = trace['gap'][late]
        gap = gap[np.isfinite(gap)]
        cars.append({**measure(trace), 'mean_gap': float(gap.mean()) if len(gap) else nan,
                     'time_gap_at_braking': _time_gap_at_braking(trace, since),
                     'amplification': amplification(time, trace['speed'], leader, since)})
    return cars


def deciding_car(metric: str, cars: Sequence[dict[str, float]]) -> int:
    """Return the index of the car whose value stands for the platoon: the worst, or the last."""
    if metric in _LAST:
        return len(cars) - 1
    worst = min if metric in LOWER_IS_WORSE else max
    return worst(range(len(cars)), key=lambda index: cars[index][metric])


def overall(cars: Sequence[dict[str, float]]) -> dict[str, float]:
    """Return the worst value of each metric, the mean gap, and the last car's final values."""
    return {**{name: cars[deciding_car(name, cars)][name] for name in cars[0]},
            'mean_gap': float(np.mean([car['mean_gap'] for car in cars]))}
