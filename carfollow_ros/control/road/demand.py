"""Ask comfort and the guard about every target, and keep the most pressing answers."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY, clamp
from carfollow_ros.control.paper.formulas import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.road.modes import EMERGENCY
from carfollow_ros.control.road.prediction import Prediction
from carfollow_ros.control.road.stop_and_go import must_stand
from carfollow_ros.control.selection.in_path import YIELDING
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, POSSIBLE, Target, View

_RESERVE: Final = 0.85  # of a limit on braking may be counted on
_LEAST_ORDINARY: Final = 0.5  # of full braking is no emergency, however steep the descent
_WAIT_GAIN: Final = 4.0  # braking now, for each m/s² by which a stop after waiting would be harder
_FADING: Final = 3.0  # a lead that vanishes before this many `trust_time`s is doubted again


class Demand:
    """What the targets ask for in one step. Accelerations are in m/s²."""

    def __init__(self, p: Parameters, ego: Ego) -> None:
        # The most braking that is no emergency. Weak brakes, or a descent, leave less.
        brakes = max(-_RESERVE * p.min_acceleration - ego.disturbance,
                     -_LEAST_ORDINARY * p.min_acceleration)
        self.ordinary = min(ego.braking, brakes)
        # Of comfort:
        self.wish = inf
        self.lead: Target | None = None  # the target that it is for
        self.printed: PaperTerms | None = None  # the paper's terms for that
        self.lead_need = 0.0  # the guard's need for that
        self.stand = False  # a target says to stop, or stay stopped
        # Of the guard:
        self.need = 0.0  # the steady braking that keeps the minimum gap, positive
        self.pressing: Target | None = None  # the target that needs it
        self.no_time = False  # that is beyond `ordinary`, and cannot wait
        self.ceiling = inf  # on the command


def demand_of(p: Parameters, ego: Ego, view: View, mode: str, moment: float, cruise: float,
              softness: float) -> Demand:
    """Return the demand of all targets. `cruise` is what a clear road would get."""
    demand = Demand(p, ego)
    for target in view.targets:
        ahead = Prediction(p, ego, target)
        need = guard.steady_need(p, ahead)
        _ask_guard(p, ego, target, ahead, need, mode, moment, demand)

        printed = nonlinear_terms(p, ahead.gap, ahead.lead_speed - ahead.speed, ahead.speed)
        wish = comfort.follow(p, target, ahead, printed.acceleration, softness)
        if wish < -p.coast_braking:
            wish = max(wish, -_braking_in_doubt(p, target, ahead, view.nearest is None))
        if target.probability < CERTAIN:
            wish = _by_probability(p, target, wish, cruise)
        if wish < demand.wish:
            demand.wish = wish
            demand.lead = target
            demand.printed = printed
            demand.lead_need = need
        if target.probability >= LIKELY and ego.speed < UNDER_WAY * p.stop_speed:
            demand.stand = demand.stand or must_stand(p, mode, ego.speed, target,
                                                      printed.desired_speed)
    return demand


def _ask_guard(p: Parameters, ego: Ego, target: Target, ahead: Prediction, need: float, mode: str,
               moment: float, demand: Demand) -> None:
    """Add the guard's answer for a target, if it protects that one."""
    if not target.track.confirmed or (target.seen_through and mode != EMERGENCY):
        return
    no_time = need > demand.ordinary and not guard.has_time(p, ego, target, ahead.lead_braking,
                                                            moment)
    # An uncertain target on a collision course is waited on only while the guard has time.
    if target.probability >= CERTAIN or (target.on_course and (no_time or mode == EMERGENCY)):
        if need > demand.need:
            demand.need = need
            demand.pressing = target
        demand.no_time = demand.no_time or no_time
        demand.ceiling = min(demand.ceiling, guard.ceiling(p, ego, target, moment))


def _by_probability(p: Parameters, target: Target, wish: float, cruise: float) -> float:
    """The less likely a target is to be in the path, the more it is like a clear road."""
    share = clamp((target.probability - POSSIBLE) / (CERTAIN - YIELDING - POSSIBLE), 0.0, 1.0)
    return share * max(wish, -p.ordinary_braking) + (1.0 - share) * cruise


def _braking_in_doubt(p: Parameters, target: Target, ahead: Prediction, vanished: bool) -> float:
    """Return the most braking for an uncertain target, or for a distant one that may be a ghost.

    It is coasting, for as long as the guard says that an ordinary stop can follow.
    """
    allowed = _RESERVE * min(p.ordinary_braking, -p.min_acceleration)
    wait = 0.5 * allowed / p.ordinary_jerk  # a ramp to that braking loses half its length
    spare = 0.0
    if target.probability >= CERTAIN:
        age = target.track.age
        if age >= (_FADING * p.trust_time if vanished else p.trust_time):
            return inf
        wait += max(p.trust_time - age, p.confirm_time if vanished else 0.0)
        spare = p.time_headway * max(ahead.speed, ahead.lead_speed)
    excess = guard.need_after(p, ahead, wait, spare) - allowed
    return p.coast_braking + _WAIT_GAIN * max(excess, 0.0)
