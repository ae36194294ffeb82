"""Ask comfort and the guard about every lead, and keep the most pressing answer of each."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from carfollow_ros.control.paper.laws import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.road.ego import Ego
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.modes import UNDER_WAY, must_stand
from carfollow_ros.control.road.outlook import look_ahead


class Demand:
    """What the leads ask for in one step. Accelerations are in m/s²."""

    __slots__ = ('wish', 'lead', 'printed', 'desired_speed', 'lead_need',
                 'stand', 'unsure', 'need', 'pressing', 'no_time', 'ceiling')

    def __init__(self) -> None:
        # From comfort:
        self.wish = inf
        self.lead: Lead | None = None  # the one that it is for
        self.printed: PaperTerms = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # the paper's terms for that
        self.desired_speed = self.lead_need = 0.0  # m/s, and the guard's need for that lead
        self.stand = False  # a lead says to stop, or stay stopped
        self.unsure = False  # a lead is lost, or not yet confirmed
        # From the guard:
        self.need = 0.0  # the steady braking that keeps the minimum gap, positive
        self.pressing: Lead | None = None  # the one that needs it
        self.no_time = False  # that is beyond `ordinary`, and cannot wait
        self.ceiling = inf  # on the command


def weigh(p: Parameters, ego: Ego, leads: Sequence[Lead], seen: Lead | None, mode: str,
          moment: float, ordinary: float, alarmed: bool) -> Demand:
    """Return the demand of all leads. `ordinary` is the most braking that is no emergency."""
    demand = Demand()
    for lead in leads:
        if lead.missed or not lead.confirmed:
            demand.unsure = True
        if not lead.confirmed:
            continue
        ahead = look_ahead(p, ego, lead)

        need = guard.steady_need(p, ahead)
        # A lead through whose place the radar now sees something else begins no emergency.
        if not lead.missed or alarmed or seen is None or seen.gap < lead.gap:
            if need > demand.need:
                demand.need, demand.pressing = need, lead
            if need > ordinary and not guard.has_time(p, ego, lead, ahead.lead_braking, moment):
                demand.no_time = True
            ceiling = guard.ceiling(p, ego, lead, moment)
            if ceiling < demand.ceiling:
                demand.ceiling = ceiling

        printed = nonlinear_terms(p, ahead.gap, ahead.lead_speed - ahead.speed, ahead.speed)
        desired_gap, desired_speed, _, feedback, _, feedforward = printed
        wish = comfort.follow(p, lead, ahead, feedback + feedforward, desired_gap, seen is None)
        if wish < demand.wish:
            demand.wish, demand.lead, demand.printed = wish, lead, printed
            demand.desired_speed, demand.lead_need = desired_speed, need
        if ego.speed < UNDER_WAY * p.stop_speed and must_stand(p, mode, ego.speed, lead,
                                                               desired_speed):
            demand.stand = True
    return demand
