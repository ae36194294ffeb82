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
_HOLE = 0.5  # s between two steps, where a replay has skipped what was not recorded


class Metric(NamedTuple):
    """How a figure is shown and what it means."""

    label: str
    unit: str
    meaning: str


METRICS = {
    'min_gap': Metric('Least gap', 'm', 'Least true gap to a real lead.'),
    'min_time_to_collision': Metric(
        'Least time to collision', 's', 'Least gap over closing speed, while closing.'),
    'peak_braking': Metric('Peak braking', 'm/s²', "The car's largest deceleration, positive."),
    'peak_jerk': Metric('Peak jerk', 'm/s³', 'Largest change of acceleration in 1 s, either way.'),
    'settling_time': Metric(
        'Settling time', 's', f'From then on the gap is within {SETTLED_GAP} m of the desired one '
        f"and the speed within {SETTLED_SPEED} m/s of the lead's (with no lead, of the desired)."),
    'final_gap': Metric('Final gap', 'm', 'Gap at the end.'),
    'mean_gap': Metric('Mean gap', 'm', 'Mean gap while there is a lead.'),
    'peak_acceleration': Metric('Peak acceleration', 'm/s²', "The car's largest acceleration."),
    'braking_jerk': Metric('Braking jerk', 'm/s³', 'Largest fall of acceleration in 1 s.'),
    'min_command': Metric('Lowest command', 'm/s²', 'Most negative commanded acceleration.'),
    'max_command': Metric('Highest command', 'm/s²', 'Most positive commanded acceleration.'),
    'max_ego_speed': Metric('Top speed', 'm/s', 'Highest speed of the car.'),
    'final_speed': Metric('Final speed', 'm/s', 'Speed at the end.'),
    'speed_lost': Metric('Speed lost', 'm/s', 'First speed minus the lowest.'),
    'takeover_time': Metric('First takeover', 's', 'When a takeover was first asked for.'),
    'amplification': Metric(
        'Amplification', 'ratio', "Standard deviation of the last car's acceleration over 1 s, "
        "over that of the leader's."),
    'no_lead_fraction': Metric('No lead', 'share', 'Share of the range samples that saw no lead.'),
    'duration': Metric('Duration', 's', 'Time from the first step to the last.'),
    'rollback': Metric('Rollback', 'm', 'The most that the car came back from its furthest point.'),
    'iso_deceleration': Metric(
        "Deceleration, of ISO's limit", 'share', "The most of ISO 15622's limit that the mean over "
        '2 s takes: 5 m/s² up to 5 m/s, falling to 3.5 at 20 m/s.'),
    'iso_acceleration': Metric(
        "Acceleration, of ISO's limit", 'share', 'The same of acceleration: 4 to 2 m/s².'),
    'iso_jerk': Metric(
        "Braking jerk, of ISO's limit", 'share', 'The same of `braking_jerk`: 5 to 2.5 m/s³.'),
    'time_gap_at_braking': Metric(
        'Time gap at braking', 's', f'Gap over speed when the car first slows by {BRAKING} m/s², '
        'from `measure_from` on; 0 if it never does.'),
}
LOWER_IS_WORSE = ('min_gap', 'min_time_to_collision', 'min_command', 'takeover_time', 'mean_gap',
                  'final_gap', 'time_gap_at_braking')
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


def rollback(time: np.ndarray, speed: np.ndarray) -> float:
    """Go by the speed, since a replay's position starts anew after a hole in the recording."""
    driven = np.append(0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2))
    return float(np.max(np.maximum.accumulate(driven) - driven))


def _settling_time(trace: Trace) -> float:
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


def motion_metrics(time: np.ndarray, gap: np.ndarray, speed: np.ndarray, acceleration: np.ndarray,
                   lead_speed: np.ndarray) -> dict[str, float]:
    """Compute the metrics that need no controller, and so also suit a recorded car."""
    closing = speed - lead_speed
    approaching, led = closing > 1e-3, np.isfinite(gap)
    jerk = change_over(time, acceleration, JERK_WINDOW)
    deceleration = -change_over(time, speed, iso_limits.DECELERATION_WINDOW)
    return {
        'min_gap': least(gap),
        'min_time_to_collision': least(gap[approaching] / closing[approaching]),
        'peak_braking': max(0.0, -least(acceleration)),
        'peak_jerk': max(0.0, -least(-np.abs(jerk))),
        'final_gap': float(gap[-1]),
        'mean_gap': float(gap[led].mean()) if led.any() else inf,
        'peak_acceleration': max(0.0, -least(-acceleration)),
        'braking_jerk': max(0.0, -least(jerk)),
        'max_ego_speed': -least(-speed),
        'final_speed': float(speed[-1]),
        'speed_lost': float(speed[0]) - least(speed),
        'iso_deceleration': iso_limits.DECELERATION.most_used(speed, deceleration),
        'iso_acceleration': iso_limits.ACCELERATION.most_used(speed, acceleration),
        'iso_jerk': iso_limits.JERK.most_used(speed, -jerk),
    }


def _time_gap_at_braking(trace: Trace, since: float) -> float:
    speed = trace['speed']
    steps = np.flatnonzero((trace['time'] >= since) & (trace['acceleration'] < -BRAKING)
                           & (speed > 0.0))
    return float(trace['gap'][steps[0]] / speed[steps[0]]) if len(steps) else 0.0


def measure(trace: Trace) -> dict[str, float]:
    """Compute every metric. One that never came about, such as a takeover, is +inf."""
    metrics = dict.fromkeys(METRICS, nan)
    if not len(trace):
        return metrics
    time, command = trace['time'], trace['command']
    ranges = trace['lead_range'][trace.sampled('lead_range')]
    if trace.traffic:  # a list has no range of its own, so the chosen lead's stands in
        listed = np.array([traffic.objects is not None for traffic in trace.traffic])
        ranges = np.nan_to_num(trace['tracked_range'][listed], nan=inf, posinf=inf)
    return {
        **metrics,
        **motion_metrics(time, *(trace[name] for name in State._fields[:4])),
        'settling_time': _settling_time(trace),
        'min_command': least(command),
        'max_command': -least(-command),
        'takeover_time': least(time[trace['takeover'] > 0]),
        'no_lead_fraction': float(np.mean(ranges == inf)) if len(ranges) else 0.0,
        'duration': float(time[-1] - time[0]),
        'time_gap_at_braking': _time_gap_at_braking(trace, 0.0),
        'rollback': rollback(time, trace['speed']),
    }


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


def overall(cars: Sequence[dict[str, float]]) -> dict[str, float]:
    """Return the worst value of each metric, the mean gap, and the last car's final values."""
    def combine(name: str) -> float:
        values = [car[name] for car in cars]
        if name == 'mean_gap':
            return float(np.mean(values))
        worst = min if name in LOWER_IS_WORSE else max
        return values[-1] if name in _LAST else worst(values)
    return {name: combine(name) for name in cars[0]}
