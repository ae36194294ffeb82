"""The lowest acceleration wins: pick the mode and the wish, have it shaped, and say why."""

from __future__ import annotations

from math import inf, nan
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.faults import EGO_SPEED
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road import comfort
from carfollow_ros.control.road.alarm import Alarm
from carfollow_ros.control.road.demand import Demand, demand_of
from carfollow_ros.control.road.holds import Holds
from carfollow_ros.control.road.modes import (
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    HOLD,
    STOP,
    next_mode,
)
from carfollow_ros.control.road.shaper import Shaper
from carfollow_ros.control.selection.target import CERTAIN, View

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
        self._softness = 1.0 if p.style == 'smooth' else 0.0

    def start(self, p: Parameters, ego: Ego) -> None:
        """Take the first good speed. A vehicle that stands has its brakes on."""
        if ego.at_rest:
            self.mode = HOLD
            self.shaper.start_from(p, min(self.shaper.command, -p.hold_braking), ego)

    def wait_for_speed(self, p: Parameters, dt: float, ego: Ego, health: Health) -> Command:
        """Return the command until a good speed has come."""
        wish = p.min_acceleration if health.too_close else 0.0
        acceleration = self.shaper.step_in_fault(p, dt, ego, wish, health.too_close, inf)
        if health.fault:
            return Command(acceleration, FAULT, True).with_fault(health.fault)
        command = Command(acceleration, EMERGENCY if health.too_close else HOLD, health.too_close)
        return command.explained(reasons.waiting_for(EGO_SPEED.signal))

    def decide(self, p: Parameters, dt: float, ego: Ego, view: View, health: Health,
               curve: float) -> Command:
        """Return the command. `curve` is the most acceleration that the curves allow."""
        traffic_speed = view.nearest.speed if view.nearest else 0.0
        cruise = min(curve, comfort.cruise(p, ego.speed + ego.hidden_gain, traffic_speed))
        change = dt / _RESTYLING if p.style == 'smooth' else -dt / _RESTYLING
        self._softness = clamp(self._softness + change, 0.0, 1.0)
        demand = demand_of(p, ego, view, self.mode, _MOMENT * dt, cruise, self._softness)
        alarmed = self._alarm.step(p, dt, demand) and not ego.at_rest
        holds = self.holds
        holds.step(p, dt, self.mode, ego, view, health, demand.stand)

        if holds.danger or alarmed:
            mode = EMERGENCY
        else:
            stand = demand.stand or holds.stand is not None
            mode = next_mode(p, self.mode, ego, stand, _lead_advantage(p, demand, cruise))
        wish = self._wish(p, ego, mode, view, health, min(cruise, demand.wish))
        if alarmed:
            wish = clamp(wish, -demand.need - _EXTRA * p.ordinary_braking, -demand.need)
        ceiling = p.min_acceleration if holds.danger else demand.ceiling
        terms = _terms(p, ego, demand, cruise)

        if health.fault:
            self.mode = FAULT
            acceleration = self.shaper.step_in_fault(p, dt, ego, wish, mode == EMERGENCY, ceiling)
            return Command(acceleration, FAULT, True, terms).with_fault(health.fault)
        self.mode = mode
        if holds.danger:
            wish = min(wish, ceiling)
        acceleration = self.shaper.step(p, dt, ego, mode, wish, health.doubtful, ceiling)
        command = Command(acceleration, mode, mode == EMERGENCY or holds.rolled_back, terms)
        reason = holds.danger or holds.stand or _reason_to_slow(demand, cruise, curve, health)
        return command.explained(reason) if reason else command

    def _wish(self, p: Parameters, ego: Ego, mode: str, view: View, health: Health,
              lowest: float) -> float:
        """Return what comfort asks for in a mode, given the `lowest` of cruising and following."""
        if mode == HOLD:
            return comfort.hold(p, ego.speed, ego.crept)
        if mode == STOP:
            return min(lowest, comfort.stop(p, ego.speed, self._room_to_stop(p, ego, view)))
        if health.doubtful:
            lowest = min(lowest, 0.0)
        elif view.uncertain or health.awaited:  # no reason to speed up any harder
            lowest = min(lowest, max(self.shaper.aim, 0.0))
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


def _lead_advantage(p: Parameters, demand: Demand, cruise: float) -> float:
    """Return by how much the lead asks for less acceleration than cruising does."""
    if demand.printed and demand.printed.desired_speed < p.set_speed - p.slackness:
        return inf  # it sets the pace, even while `ordinary_acceleration` is what limits
    return cruise - demand.wish


def _reason_to_slow(demand: Demand, cruise: float, curve: float, health: Health) -> Reason | None:
    """Name what keeps a moving vehicle slower than it would go, other than a certain lead."""
    lead = demand.lead
    if lead is not None and lead.probability < CERTAIN and demand.wish < min(cruise, 0.0):
        return reasons.POSSIBLE_OBSTACLE
    if curve == cruise and curve <= demand.wish:
        return reasons.CURVE
    return reasons.waiting_for('') if health.doubtful else None


def _terms(p: Parameters, ego: Ego, demand: Demand, cruise: float) -> Terms:
    lead = demand.lead
    printed = demand.printed
    if lead is None or printed is None:
        return Terms(nan, p.set_speed, p.set_speed - ego.speed, cruise, 0.0, 0.0, -ego.disturbance)
    return Terms(printed.desired_gap, printed.desired_speed, printed.surface, printed.feedback,
                 printed.underlying, printed.feedforward, -ego.disturbance, lead.gap, lead.speed,
                 lead.motion.acceleration, demand.lead_need, lead.number)
