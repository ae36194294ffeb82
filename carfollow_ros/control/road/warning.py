"""Forward collision warning: would it be an emergency in a second, if nothing changed?"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY, needed_braking, travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.demand import Demand
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, Target, View

_HORIZON: Final = 1.2  # s; the vehicle's own response takes the first 0.4 of it
_SLIGHT: Final = 0.3  # of ordinary braking; no smaller need becomes an emergency so soon
_HOLD: Final = 0.5  # s for which a warning outlasts its cause, so that it does not flicker
_ONCOMING_TIME: Final = 3.5  # s to contact with what comes towards us
_ONCOMING_SPEED: Final = 1.0  # times `stop_speed`, beyond the doubt in its speed
_DOUBT: Final = 3.0  # standard deviations
_EVIDENCE: Final = 2.0  # times `confirm_time`; a false range rate swings back sooner


class CollisionWarning:
    """`step` brings `active` and `oncoming` up to date."""

    def __init__(self) -> None:
        self.active = False
        self.oncoming = False  # something will hit us even if we stand
        self._threat_for = 0.0  # s
        self._oncoming_for = 0.0  # s
        self._calm_for = inf  # s since the last cause

    def step(self, p: Parameters, dt: float, ego: Ego, view: View, demand: Demand,
             emergency: bool) -> None:
        """Take a step. An `emergency` that is under way is warned of too."""
        oncoming = False
        for target in view.targets:
            oncoming = oncoming or (target.speed < 0.0 and _will_hit_us(p, ego, target))
        self._oncoming_for = self._oncoming_for + dt if oncoming else 0.0
        self.oncoming = self._oncoming_for > _EVIDENCE * p.confirm_time

        threat = _emergency_foreseen(p, ego, demand)
        self._threat_for = self._threat_for + dt if threat else 0.0
        if emergency or self.oncoming or self._threat_for > p.confirm_time:
            self._calm_for = 0.0
        else:
            self._calm_for += dt
        self.active = self._calm_for < _HOLD


def _will_hit_us(p: Parameters, ego: Ego, target: Target) -> bool:
    """Tell whether a target in the path comes towards us, and is about to arrive."""
    in_path = target.probability >= CERTAIN or (target.on_course and target.probability >= LIKELY)
    if not in_path or target.track.coasting or target.motion.disputed:
        return False
    approach = -max(target.speed, target.mean_speed)
    doubt = _DOUBT * target.motion.speed_variance ** 0.5
    if approach < _ONCOMING_SPEED * p.stop_speed + doubt:
        return False
    distance, _ = travel(max(ego.speed, 0.0), min(ego.acceleration, 0.0), _ONCOMING_TIME)
    braking = max(target.motion.sustained, 0.0)  # its own
    its_distance, _ = travel(approach, -braking, _ONCOMING_TIME)
    return distance + its_distance > target.gap


def _emergency_foreseen(p: Parameters, ego: Ego, demand: Demand) -> bool:
    """Move both on at their present accelerations, and ask what braking is needed then."""
    target = demand.pressing
    if target is None or demand.need < _SLIGHT * demand.ordinary or target.motion.disputed:
        return False
    if ego.speed < UNDER_WAY * p.stop_speed:
        return False
    lead_braking = max(-target.motion.acceleration, 0.0)
    distance, speed = travel(ego.speed, ego.acceleration, _HORIZON)
    lead_distance, lead_speed = travel(target.speed, -lead_braking, _HORIZON)
    room = target.gap + lead_distance - distance - p.minimum_gap
    if room <= 0.0:
        return speed > lead_speed
    return needed_braking(room, speed, lead_speed, lead_braking) > demand.ordinary
