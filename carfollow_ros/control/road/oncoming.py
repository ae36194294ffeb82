"""Will something that comes towards us hit us even if we stand? Then only the driver can help."""

from __future__ import annotations

from math import sqrt
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import AT_REST, travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, Target, View

_TIME_TO_CONTACT: Final = 2.5  # s; any sooner, traffic in a narrow street has yet to make way
_DOUBT: Final = 3.0  # standard deviations by which its speed must exceed the least
_EVIDENCE: Final = 2.0  # times `confirm_time`; a false range rate swings back sooner


class Oncoming:
    """It must have been coming for a moment, and be about to arrive."""

    def __init__(self) -> None:
        self._coming_for = 0.0  # s

    def is_sure(self, p: Parameters) -> bool:
        """Tell whether something has been coming for a moment, however far away it is."""
        return self._coming_for > _EVIDENCE * p.confirm_time

    def step(self, p: Parameters, dt: float, ego: Ego, view: View) -> bool:
        """Tell whether to ask for a takeover."""
        coming = False
        arriving = False
        # On the move, an error in our own speed makes what stands seem to creep.
        least = AT_REST * p.stop_speed if ego.at_rest else p.stop_speed
        for target in view.targets:
            if target.speed < -least and is_coming(target, least):
                coming = True
                arriving = arriving or _is_arriving(ego, target)
        self._coming_for = self._coming_for + dt if coming else 0.0
        return arriving and self.is_sure(p)


def is_coming(target: Target, least: float) -> bool:
    """Tell whether a target in the path plainly moves towards us at over `least` m/s."""
    in_path = target.probability >= CERTAIN or (target.on_course and target.probability >= LIKELY)
    if not in_path or target.track.coasting or target.motion.disputed:
        return False
    approach = -max(target.speed, target.mean_speed)
    return approach > least + _DOUBT * sqrt(target.motion.speed_variance)


def _is_arriving(ego: Ego, target: Target) -> bool:
    """Each goes on braking as it does now."""
    distance, _ = travel(max(ego.speed, 0.0), min(ego.acceleration, 0.0), _TIME_TO_CONTACT)
    its_distance, _ = travel(-target.speed, -max(target.motion.sustained, 0.0), _TIME_TO_CONTACT)
    return distance + its_distance > target.gap
