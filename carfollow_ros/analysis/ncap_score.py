"""Euro NCAP's score for one run of adaptive cruise control: 1, 0.5 or 0."""

from __future__ import annotations

import numpy as np

from carfollow_ros.trace import Trace

_KMH = 1 / 3.6  # m/s
_MATCHED = 2 * _KMH  # of closing speed may be left, for a full score
_REDUCTION_FOR_HALF = 15 * _KMH
_REDUCTION_FOR_VULNERABLE = 30 * _KMH  # gives a full score before a pedestrian or cyclist
_EMERGENCY = 5.0  # m/s²; speed lost from the first harder braking on does not count


def score(trace: Trace, hazard: float, collided: bool, target_speed: float,
          is_vulnerable: bool) -> float:
    """Score a run from the time of its hazard. `target_speed` (m/s) is the target's last."""
    late = trace['time'] >= hazard
    speed = trace['speed'][late]
    emergency = np.flatnonzero(trace['acceleration'][late] < -_EMERGENCY)
    if not len(speed):
        return 0.0
    if not (collided or len(emergency)):
        return 1.0
    left = speed[emergency[0] if len(emergency) else -1]
    lost = speed[0] - left
    if left - target_speed <= _MATCHED or (is_vulnerable and lost > _REDUCTION_FOR_VULNERABLE):
        return 1.0
    return 0.5 if lost > _REDUCTION_FOR_HALF else 0.0
