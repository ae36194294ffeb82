"""Runs the estimates of the ego vehicle. Each cause of a shortfall has its own."""

from __future__ import annotations

from math import isnan, nan

from carfollow_ros.control.ego.actuator import Actuator
from carfollow_ros.control.ego.engine import KEEPS_UP, LIMITED, Engine
from carfollow_ros.control.ego.gain import Gain
from carfollow_ros.control.ego.grip import ENOUGH, REMEMBERED, SLIPPING, Grip
from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.ego.observer import Observer
from carfollow_ros.control.ego.skid import ROLLING, Skid
from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.ego.standstill import MEASURED, RECKONED, Standstill
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.ego.unanswered import Unanswered
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters


class EgoEstimator:
    """In each step: `advance`, then `bridge` any reading, then `update` with it if it is good."""

    def __init__(self, p: Parameters) -> None:
        self.ego = Ego(p, 0.0)  # with no speed yet, it may be at rest
        self._actuator = Actuator()
        self._observer = Observer()
        self._meter = Meter()
        self._slope = Slope()
        self._engine = Engine()
        self._gain = Gain()
        self._standstill = Standstill()
        self._skid = Skid()
        self._grip = Grip()
        self._unanswered = Unanswered()
        self._speed = nan  # m/s, the last believed speed moved on by the commands
        self._acting = 0.0  # m/s², the effort of this moment
        self._reading = nan  # m/s, the last good one
        self._repeated = False  # it was the same as the one before
        self._bridged = False  # it was no reading, but bridged a skid

    def resume(self) -> None:
        """Take the driver's word that the speed is true."""
        self._unanswered.resume()

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        self._actuator.advance(p, now, dt, command)
        self._acting = self.ego.gain * self._actuator.acting
        self._engine.follow_throttle(self._acting)
        speed = self._speed
        backwards = speed < -AT_REST * p.stop_speed
        effort = abs(self._acting) if backwards else self._acting  # brakes oppose the motion
        gained = self._acceleration(effort) * dt
        if gained < -speed and not backwards:  # braking ends at rest
            gained = max(gained, min(-speed, 0.0))
        self._speed += gained
        self._observer.advance(dt, gained)
        return gained

    def bridge(self, now: float, reading: float | None) -> float | None:
        """Return a speed reading, or the reckoned speed in its place while the wheels skid."""
        if reading is None:
            return None
        return self._skid.bridge(now, reading, self._speed, -self._acting - self.ego.slope)

    def update(self, p: Parameters, dt: float, reading: float, aim: float, holding: bool,
               ours: bool) -> Ego:
        """Take a good reading, NaN for none, and describe the vehicle.

        `aim` is the acceleration that the commands are for. Neither brakes that are `holding` the
        vehicle, nor a drive that is not `ours`, tell of the slope.
        """
        reckoned = self._speed
        was_reckoned = self._standstill.state != MEASURED or self._bridged
        if not isnan(reading):
            self._take_reading(p, reading)
        if self._reading == 0.0:
            self._speed = 0.0
            if ours and not isnan(reckoned):
                self._speed = self._standstill.take_zero(p, dt, reckoned, self._acting, aim,
                                                         self._slope)
        self._meter.take(dt, self._speed, self._acting, ours and self._speed > 0.0)
        learn = ours and not holding and p.max_disturbance > 0.0
        self._learn(p, dt, not isnan(reading), was_reckoned, aim, learn)
        self._grip.step(p, dt, self._speed, self._acting, self._meter, self._skid, self._slope)

        ego = self._describe(p, dt, self._speed - reckoned if was_reckoned else 0.0, ours)
        self._count_unanswered(p, dt, ego, ours)
        self.ego = ego
        return ego

    def _acceleration(self, effort: float) -> float:
        """Return what an effort gives."""
        slope = self._slope
        acceleration = effort - self._engine.shortfall_at(effort) + slope.learnt - slope.guess
        if self._skid.state != ROLLING:
            return self._skid.acceleration(acceleration)
        if self._grip.state == SLIPPING:
            return max(acceleration, -self._grip.limit)
        return acceleration

    def _take_reading(self, p: Parameters, reading: float) -> None:
        starts_at_rest = isnan(self._reading) and reading <= p.stop_speed
        guessed = reading != 0.0 and self._slope.guess > 0.0
        if guessed:
            self._slope.adopt_guess()
        if starts_at_rest or guessed or reading < -AT_REST * p.stop_speed:
            self._observer.hurry()
        self._repeated = reading == self._reading
        self._bridged = self._skid.state != ROLLING
        self._reading = reading
        self._speed = reading
        if reading:
            self._standstill.take_motion(reading)

    def _learn(self, p: Parameters, dt: float, fresh: bool, was_reckoned: bool, aim: float,
               learn: bool) -> None:
        """Find what the model lacks, and put it down to its cause."""
        speed = self._speed
        engine = self._engine
        measured = not (was_reckoned or self._bridged or self._reading == 0.0)
        learn = learn and measured and self._grip.state != SLIPPING
        change = 0.0
        if not learn:
            self._observer.restart(speed)
        elif fresh and not self._repeated:  # a repeat may be an old sample
            change = self._observer.compare(p, speed)

        answers = learn and speed > p.stop_speed and engine.state != LIMITED
        gain = self._gain.value
        usable = answers and self._grip.state in (ENOUGH, REMEMBERED)
        self._gain.take(dt, speed if usable else nan, self._actuator.acting)
        change -= (self._gain.value - gain) * self._actuator.acting  # the gain now accounts for it

        slope = self._slope.learnt
        change = engine.take(change, aim, -slope)
        change -= engine.step(dt, speed, slope, self._meter)
        self._slope.correct(p, change)

    def _describe(self, p: Parameters, dt: float, revision: float, ours: bool) -> Ego:
        before = self.ego
        speed = self._speed
        ego = Ego(p, speed)
        ego.revision = revision
        ego.reads_zero = self._reading == 0.0
        if dt and p.sensor_latency:
            lag = before.sensed_speed + revision - speed
            ego.sensed_speed += lag / (1.0 + dt / p.sensor_latency)
        if p.max_disturbance:
            ego.gain = self._gain.value
            ego.least_gain = self._gain.assured
        ego.effort = ego.gain * self._actuator.effort
        ego.acceleration = self._acceleration(ego.effort)
        ego.slope = self._slope.compensated(p) - self._engine.probe
        ego.falls_short = (self._engine.state != KEEPS_UP
                           or self._slope.learnt < -p.max_disturbance)
        ego.at_full_power = self._engine.state == LIMITED
        ego.lagged_command = self._actuator.effort
        ego.highest_command = self._actuator.highest
        ego.descent = max(self._slope.learnt, 0.0)
        ego.grip = self._grip.limit
        if ego.at_rest:
            ego.crept = before.crept + self._reading * dt
        if ours and speed < -AT_REST * p.stop_speed:
            ego.rolled_back = before.rolled_back - speed * dt
        return ego

    def _count_unanswered(self, p: Parameters, dt: float, ego: Ego, ours: bool) -> None:
        unanswered = self._unanswered
        if not ours:
            unanswered.forget()
        crawling = ego.speed > 0.0 and self._standstill.state == RECKONED
        unanswered.step(p, dt, ego, self._reading, self._slope.learnt, self._repeated,
                        crawling)
        ego.hidden_speed = unanswered.hidden_speed
        ego.stalled = unanswered.stalled
        ego.given_up = unanswered.has_given_up(p)
