"""The lowest acceleration wins: pick the mode and the wish, have it shaped, and say why."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.command import Command
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.faults import EGO_SPEED
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road import comfort
from carfollow_ros.control.road.alarm import Alarm
from carfollow_ros.control.road.clear_road import ClearRoad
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
from carfollow_ros.control.road.shaper import Shaper
from carfollow_ros.control.road.warning import CollisionWarning
from carfollow_ros.control.selection.target import View

_RESTYLING: Final = 3.0  # s over which one style gives way to the other
_MOMENT: Final = 2.0  # steps; the guard's moment outlasts a step, even a late one
_EXTRA: Final = 0.7  # of ordinary braking may go on top of an emergency's need, to widen the gap


class Arbiter:
    """Turns what is known of the vehicle and the road into a command."""

    def __init__(self, p: Parameters) -> None:
        self.mode = CRUISE
        self.shaper = Shaper()
        self.holds = Holds()
        self._alarm = Alarm()
        self._oncoming = Oncoming()
        self._warning = CollisionWarning()
        self._softness = 1.0 if p.style == 'smooth' else 0.0

    def start(self, p: Parameters, ego: Ego) -> None:
        """Take the first good speed. A vehicle that stands has its brakes on."""
        if ego.at_rest:
            self.mode = HOLD
            self.shaper.start_from(p, min(self.shaper.command, -p.hold_braking), ego)

    def wait_for_speed(self, p: Parameters, dt: float, ego: Ego, health: Health) -> Command:
        """Return the command until a good speed has come."""
        wish = p.min_acceleration if health.too_close else 0.0
        hard = health.too_close and p.emergency_braking
        acceleration = self.shaper.step_in_fault(p, dt, ego, wish, hard, inf)
        if health.fault:
            command = Command(acceleration, FAULT, True).with_fault(health.fault)
        elif health.too_close:
            command = Command(acceleration, EMERGENCY, True).explained(reasons.TOO_CLOSE)
        else:
            awaited = reasons.waiting_for(EGO_SPEED.signal)
            command = Command(acceleration, HOLD, False).explained(awaited)
        command.warning = health.too_close
        return command

    def decide(self, p: Parameters, dt: float, ego: Ego, view: View, health: Health,
               curve: float) -> Command:
        """Return the command. `curve` is the most acceleration that the curves allow."""
        clear = ClearRoad(p, ego, view, curve)
        change = dt / _RESTYLING if p.style == 'smooth' else -dt / _RESTYLING
        self._softness = clamp(self._softness + change, 0.0, 1.0)
        demand = demand_of(p, ego, view, self.mode, _MOMENT * dt, clear.acceleration,
                           self._softness)
        alarmed = self._alarm.step(p, dt, demand) and not ego.at_rest
        holds = self.holds
        holds.step(p, dt, self.mode, ego, view, health, demand.stand)
        oncoming = self._oncoming.step(p, dt, ego, view)
        warning = self._warning.step(p, dt, ego, demand, alarmed or oncoming or health.too_close)

        if holds.danger or alarmed:
            mode = EMERGENCY
        else:
            stand = demand.stand or holds.stand is not None
            mode = next_mode(p, self.mode, ego, stand, _lead_advantage(p, demand, clear))
        lowest = min(clear.acceleration, demand.wish)
        allowed = self._allowed_in_doubt(view, health)
        wish = self._wish(p, ego, mode, view, min(lowest, allowed))
        if alarmed:
            wish = clamp(wish, -demand.need - _EXTRA * p.ordinary_braking, -demand.need)
        acceleration = self._shape(p, dt, ego, mode, health, wish, demand.ceiling)
        self.mode = FAULT if health.fault else mode

        takeover = self.mode in (EMERGENCY, FAULT) or holds.rolled_back or oncoming
        terms = terms_of(p, ego, demand, clear.acceleration)
        command = Command(acceleration, self.mode, takeover, terms)
        if warning:
            command.warning = True
        if health.fault:
            return command.with_fault(health.fault)
        reason = self._reason_to_stop(ego, alarmed, oncoming)
        if reason is None and mode != HOLD:
            held_back = allowed < lowest - FELT
            reason = reason_to_slow(ego, demand, clear, health, held_back)
        return command.explained(reason) if reason else command

    def _allowed_in_doubt(self, view: View, health: Health) -> float:
        """Return the most acceleration while an input, or what is ahead, is in doubt."""
        if health.doubtful:
            return 0.0
        if view.uncertain or health.awaited:  # no reason to speed up any harder
            return max(self.shaper.aim, 0.0)
        return inf

    def _wish(self, p: Parameters, ego: Ego, mode: str, view: View, lowest: float) -> float:
        """Return what comfort asks for in a mode, given the `lowest` of cruising and following."""
        if mode == HOLD:
            return comfort.hold(p, ego.speed, ego.crept)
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

    def _shape(self, p: Parameters, dt: float, ego: Ego, mode: str, health: Health, wish: float,
               ceiling: float) -> float:
        """Return the command for a wish, under the guard's `ceiling`."""
        if self.holds.danger:
            wish = p.min_acceleration
            ceiling = p.min_acceleration
        if not p.emergency_braking:  # another system does that, so the guard only raises the alarm
            ceiling = inf
            if mode == EMERGENCY:
                wish = -ego.braking
                mode = FOLLOW
        if health.fault:
            return self.shaper.step_in_fault(p, dt, ego, wish, mode == EMERGENCY, ceiling)
        return self.shaper.step(p, dt, ego, mode, wish, health.doubtful, ceiling)

    def _reason_to_stop(self, ego: Ego, alarmed: bool, oncoming: bool) -> Reason | None:
        """Name what stops or holds the vehicle, the most urgent first."""
        if self.holds.danger:
            return self.holds.danger
        if oncoming and not self.holds.rolled_back:
            return reasons.ONCOMING
        return reason_for_alarm(ego) if alarmed else self.holds.stand


def _lead_advantage(p: Parameters, demand: Demand, clear: ClearRoad) -> float:
    """Return by how much the lead asks for less acceleration than cruising does."""
    deciding = demand.deciding
    if deciding and deciding.printed.desired_speed < p.set_speed - p.slackness and not clear.reason:
        return inf  # it sets the pace, even while `ordinary_acceleration` is what limits
    return clear.acceleration - demand.wish
