"""The `road` law: the paper's controller made fit to drive. docs/road.md draws its stages."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.health.inputs import Clock, Health, Verdict
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road import comfort, modes
from carfollow_ros.control.road.actuator import Car, Ego
from carfollow_ros.control.road.bends import Bends
from carfollow_ros.control.road.demand import RESERVE, Alarm, Demand, weigh
from carfollow_ros.control.road.modes import DRIVE_OFF, EMERGENCY, FAULT, HOLD, STOP, BlindSpot
from carfollow_ros.control.road.shaper import Shaper
from carfollow_ros.control.selection.lookout import Lookout
from carfollow_ros.control.selection.selector import LIKELY, View
from carfollow_ros.control.tracking.kalman import clamp

_LONGEST_STEP: Final = 0.25  # s that one step may move the command for, however far time jumped
_ROLLBACK: Final = 0.15  # of the standstill gap; a slow vehicle's start on 20 % takes two thirds
_RESTYLING: Final = 3.0  # s over which one style gives way to the other
_EXTRA: Final = 0.7  # of ordinary braking may go on top of an emergency's need, to widen the gap


class RoadLaw:
    """Runs the stages in turn, and returns a finite command within the limits for any input."""

    def __init__(self, parameters: Parameters, lookout: Lookout) -> None:
        self.parameters, self._lookout = parameters, lookout
        self._clock, self._health, self._ego = Clock(), Health(), Ego(parameters)
        self._blind_spot, self._alarm, self._shaper = BlindSpot(), Alarm(), Shaper()
        self._bends, self._softness = Bends(), float(parameters.style == 'smooth')
        self._mode = ''  # until a good speed has come
        self._rolled_back = False  # and waits for `resume`
        self._unlearnt = 0.0  # s for which the car may still be answering someone else

    def override(self, acceleration: float, commanded: bool) -> None:
        """Take it that another command, or someone else, has driven the car since the last step."""
        p, car = self.parameters, self._ego.car
        if not commanded:
            acceleration = (acceleration - car.disturbance) / car.gain
            self._unlearnt = p.actuator_delay + 3.0 * p.actuator_lag + _LONGEST_STEP
        self._shaper.start_from(p, acceleration, car)

    def resume(self) -> None:
        """Take the driver's word: nothing hides ahead, the speed is true, the hill is climbable."""
        self._blind_spot, self._rolled_back = BlindSpot(), False
        self._health.resume()

    def take(self, time: float, samples: Samples) -> Command:
        """Take a step's samples, and return its command."""
        p, clock, ego, before = self.parameters, self._clock, self._ego, self._ego.car
        elapsed = clock.elapsed(p, time, samples)
        dt = elapsed if self._mode and elapsed <= p.input_timeout + p.dropout_time else 0.0
        gained = ego.advance(p, clock.now, dt, self._shaper.command)
        speed = self._health.take_speed(p, clock.now, samples.speed, gained)
        self._lookout.receive(p, samples)
        if isnan(speed) and not self._mode:
            health = self._health.judge(p, clock.now, samples, clock.problem)
            return self._wait_for_speed(p, min(elapsed, _LONGEST_STEP), health)
        # Brakes that hold the car, a fault or another driver hide the road's slope.
        held = self._mode == HOLD and before.at_rest and not before.rolled_back
        self._unlearnt -= elapsed
        ours = self._unlearnt <= 0.0
        car = ego.update(p, dt, speed, ours and not held and self._mode != FAULT, ours)
        if not self._mode:
            self._mode = HOLD if car.at_rest else modes.CRUISE
            if car.at_rest:
                self._shaper.start_from(p, min(self._shaper.command, -p.hold_braking), car)
        travel = 0.5 * (before.sensed_speed + car.sensed_speed) * dt
        view = self._lookout.look(p, clock.now, car.sensed_speed, travel, samples)
        health = self._health.judge(p, clock.now, samples, clock.problem or view.problem)
        bend = self._bends.step(p, dt, car.speed, samples, self._lookout.path)
        return self._drive(p, min(elapsed, _LONGEST_STEP), car, view, health, bend)

    def _wait_for_speed(self, p: Parameters, dt: float, health: Verdict) -> Command:
        close = health.too_close
        command = self._shaper.blind(p, dt, self._ego.car, p.min_acceleration * close, close, inf)
        mode = FAULT if health.fault else EMERGENCY if close else HOLD
        return Command(command, mode, mode != HOLD).explained(
            health.fault or 'waiting for ego_speed', health.fault)

    def _drive(self, p: Parameters, dt: float, car: Car, view: View, health: Verdict,
               bend: float) -> Command:
        """Decide on the leads and on what a `bend` allows, and shape the command."""
        # Weak brakes, or a descent, leave less that is no emergency.
        ordinary = min(car.braking, max(-RESERVE * p.min_acceleration - car.disturbance,
                                        -0.5 * p.min_acceleration))
        cruise = min(bend, comfort.cruise(p, car.speed + car.hidden_gain,
                                          view.nearest.speed if view.nearest else 0.0))
        change = dt / _RESTYLING if p.style == 'smooth' else -dt / _RESTYLING
        self._softness = clamp(self._softness + change, 0.0, 1.0)
        # The guard's moment outlasts a step, even a late one.
        demand = weigh(p, car, view, self._mode, 2.0 * dt, ordinary, cruise, self._softness)
        alarmed = self._alarm.step(p, dt, demand, ordinary) and not car.at_rest
        hidden = self._blind_spot.step(p, dt, car.speed, view, health)
        danger = self._danger(p, car, view, health)
        reason = danger or self._reason_to_stand(p, car, view, demand, health, hidden)
        # A lead sets the pace even while `ordinary_acceleration` is what limits it.
        paces = demand.lead is not None and demand.printed[1] < p.set_speed - p.slackness
        mode = EMERGENCY if danger or alarmed else modes.next_mode(
            p, self._mode, car, demand.stand or bool(reason),
            inf if paces else cruise - demand.wish)
        wish = self._wish(p, car, mode, view, health, min(cruise, demand.wish), hidden)
        if alarmed:
            wish = min(max(wish, -demand.need - _EXTRA * p.ordinary_braking), -demand.need)
        ceiling = p.min_acceleration if danger else demand.ceiling
        if health.fault:
            self._mode, reason = FAULT, health.fault
            command = self._shaper.blind(p, dt, car, wish, mode == EMERGENCY, ceiling)
        else:
            self._mode, reason = mode, reason or _reason_to_slow(demand, cruise, bend, health)
            command = self._shaper.step(p, dt, car, mode, min(wish, ceiling) if danger else wish,
                                        health.doubtful, ceiling)
        takeover = bool(health.fault) or mode == EMERGENCY or self._rolled_back
        answer = Command(command, self._mode, takeover, _terms(p, car, demand, cruise))
        return answer.explained(reason, health.fault) if reason else answer

    def _danger(self, p: Parameters, car: Car, view: View, health: Verdict) -> str:
        """Name what calls for full braking, whatever the leads ask for."""
        if car.speed > p.stop_speed:  # a driver has taken it on
            self._rolled_back = False
        if car.rolled_back > _ROLLBACK * p.standstill_gap:
            # A base that holds its own speed on a slope did not slip: it was driven backwards.
            self._rolled_back = p.max_disturbance > 0.0
            return 'rolling back'
        closing = -view.nearest.speed if view.nearest and car.at_rest and p.max_disturbance else 0.0
        if closing > modes.UNDER_WAY * p.stop_speed < car.hidden_gain:
            return 'ego_speed reads zero under throttle, while the lead comes nearer'
        return 'something is too close to measure' if health.too_close else ''

    def _reason_to_stand(self, p: Parameters, car: Car, view: View, demand: Demand, health: Verdict,
                         hidden: float) -> str:
        """Name what stops or holds the car, other than a lead."""
        if self._rolled_back:
            return 'rolled back; resume to try again'
        if hidden < inf:
            return modes.VANISHED
        if car.stalled:
            return 'ego_speed does not answer the throttle'
        if p.when_no_lead == 'stop' and all(lead.chance < LIKELY for lead in view.leads):
            return 'no lead, and when_no_lead is stop'
        if not p.set_speed and car.speed < p.stop_speed:
            return 'set_speed is zero'
        if self._mode in (STOP, HOLD, FAULT) and car.speed < modes.UNDER_WAY * p.stop_speed:
            if health.awaited or health.doubtful:
                return f'waiting for {health.awaited or "good input"}'
            if view.unsure and not demand.stand:
                return 'waiting to be sure of what is ahead'
        return ''

    def _wish(self, p: Parameters, car: Car, mode: str, view: View, health: Verdict, lowest: float,
              hidden: float) -> float:
        """Return what comfort asks for in a mode, given the `lowest` of cruising and following."""
        if mode == HOLD:
            return comfort.hold(p, car.speed, car.crept)
        if mode == STOP:
            room = hidden - p.standstill_gap if hidden < inf else 0.0
            if not view.leads and hidden == inf:  # there is nothing to stop short of
                room = car.speed * car.speed / (2.0 * p.gentle_braking)
            return min(lowest, comfort.stop(p, car.speed, room))
        if health.doubtful:
            lowest = min(lowest, 0.0)
        elif view.unsure or health.awaited:  # no reason to speed up any harder
            lowest = min(lowest, max(self._shaper.target, 0.0))
        if mode == DRIVE_OFF:
            lowest = min(lowest, p.drive_off_acceleration)
        if car.rolled_back:
            return max(lowest, 0.0) - 2.0 * comfort.HOLD_GAIN * car.speed
        # On a climb, slowing on from rest would be reversing.
        return max(lowest, -comfort.HOLD_GAIN * car.speed) if car.at_rest else lowest


def _reason_to_slow(demand: Demand, cruise: float, bend: float, health: Verdict) -> str:
    """Name what keeps a moving car slower than it would go, other than a sure lead."""
    if demand.lead is not None and demand.lead.chance < 1.0 and demand.wish < min(cruise, 0.0):
        return 'slowing for something that may be in the way'
    if bend == cruise <= demand.wish:
        return 'slowing for a bend'
    return 'waiting for good input' if health.doubtful else ''


def _terms(p: Parameters, car: Car, demand: Demand, cruise: float) -> Terms:
    lead = demand.lead
    if lead is None:
        return Terms(nan, p.set_speed, p.set_speed - car.speed, cruise, 0.0, 0.0, -car.disturbance)
    return Terms._make((*demand.printed, -car.disturbance, lead.gap, lead.speed, lead.acceleration,
                        demand.lead_need, lead.number))
