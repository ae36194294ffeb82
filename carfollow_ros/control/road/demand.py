"""Ask comfort and the guard about every target, and keep the most restrictive answers."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY, clamp
from carfollow_ros.control.paper.formulas import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.road.decision import VALID_FOR
from carfollow_ros.control.road.modes import EMERGENCY
from carfollow_ros.control.road.prediction import Prediction
from carfollow_ros.control.road.stop_and_go import must_stand
from carfollow_ros.control.selection.in_path import YIELDING
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, POSSIBLE, Target, View

_RESERVE: Final = 0.85  # of a limit on braking may be counted on
_LEAST_ORDINARY: Final = 0.5  # of full braking is no emergency, however steep the descent
_WAIT_GAIN: Final = 4.0  # braking now, for each m/s² by which a stop after waiting would be harder
_CLEARLY_HARDER: Final = 0.5  # of `gentle_braking`; more for a further target makes it the lead
_FADING: Final = 3.0  # a lead that vanishes before this many `trust_time`s is doubted again


class Answer:
    """What comfort and the guard make of one target. Accelerations are in m/s²."""

    def __init__(self, target: Target, printed: PaperTerms, need: float, desired: float) -> None:
        self.target = target
        self.printed = printed  # the paper's terms
        self.need = need  # of the guard, positive
        self.desired = desired  # of comfort


class Demand:
    """What the targets ask for in one step. Accelerations are in m/s²."""

    def __init__(self, ordinary: float) -> None:
        self.ordinary = ordinary  # the most braking that is no emergency
        # Of comfort:
        self.desired = inf
        self.deciding: Answer | None = None  # the one that asks for it
        self.nearest: Answer | None = None  # of the nearest likely target
        self.likeliest: Answer | None = None  # of the one that is most probably in the path
        self.stand = False  # a target says to stop, or stay stopped
        # Of the guard:
        self.need = 0.0  # the steady braking that keeps the minimum gap, positive
        self.pressing: Target | None = None  # the target that needs it
        self.no_time = False  # that is beyond `ordinary`, and cannot wait
        self.ceiling = inf  # on the command
        self.all_far = True  # no target is anywhere near needing the guard

    def lead(self, p: Parameters) -> Answer | None:
        """Return the lead as a driver would name it, unless another takes clearly more braking."""
        named = self.nearest or self.likeliest
        deciding = self.deciding
        if named is None or deciding is None:
            return named
        if self.nearest and deciding.target.probability < LIKELY:
            return named
        if deciding.desired < min(named.desired, 0.0) - _CLEARLY_HARDER * p.gentle_braking:
            return deciding
        return named


def ordinary_braking(p: Parameters, ego: Ego) -> float:
    """Return the most braking that is no emergency. Weak brakes, a descent or ice leave less."""
    brakes = max(-_RESERVE * p.min_acceleration - ego.descent,
                 -_LEAST_ORDINARY * p.min_acceleration)
    return min(ego.braking, brakes, _RESERVE * ego.grip)


def demand_of(p: Parameters, ego: Ego, view: View, mode: str, moment: float, cruise: float,
              softness: float) -> Demand:
    """Return the demand of all targets. `cruise` is what a clear road would get."""
    demand = Demand(ordinary_braking(p, ego))
    for target in view.targets:
        ahead = Prediction(p, ego, target)
        need = guard.steady_need(p, ahead)
        _ask_guard(p, ego, target, ahead, need, mode, moment, demand)
        if target.gap > view.lead_gap and _is_ignored_behind_lead(p, target, ahead):
            continue

        printed = nonlinear_terms(p, ahead.gap, ahead.lead_speed - ahead.speed, ahead.speed)
        desired = comfort.follow(p, ego, target, ahead, printed.acceleration, softness)
        if desired < -p.coast_braking:
            desired = max(desired, -_braking_if_unsure(p, target, ahead, view.nearest is None))
        if target.probability < CERTAIN:
            desired = _by_probability(p, target, desired, cruise)
        answer = Answer(target, printed, need, desired)
        if desired < demand.desired:
            demand.desired = desired
            demand.deciding = answer
        if demand.likeliest is None or target.probability > demand.likeliest.target.probability:
            demand.likeliest = answer
        if target.probability < LIKELY:
            continue
        if demand.nearest is None or target.gap < demand.nearest.target.gap:
            demand.nearest = answer
        if ego.speed < UNDER_WAY * p.stop_speed:
            demand.stand = demand.stand or must_stand(p, mode, ego.speed, target,
                                                      printed.desired_speed)
    return demand


def _is_ignored_behind_lead(p: Parameters, target: Target, ahead: Prediction) -> bool:
    """Tell whether a target beyond a certain lead is too uncertain to count.

    A likely one counts once no ordinary stop would be left after waiting.
    """
    if target.probability >= CERTAIN and not target.track.coasting:
        return False
    return target.probability < LIKELY or _excess_after(p, ahead, 0.0, 0.0) <= 0.0


def _ask_guard(p: Parameters, ego: Ego, target: Target, ahead: Prediction, need: float, mode: str,
               moment: float, demand: Demand) -> None:
    """Add the guard's answer for a target, if it protects that one."""
    if not target.track.confirmed or (target.seen_through and mode != EMERGENCY):
        return
    far = guard.is_far(p, ego, target, moment + VALID_FOR)
    demand.all_far = demand.all_far and far and need <= demand.ordinary
    no_time = need > demand.ordinary and not guard.has_time(p, ego, target, ahead.lead_braking,
                                                            moment)
    # An uncertain target on a collision course is ignored only while the guard has time.
    if target.probability >= CERTAIN or (target.on_course and (no_time or mode == EMERGENCY)):
        if need > demand.need:
            demand.need = need
            demand.pressing = target
        demand.no_time = demand.no_time or no_time
        if not far:
            demand.ceiling = min(demand.ceiling, guard.ceiling(p, ego, target, moment))


def _by_probability(p: Parameters, target: Target, desired: float, cruise: float) -> float:
    """The less likely a target is to be in the path, the more it is like a clear road."""
    share = clamp((target.probability - POSSIBLE) / (CERTAIN - YIELDING - POSSIBLE), 0.0, 1.0)
    return share * max(desired, -p.ordinary_braking) + (1.0 - share) * cruise


def _braking_if_unsure(p: Parameters, target: Target, ahead: Prediction, vanished: bool) -> float:
    """Return the most braking for an uncertain target, or for a distant one that may be a ghost.

    That is `coast_braking`, for as long as the guard says that an ordinary stop can follow.
    """
    wait = 0.0
    spare = 0.0
    if target.probability >= CERTAIN:
        age = target.track.age
        if age >= (_FADING * p.trust_time if vanished else p.trust_time):
            return inf
        wait = max(p.trust_time - age, p.confirm_time if vanished else 0.0)
        spare = p.time_headway * max(ahead.speed, ahead.lead_speed)
    return p.coast_braking + _WAIT_GAIN * max(_excess_after(p, ahead, wait, spare), 0.0)


def _excess_after(p: Parameters, ahead: Prediction, wait: float, spare: float) -> float:
    """Return by how much a stop that begins after a wait would be harder than ordinary (m/s²)."""
    allowed = _RESERVE * min(p.ordinary_braking, -p.min_acceleration)
    ramp = 0.5 * allowed / p.ordinary_jerk  # building up that braking loses half its time
    return guard.need_after(p, ahead, ramp + wait, spare) - allowed
