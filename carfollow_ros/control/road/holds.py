"""Causes of full braking or of a hold, other than a lead, and what clears each."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control import reasons
from carfollow_ros.control.ego.standstill import USUAL_FLOOR
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import UNDER_WAY
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road.blind_zone import BlindZone
from carfollow_ros.control.road.modes import FAULT, HOLD, STOP
from carfollow_ros.control.road.oncoming import is_coming
from carfollow_ros.control.selection.target import LIKELY, View

_ROLLBACK: Final = 0.15  # of the standstill gap; a slow vehicle's start on 20 % takes two thirds
_NO_CRAWL: Final = 3.0  # times the highest floor; a crawl up a hill adds up to less unseen speed


class Holds:
    """`step` brings its attributes up to date."""

    def __init__(self) -> None:
        self.danger: Reason | None = None  # calls for full braking
        self.stand: Reason | None = None  # stops or holds the vehicle
        self.handed_over: Reason | None = None  # a danger is over, and the driver must act
        self.hidden_gap = inf  # m to a lead in the blind zone
        self._blind_zone = BlindZone()

    def resume(self) -> None:
        """The driver confirms that the way is clear, the speed is right and the hill climbable."""
        self._blind_zone = BlindZone()
        self.handed_over = None

    def step(self, p: Parameters, dt: float, mode: str, ego: Ego, view: View, health: Health,
             lead_holds: bool) -> None:
        """Judge one step. `lead_holds`: a lead says to stand anyway."""
        self.hidden_gap = self._blind_zone.step(p, dt, ego.speed, view, health)
        if ego.speed > p.stop_speed and not ego.reads_zero:  # a driver has moved it forwards
            self.handed_over = None
        if ego.rolled_back > _ROLLBACK * p.standstill_gap:
            self.danger = reasons.ROLLING_BACK
            if p.max_disturbance:  # else it holds its own speed, and was driven backwards
                self.handed_over = reasons.ROLLED_BACK
        elif _moves_unmeasured(p, ego, view):
            self.danger = reasons.MOVING_UNMEASURED
            self.handed_over = reasons.MOVED_UNMEASURED
        else:
            self.danger = reasons.TOO_CLOSE if health.too_close else None
        self.stand = self.handed_over or self._reason_to_stand(p, mode, ego, view, health,
                                                               lead_holds)

    def _reason_to_stand(self, p: Parameters, mode: str, ego: Ego, view: View, health: Health,
                         lead_holds: bool) -> Reason | None:
        if self.hidden_gap < inf:
            return reasons.LEAD_VANISHED
        if ego.given_up:
            return reasons.GIVEN_UP
        if ego.stalled:
            return reasons.STALLED
        if p.when_no_lead == 'stop' and all(t.probability < LIKELY for t in view.targets):
            return reasons.NO_LEAD
        if not p.set_speed and ego.speed < p.stop_speed:
            return reasons.ZERO_SET_SPEED if p.speed_limit else reasons.ZERO_SPEED_LIMIT
        if mode in (STOP, HOLD, FAULT) and ego.speed < UNDER_WAY * p.stop_speed:
            if health.awaited or health.doubtful:
                return reasons.waiting_for(health.awaited)
            if view.uncertain and not lead_holds:
                return reasons.UNCERTAIN_TARGET
        return None


def _moves_unmeasured(p: Parameters, ego: Ego, view: View) -> bool:
    """Tell whether the speed reads zero, though throttle and lead say that the vehicle moves."""
    lead = view.nearest
    under_way = UNDER_WAY * p.stop_speed
    if ego.hidden_speed < under_way or lead is None or not p.max_disturbance:
        return False
    least = USUAL_FLOOR * p.stop_speed if ego.hidden_speed > _NO_CRAWL * under_way else under_way
    return (ego.at_rest or ego.reads_zero) and is_coming(lead, least)
