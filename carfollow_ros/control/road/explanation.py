"""Say how a command came about: its reason, and the terms for plotting."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.command import Terms
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road.clear_road import ClearRoad
from carfollow_ros.control.road.demand import Demand
from carfollow_ros.control.selection.target import CERTAIN

FELT: Final = 0.1  # m/s²; a limit that takes away less is not worth a reason


def reason_for_alarm(ego: Ego) -> Reason:
    """Name why ordinary braking is not enough."""
    return reasons.WEAK_BRAKES if ego.grip < ego.braking else reasons.CLOSING


def reason_to_slow(ego: Ego, demand: Demand, clear: ClearRoad, health: Health,
                   held_back: bool) -> Reason | None:
    """Name what limits a moving vehicle, other than a certain lead or the set speed.

    `held_back`: an uncertain input or target keeps it from accelerating.
    """
    if health.doubtful or (held_back and health.awaited):
        return reasons.waiting_for(health.awaited)
    if held_back:
        return reasons.UNCERTAIN_TARGET
    if ego.at_full_power:
        return reasons.FULL_POWER
    if demand.deciding is None or clear.acceleration <= demand.desired:
        return clear.reason
    felt = demand.desired < 0.0 or demand.desired < clear.acceleration - FELT
    if demand.deciding.target.probability < CERTAIN and felt:
        return reasons.POSSIBLE_OBSTACLE
    return None


def terms_of(p: Parameters, ego: Ego, demand: Demand, cruise: float, nominal: float,
             ceiling: float) -> Terms:
    """Return the terms of the lead, or of cruising if there is none."""
    lead = demand.lead(p)
    if lead is None:
        return Terms(nan, p.set_speed, p.set_speed - ego.speed, cruise, 0.0, 0.0, -ego.slope,
                     nan, nan, nan, nan, nan, nominal, ceiling)
    printed = lead.printed
    target = lead.target
    return Terms(printed.desired_gap, printed.desired_speed, printed.surface, printed.feedback,
                 printed.underlying, printed.feedforward, -ego.slope, target.gap, target.speed,
                 target.motion.acceleration, lead.need, target.number, nominal, ceiling)
