"""The metrics of a line of cars: each car's own, and the worst of them."""

from __future__ import annotations

from collections.abc import Sequence
from math import nan

import numpy as np

from carfollow_ros.analysis.metrics import amplification, measure
from carfollow_ros.trace import Trace

_LEAST = ('min_gap', 'min_time_to_collision', 'min_command', 'takeover_time')
_LAST = ('amplification', 'final_gap', 'final_speed')


def car_metrics(traces: Sequence[Trace], since: float) -> list[dict[str, float]]:
    """Measure each car. Amplification is against the platoon's leader, from a time on."""
    time, leader = traces[0]['time'], traces[0]['lead_speed']
    late, cars = time >= since, []
    for trace in traces:
        gap = trace['gap'][late]
        gap = gap[np.isfinite(gap)]
        cars.append({**measure(trace), 'mean_gap': float(gap.mean()) if len(gap) else nan,
                     'amplification': amplification(time, trace['speed'], leader, since)})
    return cars


def overall(cars: Sequence[dict[str, float]]) -> dict[str, float]:
    """Return the worst value of each metric, the mean gap, and the last car's final values."""
    def combine(name: str) -> float:
        values = [car[name] for car in cars]
        if name == 'mean_gap':
            return float(np.mean(values))
        return values[-1] if name in _LAST else min(values) if name in _LEAST else max(values)
    return {name: combine(name) for name in cars[0]}
