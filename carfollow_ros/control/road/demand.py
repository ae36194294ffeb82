"""Ask comfort and the guard about every lead, and keep the most pressing answer of each."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.paper.laws import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.road.ego import Car
from carfollow_ros.control.road.modes import UNDER_WAY, must_stand
from carfollow_ros.control.road.outlook import Outlook, look_ahead
from carfollow_ros.control.selection.lead import LIKELY, Lead, View

_RESERVE: Final = 0.85  # of ordinary braking may be left for a stop after waiting
_WAIT_GAIN: Final = 4.0  # braking now, for each m/s² by which that later stop would be harder
_FADING: Final = 3.0  # a lead that vanishes before this many `trust_time`s is doubted again


class Demand:
    """What the leads ask for in one step. Accelerations are in m/s²."""

    def __init__(self) -> None:
        # From comfort:
        self.wish = inf
        self.lead: Lead | None = None  # the one that it is for
        self.printed: PaperTerms = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # the paper's terms for that
        self.lead_need = 0.0  # the guard's need for that lead
        self.stand = False  # a lead says to stop, or stay stopped
        # From the guard:
        self.need = 0.0  # the steady braking that keeps the minimum gap, positive
        self.pressing: Lead | None = None  # the one that needs it
        self.no_time = False  # that is beyond `ordinary`, and cannot wait
        self.ceiling = inf  # on the command


def weigh(p: Parameters, car: Car, view: View, mode: str, moment: float, ordinary: float, cruise: float) -> Demand:
    """Return the demand of all leads. `ordinary` is the most braking that is no emergency."""
    demand = Demand()
    for lead in view.leads:
        ahead = look_ahead(p, car, lead)
        need, likely = guard.steady_need(p, ahead), lead.chance >= LIKELY
        if lead.confirmed and (lead.chance >= 1.0 or (lead.squarely and guard.ceiling(p, car, lead, moment) < inf)):
            if need > demand.need:
                demand.need, demand.pressing = need, lead
            if need > ordinary and not guard.has_time(p, car, lead, ahead.lead_braking, moment):
                demand.no_time = True
            demand.ceiling = min(demand.ceiling, guard.ceiling(p, car, lead, moment))

        printed = nonlinear_terms(p, ahead.gap, ahead.lead_speed - ahead.speed, ahead.speed)
        desired_gap, desired_speed, _, feedback, _, feedforward = printed
        wish = comfort.follow(p, lead, ahead, feedback + feedforward, desired_gap)
        if wish < -p.coast_braking:
            wish = max(wish, -_braking_in_doubt(p, lead, ahead, view.nearest is None, ordinary))
        if lead.chance < 1.0:
            share = max(lead.chance - 0.3, 0.0) / 0.7
            wish = share * max(wish, -p.ordinary_braking) + (1.0 - share) * cruise
        if wish < demand.wish:
            demand.wish, demand.lead, demand.printed, demand.lead_need = wish, lead, printed, need
        if likely and car.speed < UNDER_WAY * p.stop_speed:
            demand.stand = demand.stand or must_stand(p, mode, car.speed, lead, desired_speed)
    return demand


def _braking_in_doubt(p: Parameters, lead: Lead, ahead: Outlook, vanished: bool,
                      ordinary: float) -> float:
    """Return the most braking for a lead that may not be in the way, or may not be real.

    It is coasting, for as long as the guard says that an ordinary stop can follow.
    """
    if lead.chance < 1.0:
        wait, gap = 0.0, p.standstill_gap
        ordinary = min(ordinary, p.ordinary_braking)
    elif lead.age < (_FADING if vanished else 1.0) * p.trust_time:
        wait = max(p.trust_time - lead.age, p.confirm_time)
        gap, ordinary = p.standstill_gap, min(ordinary, p.ordinary_braking)
        if guard.need_after(p, ahead, wait, gap + p.time_headway * ahead.speed) == inf:
            return inf  # too near to wait on
    else:
        return inf
    allowed = _RESERVE * ordinary
    wait += 0.5 * min(allowed, p.ordinary_braking) / p.ordinary_jerk  # that braking takes time to build up
    return p.coast_braking + _WAIT_GAIN * max(guard.need_after(p, ahead, wait, gap) - allowed, 0.0)
