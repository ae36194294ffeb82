"""The `road` law: the paper's controller made fit to drive. docs/road.md explains it."""

from __future__ import annotations

from math import inf, nan

from carfollow_ros.control.actuator import Actuator
from carfollow_ros.control.braking import demand
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.inputs import Inputs
from carfollow_ros.control.modes import (
    AT_REST,
    CALM,
    CRUISE,
    DRIVE_OFF,
    EMERGENCY,
    FAULT,
    HOLD,
    STOP,
    UNDER_WAY,
    BlindSpot,
    must_stand,
    next_mode,
)
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.shaper import Shaper, ordinary_limits
from carfollow_ros.control.shaping import wrapper
from carfollow_ros.control.tracking import Tracker

_LONGEST_STEP = 0.25  # s that one step may move the command for, however far time has jumped
_make = tuple.__new__  # a named tuple without the cost of its keyword handling


class RoadLaw:
    """Screens the inputs, tracks the lead, picks the lowest demand and shapes it into a command."""

    __slots__ = ('parameters', '_inputs', '_tracker', '_actuator', '_shaper', '_blind_spot',
                 '_mode', '_speed', '_early')

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._inputs, self._tracker, self._blind_spot = Inputs(), Tracker(), BlindSpot()
        self._actuator = Actuator()
        self._shaper = Shaper(self._actuator)
        self._mode, self._speed = HOLD, nan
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
            return Command(shaper.blind(p, dt, nan, 0.0, False), FAULT if inputs.failed else HOLD,
                           inputs.failed or inputs.too_close)
        speed = self._estimate(p, elapsed)
        braking, jerk = ordinary_limits(p, speed)
        wish, terms = self._decide(p, speed, braking)
        mode = self._mode
        if inputs.failed:
            command = shaper.blind(p, dt, speed, wish, mode is EMERGENCY)
            self._mode = mode = FAULT
        else:
            command = shaper.step(p, dt, mode, speed, wish, braking, jerk, inputs.doubtful)
        takeover = mode is EMERGENCY or mode is FAULT or inputs.too_close
        return _make(Command, (command, mode, takeover, terms))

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
        blind_spot = self._blind_spot
        if speed < UNDER_WAY * p.stop_speed or blind_spot.watching:
            seen = tracker.newcomer or tracker.lead
            if seen and (seen.missed or inputs.failed or not seen.confirmed):
                seen = None
            blind_spot.step(p, elapsed, speed, seen, inputs.too_close)
        return speed

    def _decide(self, p: Parameters, speed: float, braking: float) -> tuple[float, Terms]:
        """Set the mode, and return the acceleration that it asks for."""
        inputs, actuator, mode = self._inputs, self._actuator, self._mode
        error, disturbance = p.set_speed - speed, actuator.disturbance
        lead, newcomer = self._tracker.lead, self._tracker.newcomer
        scale = p.cruise_acceleration if error > 0.0 else p.gentle_braking
        if error > 0.0 and lead and lead.speed > speed:  # keeping up with traffic may take more
            scale += p.cruise_gain * (lead.speed - speed)
        if scale > p.ordinary_acceleration:
            scale = p.ordinary_acceleration
        cruise = scale * wrapper(p.cruise_gain * error / scale)

        lag = p.response_time if p.response_time < p.actuator_lag else p.actuator_lag
        horizon = p.actuator_delay + lag + p.smoothing_time
        slow = speed < UNDER_WAY * p.stop_speed
        unsure = inputs.doubtful or not inputs.ready
        stand = self._blind_spot.blocked or (slow and (
            (not p.set_speed and speed < p.stop_speed) or (unsure and mode in (STOP, HOLD, FAULT))))
        follow, urgent, terms = inf, 0.0, None
        for target in (lead, newcomer):
            if target is None:
                break
            if not target.confirmed:
                unsure, stand = True, stand or mode is HOLD
                continue
            unsure = unsure or target.missed
            wish, need, paper = demand(p, target, speed, actuator.effort + disturbance, horizon,
                                       target.missed and not newcomer)
            if slow and must_stand(p, mode, speed, target, paper[1]):
                stand = True
            if need > urgent:
                urgent = need
            if wish < follow:
                follow, terms = wish, paper + (-disturbance, target.gap, target.speed,
                                               target.acceleration, need, target.identity)
        if inputs.too_close:
            follow, urgent, stand = p.min_acceleration, inf, True

        advantage = cruise - follow
        if terms is None:
            terms = (nan, p.set_speed, error, cruise, 0.0, 0.0, -disturbance, *(nan,) * 5)
        elif terms[1] < p.set_speed - p.slackness:
            advantage = inf  # the lead sets the pace, even while `ordinary_acceleration` limits it
        if braking + disturbance > -0.8 * p.min_acceleration:  # weak brakes leave less in reserve
            braking = max(-0.8 * p.min_acceleration - disturbance, -0.5 * p.min_acceleration)
        if mode is EMERGENCY:  # it lasts while the brakes do more than is ordinary
            urgent = max(urgent, -CALM * (actuator.effort + disturbance))
        self._mode = mode = next_mode(p, mode, speed, urgent / braking, stand, advantage)

        wish = cruise if cruise < follow else follow
        if mode is HOLD:
            wish = min(disturbance, 0.0) - p.hold_braking
        elif mode is STOP:
            wish = min(wish, -p.comfort_acceleration, -speed * p.k2)
        elif unsure and wish > 0.0:  # a lost or doubtful lead is no reason to speed up more
            wish = 0.0 if inputs.doubtful else min(wish, max(self._shaper.target, 0.0))
        elif mode is DRIVE_OFF and wish > p.drive_off_acceleration:
            wish = p.drive_off_acceleration
        return wish, _make(Terms, terms)
