"""The `road` law: the paper's controller made fit to drive. docs/road.md explains it."""

from __future__ import annotations

from math import inf, nan

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.paper.shaping import wrapper
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.blind_spot import BlindSpot
from carfollow_ros.control.road.braking import demand
from carfollow_ros.control.road.inputs import Inputs
from carfollow_ros.control.road.modes import (
    AT_REST,
    CALM,
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    HOLD,
    STOP,
    UNDER_WAY,
    must_stand,
    next_mode,
)
from carfollow_ros.control.road.shaper import Shaper, ordinary_limits
from carfollow_ros.control.road.tracking import Tracker

_LONGEST_STEP = 0.25  # s that one step may move the command for, however far time has jumped
_CLEAR_EMERGENCY = 1.4  # times ordinary braking; a smaller need must last `confirm_time`
_make = tuple.__new__  # a named tuple without the cost of its keyword handling


class RoadLaw:
    """Screens the inputs, tracks the lead, picks the lowest demand and shapes it into a command."""

    __slots__ = ('parameters', '_inputs', '_tracker', '_actuator', '_shaper', '_blind_spot',
                 '_mode', '_speed', '_early', '_pressing')

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._inputs, self._tracker, self._blind_spot = Inputs(), Tracker(), BlindSpot()
        self._actuator = Actuator()
        self._shaper = Shaper(self._actuator)
        self._mode, self._speed = HOLD, nan
        self._pressing = 0.0  # s for which ordinary braking has not been enough
        self._early: tuple[float | None, float | None] = (None, None)

    def resume(self) -> None:
        """Take the driver's word that no lead hides close ahead."""
        self._blind_spot.clear()

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None) -> Command:
        """Return a finite command within the configured limits, whatever the input."""
        p, inputs, shaper = self.parameters, self._inputs, self._shaper
        elapsed = inputs.take(p, time, lead_range, lead_range_rate, ego_speed)
        dt = elapsed if elapsed < _LONGEST_STEP else _LONGEST_STEP
        if self._speed != self._speed and not self._start(p):
            # No speed yet: the car may be at rest, and must not creep.
            close = inputs.too_close
            return Command(shaper.blind(p, dt, nan, p.min_acceleration * close, close),
                           FAULT if inputs.failed else EMERGENCY if close else HOLD,
                           inputs.failed or close)
        speed = self._estimate(p, elapsed)
        braking, jerk = ordinary_limits(p, speed)
        wish, terms = self._decide(p, dt, speed, braking)
        mode = self._mode
        if inputs.failed:
            command = shaper.blind(p, dt, speed, wish, mode is EMERGENCY)
            self._mode = mode = FAULT
        else:
            command = shaper.step(p, dt, mode, speed, wish, braking, jerk, inputs.doubtful)
        return _make(Command, (command, mode, mode is EMERGENCY or mode is FAULT, terms))

    def _start(self, p: Parameters) -> bool:
        """Begin with the first speed, and with what the radar sent before it."""
        inputs = self._inputs
        inputs.gap = self._early[0] if inputs.gap is None else inputs.gap
        inputs.rate = self._early[1] if inputs.rate is None else inputs.rate
        self._early = inputs.gap, inputs.rate
        if inputs.speed is None:
            return False
        self._speed = inputs.speed
        if inputs.speed < AT_REST * p.stop_speed:
            self._shaper.start_from(min(self._shaper.command, -p.hold_braking))
        else:
            self._mode = CRUISE
        return True

    def _estimate(self, p: Parameters, elapsed: float) -> float:
        """Bring the car's own state and the targets up to date, and return the speed."""
        inputs, actuator, tracker, before = self._inputs, self._actuator, self._tracker, self._speed
        learn = not inputs.failed
        if elapsed > p.input_timeout + p.dropout_time:  # nothing can be predicted across this
            tracker.clear()
            elapsed, learn = 0.0, False
        gained, speed = actuator.advance(p, elapsed, self._shaper.command), inputs.speed
        if speed is None:
            speed = before + gained if before > -gained else 0.0
        else:
            if self._mode is HOLD and speed < AT_REST * p.stop_speed:
                learn = False
            actuator.observe(p, speed, learn)
        self._speed = speed
        # The tracker lives in the radar's time, when the car was this much slower.
        late = actuator.acceleration * p.sensor_latency if speed else 0.0
        tracker.step(p, elapsed, (0.5 * (before + speed) - late) * elapsed, speed - late,
                     inputs.gap, inputs.rate)
        if speed < p.low_speed or self._blind_spot.gap < inf:
            self._blind_spot.step(p, elapsed, speed, tracker, inputs.failed, inputs.too_close)
        return speed

    def _decide(self, p: Parameters, dt: float, speed: float,
                braking: float) -> tuple[float, Terms]:
        """Set the mode, and return the acceleration that it asks for."""
        inputs, actuator, mode = self._inputs, self._actuator, self._mode
        error, disturbance, seen = p.set_speed - speed, actuator.disturbance, self._tracker.current
        lag = p.response_time if p.response_time < p.actuator_lag else p.actuator_lag
        horizon = p.actuator_delay + lag + p.smoothing_time
        slow, stand = speed < UNDER_WAY * p.stop_speed, self._blind_spot.blocked
        unsure, follow, urgent, terms = inputs.doubtful or not inputs.ready, inf, 0.0, None
        for target in self._tracker.targets:
            unsure = unsure or target.missed or not target.confirmed
            if target.confirmed:
                wish, need, paper = demand(p, target, speed, actuator.effort + disturbance, horizon,
                                           seen is None)
                if slow and must_stand(p, mode, speed, target, paper[1]):
                    stand = True
                if need > urgent:
                    urgent = need
                if wish < follow:
                    follow, terms = wish, paper + (-disturbance, target.gap, target.speed,
                                                   target.acceleration, need, target.identity)
        if slow and not stand:
            stand = (unsure and mode in (STOP, HOLD, FAULT)) or (
                not p.set_speed and speed < p.stop_speed)
        if inputs.too_close:
            follow, urgent = p.min_acceleration, inf

        scale = p.cruise_acceleration if error > 0.0 else p.gentle_braking
        if error > 0.0 and seen and seen.speed > speed:  # keeping up with traffic may take more
            scale += p.cruise_gain * (seen.speed - speed)
        if scale > p.ordinary_acceleration:
            scale = p.ordinary_acceleration
        cruise = scale * wrapper(p.cruise_gain * error / scale)
        advantage = cruise - follow
        if terms is None:
            terms = (nan, p.set_speed, error, cruise, 0.0, 0.0, -disturbance, *(nan,) * 5)
        elif terms[1] < p.set_speed - p.slackness:
            advantage = inf  # the lead sets the pace, even while `ordinary_acceleration` limits it
        if urgent > braking or urgent > -0.5 * p.min_acceleration or mode is EMERGENCY:
            urgency = self._urgency(p, dt, urgent, braking)
        else:
            urgency = self._pressing = 0.0
        self._mode = mode = next_mode(p, mode, speed, urgency, stand, advantage)

        wish = cruise if cruise < follow else follow
        if mode is HOLD:
            wish = -p.hold_braking - 2.0 * speed  # harder, if it rolls
            if disturbance < 0.0:  # a climb is no reason to brake less
                wish += disturbance
        elif mode is STOP:
            # Behind a vanished lead there may be room to stop more gently.
            room = self._blind_spot.gap - p.standstill_gap if self._blind_spot.blocked else 0.0
            stopping = speed * min(p.k2, speed / (2 * room)) if room > 0 else speed * p.k2
            wish = min(wish, -p.comfort_acceleration, -stopping)
        elif unsure and wish > 0.0:  # a lost or doubtful lead is no reason to speed up more
            wish = 0.0 if inputs.doubtful else min(wish, max(self._shaper.target, 0.0))
        elif mode is DRIVE_OFF and wish > p.drive_off_acceleration:
            wish = p.drive_off_acceleration
        return wish, _make(Terms, terms)

    def _urgency(self, p: Parameters, dt: float, urgent: float, braking: float) -> float:
        """Return the needed braking over the most that counts as ordinary."""
        actuator = self._actuator
        # Weak brakes, or a descent, leave less in reserve.
        braking = min(braking, max(-0.8 * p.min_acceleration - actuator.disturbance,
                                   -0.5 * p.min_acceleration))
        if self._mode is EMERGENCY:  # it lasts while the brakes do more than is ordinary
            return max(urgent, -CALM * (actuator.effort + actuator.disturbance)) / braking
        # With a range rate, the estimate of a lead's braking overshoots for a sample or two as
        # that begins. Without one it is slow enough already.
        self._pressing = self._pressing + dt if urgent > braking else 0.0
        seen = self._tracker.current
        believed = (urgent > _CLEAR_EMERGENCY * braking or self._pressing >= p.confirm_time
                    or not (seen and seen.has_rate))
        return urgent / braking if believed else 0.0
