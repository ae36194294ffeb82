"""Will something that comes towards us hit us even if we stand? Then only the driver can help."""

from __future__ import annotations

from math import sqrt
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, Target, View

_TIME_TO_CONTACT: Final = 2.5  # s; any sooner, traffic in a narrow street has yet to make way
_DOUBT: Final = 3.0  # standard deviations by which its speed must exceed `stop_speed`
_EVIDENCE: Final = 2.0  # times `confirm_time`; a false range rate swings back sooner


class Oncoming:
    """It must have been coming for a moment, and be about to arrive."""

    def __init__(self) -> None:
        self._coming_for = 0.0  # s

    def step(self, p: Parameters, dt: float, ego: Ego, view: View) -> bool:
        """Tell whether to ask for a takeover."""
        coming = False
        arriving = False
        for target in view.targets:
            if target.speed < -p.stop_speed and is_coming(p, target):
                coming = True
                arriving = arriving or _is_arriving(ego, target)
        self._coming_for = self._coming_for + dt if coming else 0.0
        return arriving and self._coming_for > _EVIDENCE * p.confirm_time


def is_coming(p: Parameters, target: Target) -> bool:
    """Tell whether a target in the path plainly moves towards us, over the ground."""
    in_path = target.probability >= CERTAIN or (target.on_course and target.probability >= LIKELY)
    if not in_path or target.track.coasting or target.motion.disputed:
        return False
    approach = -max(target.speed, target.mean_speed)
    return approach > p.stop_speed + _DOUBT * sqrt(target.motion.speed_variance)


def _is_arriving(ego: Ego, target: Target) -> bool:
    """Each goes on braking as it does now."""
    distance, _ = travel(max(ego.speed, 0.0), min(ego.acceleration, 0.0), _TIME_TO_CONTACT)
    its_distance, _ = travel(-target.speed, -max(target.motion.sustained, 0.0), _TIME_TO_CONTACT)
    return distance + its_distance > target.gap
