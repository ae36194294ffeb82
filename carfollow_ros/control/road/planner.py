"""The lowest acceleration wins: pick the mode and the desired acceleration, and say why."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.ego.state import Ego, Intent
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road import comfort
from carfollow_ros.control.road.alarm import Alarm
from carfollow_ros.control.road.clear_road import ClearRoad
from carfollow_ros.control.road.decision import Decision
from carfollow_ros.control.road.demand import Demand, demand_of
from carfollow_ros.control.road.explanation import FELT, reason_for_alarm, reason_to_slow, terms_of
from carfollow_ros.control.road.holds import Holds
from carfollow_ros.control.road.modes import (
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    FOLLOW,
    HOLD,
    STOP,
    next_mode,
)
from carfollow_ros.control.road.oncoming import Oncoming
from carfollow_ros.control.road.runaway import Runaway
from carfollow_ros.control.road.warning import CollisionWarning
from carfollow_ros.control.selection.target import View

_STYLE_CHANGE: Final = 3.0  # s over which one style gives way to the other
_STEEPENING: Final = 0.15  # m/s³ by which a descent steepens: 1.5 % a second
_STIFFENING: Final = 1.0  # s over which the smooth style then gives way
_MOMENT: Final = 2.0  # steps; the guard's moment outlasts a step, even a late one
_BRISK: Final = 0.9  # of a start on a clear road; one that asks for less is a crawl
_EXTRA: Final = 0.7  # of ordinary braking may go on top of an emergency's need, to widen the gap


class Planner:
    """Turns what is known of the vehicle and the road into a decision."""

    def __init__(self, p: Parameters) -> None:
        self.mode = CRUISE  # as last reported
        self.holds = Holds()
        self._alarm = Alarm()
        self._oncoming = Oncoming()
        self._runaway = Runaway()
        self._warning = CollisionWarning()
        self._softness = 1.0 if p.style == 'smooth' else 0.0

    def decide(self, p: Parameters, dt: float, step: float, ego: Ego, view: View, health: Health,
               curve: float, aim: float) -> Decision:
        """Decide, dt after the last time. Steps come every `step` seconds.

        `curve` is the most acceleration that the curves allow, and `aim` the present one.
        """
        clear = ClearRoad(p, ego, view, curve)
        self._blend_style(p, dt, ego)
        demand = demand_of(p, ego, view, self.mode, _MOMENT * step, clear.acceleration,
                           self._softness)
        alarmed = self._alarm.step(p, dt, demand) and not ego.at_rest
        oncoming = self._oncoming.step(p, dt, ego, view)
        runaway = self._runaway.step(p, dt, ego)
        holds = self.holds
        holds.step(p, dt, self.mode, ego, view, health, demand.stand)

        if holds.danger or alarmed:
            mode = EMERGENCY
        else:
            stand = demand.stand or holds.stand is not None
            mode = next_mode(p, self.mode, ego, stand, _lead_advantage(p, demand, clear))
        self.mode = FAULT if health.fault else mode
        lowest = min(clear.acceleration, demand.desired)
        allowed = _allowed_if_uncertain(view, health, aim)
        desired = self._desired_in(p, ego, mode, view, min(lowest, allowed))

        decision = Decision(mode, desired, demand.ceiling)
        if holds.danger:
            decision.desired = p.min_acceleration
            decision.ceiling = p.min_acceleration
        elif alarmed:
            decision.desired = clamp(desired, -demand.need - _EXTRA * p.ordinary_braking,
                                     -demand.need)
        decision.takeover = (self.mode in (EMERGENCY, FAULT) or oncoming or runaway
                             or holds.handed_over is not None or ego.given_up)
        decision.warning = self._warning.step(p, dt, ego, demand,
                                              alarmed or oncoming or health.too_close)
        decision.terms = terms_of(p, ego, demand, clear.acceleration, desired, decision.ceiling)
        decision.reason = self._reason_to_stop(ego, alarmed, oncoming, runaway)
        if decision.reason is None and mode != HOLD:
            decision.reason = reason_to_slow(ego, demand, clear, health, allowed < lowest - FELT)
        free_start = min(clear.acceleration, p.drive_off_acceleration)
        decision.intent = Intent(clear.goal, desired > 0.0 and desired >= _BRISK * free_start)
        decision.calm = demand.all_far and self.mode in (CRUISE, FOLLOW, HOLD)
        return decision

    def _blend_style(self, p: Parameters, dt: float, ego: Ego) -> None:
        """On a steepening descent the vehicle gains on its lead, so the gap must not be elastic."""
        if ego.slope_trend > _STEEPENING:
            change = -dt / _STIFFENING
        else:
            change = dt / _STYLE_CHANGE if p.style == 'smooth' else -dt / _STYLE_CHANGE
        self._softness = clamp(self._softness + change, 0.0, 1.0)

    def _desired_in(self, p: Parameters, ego: Ego, mode: str, view: View, lowest: float) -> float:
        """Return what comfort asks for in a mode, given the `lowest` of cruising and following."""
        if mode == HOLD:
            return comfort.hold(p, ego.speed, ego.crept, self._oncoming.gap_lost)
        if mode == STOP:
            return min(lowest, comfort.stop(p, ego.speed, self._room_to_stop(p, ego, view)))
        if mode == DRIVE_OFF:
            lowest = min(lowest, p.drive_off_acceleration)
        if ego.at_rest:
            return comfort.never_backwards(lowest, ego.speed, ego.rolled_back != 0.0)
        return lowest

    def _room_to_stop(self, p: Parameters, ego: Ego, view: View) -> float:
        """Return the metres that a stop may take; none behind a lead, which sets its own."""
        if self.holds.hidden_gap < inf:
            return self.holds.hidden_gap - p.standstill_gap
        if view.targets:
            return 0.0
        return ego.speed * ego.speed / (2.0 * p.gentle_braking)

    def _reason_to_stop(self, ego: Ego, alarmed: bool, oncoming: bool,
                        runaway: bool) -> Reason | None:
        """Name what stops or holds the vehicle, the most urgent first."""
        if self.holds.danger:
            return self.holds.danger
        if oncoming and not self.holds.handed_over:
            return reasons.ONCOMING
        if runaway:
            return reasons.WEAK_BRAKES
        return reason_for_alarm(ego) if alarmed else self.holds.stand


def _allowed_if_uncertain(view: View, health: Health, aim: float) -> float:
    """Return the most acceleration while an input, or what is ahead, is uncertain."""
    if health.doubtful:
        return 0.0
    if view.uncertain or health.awaited:  # no reason to speed up any harder
        return max(aim, 0.0)
    return inf


def _lead_advantage(p: Parameters, demand: Demand, clear: ClearRoad) -> float:
    """Return by how much the lead asks for less acceleration than cruising does."""
    deciding = demand.deciding
    if deciding and deciding.printed.desired_speed < p.set_speed - p.slackness and not clear.reason:
        return inf  # it sets the pace, even while `ordinary_acceleration` is what limits
    return clear.acceleration - demand.desired
