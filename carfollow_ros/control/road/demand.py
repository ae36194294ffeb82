"""Ask comfort and the guard about every lead, keep the most pressing answers, raise the alarm."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.paper.laws import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.road.actuator import Car
from carfollow_ros.control.road.modes import EMERGENCY, UNDER_WAY, must_stand
from carfollow_ros.control.road.outlook import Outlook
from carfollow_ros.control.selection.selector import LIKELY, POSSIBLE, YIELDING, Lead, View
from carfollow_ros.control.tracking.kalman import clamp

RESERVE: Final = 0.85  # of a limit on braking may be counted on
_WAIT_GAIN: Final = 4.0  # braking now, for each m/s² by which a stop after waiting would be harder
_FADING: Final = 3.0  # a lead that vanishes before this many `trust_time`s is doubted again
_EVIDENCE: Final = 1.9  # times `confirm_time`; a lying range rate swings back within 0.3 s
_CALM: Final = 0.6  # an emergency ends at this share of the braking that began it


class Demand:
    """What the leads ask for in one step. Accelerations are in m/s²."""

    def __init__(self) -> None:
        self.wish = inf  # of comfort
        self.lead: Lead | None = None  # the one that it is for
        self.printed: PaperTerms = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)  # the paper's terms for that
        self.lead_need = 0.0  # the guard's need for that lead
        self.stand = False  # a lead says to stop, or stay stopped
        self.need = 0.0  # of the guard: the steady braking that keeps the minimum gap, positive
        self.pressing: Lead | None = None  # the one that needs it
        self.no_time = False  # that is beyond `ordinary`, and cannot wait
        self.ceiling = inf  # on the command


def weigh(p: Parameters, car: Car, view: View, mode: str, moment: float, ordinary: float,
          cruise: float, softness: float) -> Demand:
    """Return the demand of all leads. `ordinary` is the most braking that is no emergency."""
    demand = Demand()
    for lead in view.leads:
        ahead = Outlook(p, car, lead)
        need = guard.steady_need(p, ahead)
        no_time = need > ordinary and not guard.has_time(p, car, lead, ahead.lead_braking, moment)
        # A perhaps that is squarely ahead is waited on only while the guard has time.
        guarded = lead.chance >= 1.0 or (lead.squarely and (no_time or mode == EMERGENCY))
        if guarded and lead.confirmed and (mode == EMERGENCY or not lead.refuted):
            if need > demand.need:
                demand.need, demand.pressing = need, lead
            demand.no_time = demand.no_time or no_time
            demand.ceiling = min(demand.ceiling, guard.ceiling(p, car, lead, moment))

        printed = nonlinear_terms(p, ahead.gap, ahead.lead_speed - ahead.speed, ahead.speed)
        _, desired_speed, _, feedback, _, feedforward = printed
        wish = comfort.follow(p, lead, ahead, feedback + feedforward, softness)
        if wish < -p.coast_braking:
            wish = max(wish, -_braking_in_doubt(p, lead, ahead, view.nearest is None))
        if lead.chance < 1.0:  # the less likely, the more it is like a clear road
            share = clamp((lead.chance - POSSIBLE) / (1.0 - YIELDING - POSSIBLE), 0.0, 1.0)
            wish = share * max(wish, -p.ordinary_braking) + (1.0 - share) * cruise
        if wish < demand.wish:
            demand.wish, demand.lead, demand.printed, demand.lead_need = wish, lead, printed, need
        if lead.chance >= LIKELY and car.speed < UNDER_WAY * p.stop_speed:
            demand.stand = demand.stand or must_stand(p, mode, car.speed, lead, desired_speed)
    return demand


def _braking_in_doubt(p: Parameters, lead: Lead, ahead: Outlook, vanished: bool) -> float:
    """Return the most braking for a perhaps, or for a distant lead that may be a ghost.

    It is coasting, for as long as the guard says that an ordinary stop can follow.
    """
    allowed = RESERVE * min(p.ordinary_braking, -p.min_acceleration)
    wait, spare = 0.5 * allowed / p.ordinary_jerk, 0.0  # that braking takes time to build up
    if lead.chance >= 1.0:
        if lead.age >= (_FADING if vanished else 1.0) * p.trust_time:
            return inf
        wait += max(p.trust_time - lead.age, p.confirm_time if vanished else 0.0)
        spare = p.time_headway * max(ahead.speed, ahead.lead_speed)
    excess = guard.need_after(p, ahead, wait, spare) - allowed
    return p.coast_braking + _WAIT_GAIN * max(excess, 0.0)


class Alarm:
    """An emergency waits for its evidence while there is time, and ends with its cause."""

    def __init__(self) -> None:
        self._raised = False
        self._evidence = 0.0  # s for which a lead in sight has needed more than ordinary braking

    def step(self, p: Parameters, dt: float, demand: Demand, ordinary: float) -> bool:
        """Tell whether `ordinary` braking is not enough."""
        lead = demand.pressing
        if lead is None or demand.need <= ordinary:
            self._evidence = 0.0
        elif not (lead.missed or lead.belied):
            self._evidence += dt
        lasts = (demand.need > _CALM * ordinary if self._raised
                 else self._evidence > _EVIDENCE * p.confirm_time)
        self._raised = lasts or demand.no_time or demand.ceiling < -ordinary
        return self._raised
