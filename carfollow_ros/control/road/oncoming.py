"""Ask for a takeover if an oncoming object would hit us even at a standstill."""

from __future__ import annotations

from math import nan, sqrt
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, Target, View

_TIME_TO_CONTACT: Final = 2.5  # s; any sooner, traffic in a narrow street has yet to make way
_DEVIATIONS: Final = 3.0  # standard deviations by which its speed must exceed the least
_CREEP_TIME: Final = 6.0  # s over which the usual gap is taken
_SETTLING: Final = 0.06  # of `standstill_gap` may be lost as two vehicles settle on their springs
_PERSISTENCE: Final = 2.0  # times `confirm_time`; a false range rate swings back sooner


class Oncoming:
    """It must have been coming for a moment, and be about to arrive.

    While we stand, the gap itself shows an approach that is too slow to show as a speed.
    """

    def __init__(self) -> None:
        self._coming_for = 0.0  # s
        self.gap_lost = 0.0  # m beyond the noise; the most that it has been since we came to rest
        self._lead = nan  # the number of the nearest target, while we stand
        self._usual_gap = 0.0  # m to it, over the last seconds

    def step(self, p: Parameters, dt: float, ego: Ego, view: View) -> bool:
        """Tell whether to ask for a takeover."""
        coming = False
        arriving = False
        for target in view.targets:
            if target.speed < -p.stop_speed and is_coming(target, p.stop_speed):
                coming = True
                arriving = arriving or _is_arriving(ego, target)
        self._coming_for = self._coming_for + dt if coming else 0.0
        creeps_up = self._creeps_up(p, dt, ego, view.nearest)
        return creeps_up or (arriving and self._coming_for > _PERSISTENCE * p.confirm_time)

    def _creeps_up(self, p: Parameters, dt: float, ego: Ego, lead: Target | None) -> bool:
        """Tell whether the gap, while we stand, has shrunk and is about to close."""
        if not ego.at_rest:
            self.gap_lost = 0.0
            self._lead = nan
            return False
        if lead is None:
            return False
        if lead.number != self._lead:
            self._lead = lead.number
            self._usual_gap = lead.gap
        self._usual_gap += (lead.gap - self._usual_gap) * dt / (_CREEP_TIME + dt)
        noise = _DEVIATIONS * sqrt(max(lead.motion.gap_variance, 0.0))
        lost = self._usual_gap - lead.gap - noise - _SETTLING * p.standstill_gap
        self.gap_lost = max(self.gap_lost, lost)
        return lost > 0.0 and _approach(lead) * _TIME_TO_CONTACT > lead.gap


def is_coming(target: Target, least: float) -> bool:
    """Tell whether a target in the path clearly moves towards us at over `least` m/s.

    A wrong-way driver could still steer aside, but so could ours, and needs the time for it.
    """
    aimed_at_us = target.on_course or target.keeps_to_path
    in_path = target.probability >= CERTAIN or (aimed_at_us and target.probability >= LIKELY)
    if not in_path or target.track.coasting or target.motion.disputed:
        return False
    return _approach(target) > least + _DEVIATIONS * sqrt(target.motion.speed_variance)


def _approach(target: Target) -> float:
    """Return how fast it comes towards us, both now and recently (m/s)."""
    return -max(target.speed, target.mean_speed)


def _is_arriving(ego: Ego, target: Target) -> bool:
    """Each goes on braking as it does now."""
    distance, _ = travel(max(ego.speed, 0.0), min(ego.acceleration, 0.0), _TIME_TO_CONTACT)
    its_distance, _ = travel(-target.speed, -max(target.motion.sustained, 0.0), _TIME_TO_CONTACT)
    return distance + its_distance > target.gap
