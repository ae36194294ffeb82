"""Forward collision warning: at the present accelerations, is an emergency due in a second?

With a noisy 17 Hz radar it comes 4 s before contact if 20 m/s is held towards a standing car, and
0.7 s or more before the takeover if a lead at 1.2 s brakes ever harder, by up to 3 m/s³. A lead
that stops at up to 2 m/s², at a time gap of 1 s or more, gives none.
"""

from __future__ import annotations

from math import inf, sqrt
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY, clamp, needed_braking, travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.demand import Demand
from carfollow_ros.control.tracking.kalman import Kalman

_HORIZON: Final = 1.0  # s
_SLIGHT: Final = 0.3  # of ordinary braking; no smaller need becomes an emergency so soon
_GROWTH: Final = 2.0  # s for which a lead's braking goes on growing ...
_BUILT_UP: Final = 3.5  # ... but by no more than this many times its lasting braking
_BRAKING_NOISE: Final = 2.5  # 1/s; times the deviation of a lead's speed: braking that may be noise
_HOLD: Final = 0.5  # s for which a warning outlasts its cause, so that it does not flicker


class CollisionWarning:
    """A threat must last `confirm_time`, as a false range rate does not."""

    def __init__(self) -> None:
        self._threat_for = 0.0  # s
        self._calm_for = inf  # s since the last cause

    def step(self, p: Parameters, dt: float, ego: Ego, demand: Demand, emergency: bool) -> bool:
        """Tell whether to warn. An `emergency` that is under way is warned of too."""
        if demand.need > _SLIGHT * demand.ordinary and _emergency_predicted(p, ego, demand):
            self._threat_for += dt
        else:
            self._threat_for = 0.0
        if emergency or self._threat_for > p.confirm_time:
            self._calm_for = 0.0
        else:
            self._calm_for += dt
        return self._calm_for < _HOLD


def _emergency_predicted(p: Parameters, ego: Ego, demand: Demand) -> bool:
    """Move both on at their present accelerations, and ask what braking is needed then."""
    target = demand.pressing
    if target is None or target.motion.disputed or ego.speed < UNDER_WAY * p.stop_speed:
        return False
    lead_braking = _predicted_braking(target.motion)
    distance, speed = travel(ego.speed, ego.acceleration, _HORIZON)
    lead_distance, lead_speed = travel(target.speed, -lead_braking, _HORIZON)
    room = target.gap + lead_distance - distance - p.minimum_gap
    if room <= 0.0:
        return speed > lead_speed
    return needed_braking(room, speed, lead_speed, lead_braking) > demand.ordinary


def _predicted_braking(motion: Kalman) -> float:
    """Return a lead's braking from now on (m/s², positive). A mere step is not carried on."""
    braking = max(-motion.acceleration - _BRAKING_NOISE * sqrt(motion.speed_variance), 0.0)
    growth = braking + motion.sustained
    return braking + clamp(_GROWTH * growth, 0.0, _BUILT_UP * max(-motion.lasting, 0.0))
