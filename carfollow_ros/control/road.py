"""The `road` law: the paper's controller made fit to drive. docs/road.md explains it."""

from __future__ import annotations

from math import exp, inf, nan

from carfollow_ros.control.actuator import Actuator
from carfollow_ros.control.braking import demand
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.inputs import Inputs
from carfollow_ros.control.modes import (
    AT_REST,
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    HOLD,
    STOP,
    BlindSpot,
    must_stand,
    next_mode,
)
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.shaping import wrapper
from carfollow_ros.control.tracking import Tracker

_LONGEST_STEP = 0.25  # s that one step may move the command for, however far time has jumped
_RELEASE = 2.0  # brakes come off this many times faster than they may go on
_SLEW = 4.0  # the command itself may move this many times faster, to overcome the lag
_JERK_RESERVE = 0.9  # leaves room for a vehicle that responds faster than it was said to


def ordinary_limits(p: Parameters, speed: float) -> tuple[float, float]:
    """Return the braking and braking jerk allowed outside an emergency at a speed."""
    share = (p.high_speed - speed) / (p.high_speed - p.low_speed)
    share = 0.0 if share < 0 else 1.0 if share > 1 else share
    return (p.ordinary_braking + share * (p.ordinary_braking_slow - p.ordinary_braking),
            p.ordinary_jerk + share * (p.ordinary_jerk_slow - p.ordinary_jerk))


class RoadLaw:
    """Screens the inputs, tracks the lead, picks the lowest demand and shapes it into a command."""

    __slots__ = ('parameters', '_inputs', '_tracker', '_actuator', '_blind_spot', '_mode',
                 '_now', '_speed', '_target', '_command', '_early')

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._inputs, self._tracker = Inputs(), Tracker()
        self._actuator, self._blind_spot = Actuator(), BlindSpot()
        self._mode = CRUISE
        self._now = self._command = 0.0
        self._target = 0.0  # m/s² that the car should have: the demand after smoothing
        self._speed = nan
        self._early: tuple[float | None, float | None] = (None, None)

    def resume(self) -> None:
        """Take the driver's word that no lead hides close ahead."""
        self._blind_spot.clear()

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None) -> Command:
        """Return a finite command within the configured limits, whatever the input."""
        p, inputs = self.parameters, self._inputs
        elapsed = inputs.take(p, time, lead_range, lead_range_rate, ego_speed)
        dt = elapsed if elapsed < _LONGEST_STEP else _LONGEST_STEP
        self._estimate(p, elapsed)
        speed = self._speed
        if speed != speed:  # no speed yet: the car may be at rest, and must not creep
            self._mode, terms = FAULT if inputs.failed else HOLD, Terms()
            command = self._blind_braking(p, dt, p.ordinary_jerk_slow)
        else:
            braking, jerk = ordinary_limits(p, speed)
            wish, terms = self._decide(p, braking)
            if inputs.failed:
                # A lead that is still tracked may need more than the fault does.
                urgent, self._mode = self._mode == EMERGENCY, FAULT
                floor = wish - self._actuator.disturbance
                command = min(self._blind_braking(p, dt, jerk),
                              floor if urgent else max(floor, self._command - jerk * dt))
                self._target = command + self._actuator.disturbance
            else:
                command = self._shape(p, dt, wish, braking, jerk)
        if not p.min_acceleration <= command <= p.max_acceleration:
            command = p.max_acceleration if command > 0 else p.min_acceleration
        self._command, mode = command, self._mode
        return Command(command, mode, mode in (EMERGENCY, FAULT) or inputs.too_close, terms)

    def _estimate(self, p: Parameters, elapsed: float) -> None:
        """Bring the car's own state and the targets up to date."""
        inputs, actuator, before = self._inputs, self._actuator, self._speed
        gap, rate, speed = inputs.gap, inputs.rate, inputs.speed
        jumped = elapsed > p.input_timeout + p.dropout_time
        if jumped:  # nothing can be predicted across such a hole in time
            self._tracker.clear()
            elapsed = 0.0
        self._now += elapsed
        gained = actuator.advance(p, self._now, elapsed, self._command)
        if speed is None:
            speed = max(before + gained, 0.0) if before == before else nan
        else:
            standing = self._mode == HOLD and speed < AT_REST * p.stop_speed
            actuator.observe(p, speed, not (jumped or standing or inputs.failed))
        self._speed = speed
        if before != before:
            # Keep what the radar sent before the first speed, which the tracker needs.
            gap = self._early[0] if gap is None else gap
            rate = self._early[1] if rate is None else rate
            self._early, before = (gap, rate), speed
            if speed != speed:
                return
            if speed < AT_REST * p.stop_speed:
                self._mode, self._target, self._command = HOLD, -p.hold_braking, -p.hold_braking
            elif not inputs.failed:
                self._mode = CRUISE
        tracker = self._tracker
        # The tracker lives in the radar's time, when the car was this much slower.
        late = actuator.acceleration * p.sensor_latency if speed else 0.0
        tracker.step(p, elapsed, ((before + speed) / 2 - late) * elapsed, speed - late, gap, rate)
        seen = tracker.newcomer or tracker.lead
        self._blind_spot.step(p, elapsed, speed, seen if seen and seen.confirmed and not (
            seen.missed or inputs.failed) else None, inputs.too_close)

    def _decide(self, p: Parameters, braking: float) -> tuple[float, Terms]:
        """Set the mode, and return the acceleration that it asks for."""
        inputs, actuator, speed, mode = self._inputs, self._actuator, self._speed, self._mode
        error, most = p.set_speed - speed, p.ordinary_acceleration
        scale = most if error > 0 else p.gentle_braking
        cruise = scale * wrapper(p.cruise_gain * error / scale)

        horizon = p.actuator_delay + p.smoothing_time + (
            p.response_time if p.response_time < p.actuator_lag else p.actuator_lag)
        follow, urgent, lead, paper = inf, 0.0, None, None
        unsure = inputs.doubtful or not inputs.ready
        stand = self._blind_spot.blocked or (
            not p.set_speed and speed < p.stop_speed) or (unsure and mode in (STOP, HOLD))
        for target in (self._tracker.lead, self._tracker.newcomer):
            if target is None:
                break
            unsure = unsure or target.missed or not target.confirmed
            if not target.confirmed:
                stand = stand or mode == HOLD
                continue
            wish, need, terms = demand(p, target, speed, actuator.effort + actuator.disturbance,
                                       horizon, target.missed and not self._tracker.newcomer)
            stand = stand or must_stand(p, mode, speed, target.speed, terms.desired_speed)
            if need > urgent:
                urgent = need
            if wish < follow:
                follow, lead, paper = wish, target, terms
        if inputs.too_close:
            follow, urgent, stand = p.min_acceleration, inf, True

        available = -p.min_acceleration - actuator.disturbance
        if available < braking:  # weak brakes: their limit is near well before the ordinary one
            braking = max(available, -p.min_acceleration / 2) * _JERK_RESERVE
        advantage = cruise - follow
        if paper and paper.desired_speed < p.set_speed - p.slackness:
            advantage = inf  # the lead sets the pace, even while `ordinary_acceleration` limits it
        self._mode = mode = next_mode(p, mode, speed, urgent / braking, stand, advantage)
        wish = cruise if cruise < follow else follow
        if mode == DRIVE_OFF and wish > p.drive_off_acceleration:
            wish = p.drive_off_acceleration
        if mode == HOLD:
            wish = min(actuator.disturbance, 0.0) - p.hold_braking
        elif mode == STOP:
            wish = min(wish, -p.comfort_acceleration, -speed * p.k2)
        elif unsure and wish > 0:  # a lost or doubtful lead is no reason to speed up more
            wish = 0.0 if inputs.doubtful or self._target < 0 else min(wish, self._target)
        if lead and paper:
            return wish, Terms(*paper[:6], -actuator.disturbance, lead.gap, lead.speed,
                               lead.acceleration, urgent, lead.identity)
        return wish, Terms(nan, p.set_speed, error, cruise, 0.0, 0.0, -actuator.disturbance)

    def _shape(self, p: Parameters, dt: float, wish: float, braking: float, jerk: float) -> float:
        """Smooth and limit the demand, and turn it into a continuous command."""
        actuator, mode, target, last = self._actuator, self._mode, self._target, self._command
        if mode == EMERGENCY and wish < target:
            self._target = target = max(wish, p.min_acceleration + min(actuator.disturbance, 0.0))
        else:
            if mode == DRIVE_OFF and target < 0 and self._speed < AT_REST * p.stop_speed:
                target = 0.0  # nobody feels the brakes come off at rest
            if wish < -braking and mode != EMERGENCY:
                wish = -braking
            change = wish - target
            if p.smoothing_time:
                change *= 1 - exp(-dt / p.smoothing_time)
            most = _JERK_RESERVE * jerk * dt
            if change > most:
                change = min(change, _RELEASE * most) if target < 0 else most
            self._target = target = target + (change if change > -most else -most)

        if mode == HOLD:
            command = min(target - actuator.disturbance, -p.coast_braking, last)
            command = max(command, wish - actuator.disturbance)
        else:
            command = actuator.command_for(p, target, dt)
            if wish < -p.coast_braking and command > 0 and command > -actuator.disturbance:
                command = max(-actuator.disturbance, 0.0)  # no throttle just to shed braking sooner
        slew = _SLEW * jerk * dt
        least = -braking - actuator.disturbance if actuator.disturbance > 0 else -braking
        if mode != EMERGENCY:
            if command < least:
                command = least
            if command < last - slew:
                command = last - slew
        if command > p.ordinary_acceleration:
            command = p.ordinary_acceleration
        if self._inputs.doubtful and last < 0:
            slew = 0.0  # braking under way is not eased on a guess
        elif last < least:
            last = least  # what went beyond ordinary braking comes off at once
        return command if command < last + slew else last + slew

    def _blind_braking(self, p: Parameters, dt: float, jerk: float) -> float:
        """Return a command that slows the car to a stop, and never eases or accelerates."""
        goal = -p.fault_braking - max(self._actuator.disturbance, 0.0)
        last = min(self._command, 0.0 if self._speed > p.stop_speed else -p.coast_braking)
        return min(last, max(goal, last - _JERK_RESERVE * jerk * dt))
