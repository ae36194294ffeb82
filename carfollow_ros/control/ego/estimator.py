"""Runs the estimates of the ego vehicle. Each cause of a shortfall has its own."""

from __future__ import annotations

from math import isnan, nan

from carfollow_ros.control.ego.gain import Gain
from carfollow_ros.control.ego.grip import FADING, Grip
from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.ego.observer import Observer
from carfollow_ros.control.ego.power import KEEPS_UP, LIMITED, Power
from carfollow_ros.control.ego.skid import ROLLING, Skid
from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.ego.standstill import RECKONED, Standstill
from carfollow_ros.control.ego.state import Ego, Intent
from carfollow_ros.control.ego.unanswered import Unanswered
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters


class EgoEstimator:
    """In each step: `advance`, then `bridge` any reading, then `update` with it if it is good."""

    def __init__(self, p: Parameters) -> None:
        self.ego = Ego(p, 0.0)  # with no speed yet, it may be at rest
        self._observer = Observer()
        self._meter = Meter()
        self._slope = Slope()
        self._engine = Power()
        self._gain = Gain()
        self._standstill = Standstill()
        self._skid = Skid()
        self._grip = Grip()
        self._unanswered = Unanswered()
        self._speed = nan  # m/s, the last valid speed moved on by the commands
        self._acting = 0.0  # m/s², the effort of this moment
        self._reading = nan  # m/s, the last good one
        self._repeated = False  # it was the same as the one before
        self._measured = True  # it was neither zero, nor did it bridge a skid

    def resume(self) -> None:
        """The driver confirms that the speed is right."""
        self._unanswered.resume()

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        ego = self.ego
        ego.actuator.advance(p, now, dt, command)
        self._acting = ego.gain * ego.actuator.acting
        self._engine.follow_throttle(self._acting)
        speed = self._speed
        if speed < -AT_REST * p.stop_speed:  # brakes oppose the motion
            gained = self._acceleration(abs(self._acting)) * dt
        else:
            gained = self._acceleration(self._acting) * dt
            if gained < -speed:  # braking ends at rest
                gained = max(gained, min(-speed, 0.0))
        self._speed += gained
        self._observer.advance(dt, gained)
        return gained

    def bridge(self, now: float, reading: float | None) -> float | None:
        """Return a speed reading, or the reckoned speed in its place while the wheels skid."""
        if reading is None:
            return None
        return self._skid.bridge(now, reading, self._speed, -self._acting - self.ego.slope)

    def unmeasured_for(self) -> float:
        """Return the seconds for which the speed was a guess, in the step where a skid ends."""
        return self._skid.unmeasured_for

    def update(self, p: Parameters, dt: float, reading: float, aim: float, intent: Intent,
               holding: bool, ours: bool) -> Ego:
        """Take a good reading, NaN for none, and describe the vehicle.

        `aim` is the acceleration that the commands are for. Neither brakes that are `holding` the
        vehicle, nor a drive that is not `ours`, tell of the slope.
        """
        reckoned = self._speed
        was_measured = self._measured
        fresh = not isnan(reading)
        if fresh:
            self._take_reading(p, reading)
        if self._reading == 0.0:
            self._speed = 0.0
            if ours and not isnan(reckoned):
                self._speed = self._standstill.take_zero(p, dt, reckoned, self._acting, aim,
                                                         intent, self._slope)
        speed = self._speed

        self._meter.take(dt, speed, self._acting, ours and speed > 0.0)
        self._grip.step(p, dt, speed, self._acting, self.ego.gain, self._meter, self._skid,
                        self._slope)
        slipping = self._grip.is_exceeded(p, speed, -self._acting - self._slope.learnt)
        informative = was_measured and self._measured and not slipping
        if informative and ours and not holding and p.max_disturbance:
            self._learn(p, dt, fresh, aim)
        else:
            self._observer.restart(speed)
            self._gain.skip(dt)
            self._engine.pause()

        self._describe_motion(p, dt, 0.0 if was_measured else speed - reckoned, ours)
        self._describe_response(p)
        self._count_unanswered(p, dt, intent.goal, ours)
        return self.ego

    def _acceleration(self, effort: float) -> float:
        """Return what an effort gives."""
        acceleration = effort + self._slope.learnt - self._slope.guess
        if self._engine.shortfall:
            acceleration -= self._engine.shortfall_at(effort)
        if self._skid.state != ROLLING:
            return self._skid.acceleration(acceleration)
        return acceleration

    def _take_reading(self, p: Parameters, reading: float) -> None:
        starts_at_rest = isnan(self._reading) and reading <= p.stop_speed
        if starts_at_rest or reading < -AT_REST * p.stop_speed:
            self._observer.hurry()
        if reading:
            self._standstill.take_motion(reading)
        if reading and self._slope.guess:
            self._slope.adopt_guess()
            self._observer.hurry()
        self._repeated = reading == self._reading
        self._measured = reading != 0.0 and self._skid.state == ROLLING
        self._reading = reading
        self._speed = reading

    def _learn(self, p: Parameters, dt: float, fresh: bool, aim: float) -> None:
        """Find what the model lacks, and put it down to its cause."""
        speed = self._speed
        engine = self._engine
        change = 0.0
        if fresh and not self._repeated:  # a repeat may be an old sample
            change = self._observer.compare(p, speed)

        slope = self._slope.learnt
        if speed > p.stop_speed and engine.state != LIMITED and self._grip.state != FADING:
            commanded = self.ego.actuator.acting
            rescaled = self._gain.take(dt, speed, commanded)
            if slope > p.max_disturbance and commanded < -p.max_disturbance:
                rescaled += self._gain.explain(slope - p.max_disturbance, -commanded)
            change -= rescaled * commanded  # the gain now accounts for that
        else:
            self._gain.skip(dt)
        self._slope.correct(p, engine.take(dt, change, speed, aim, slope, self._meter))

    def _describe_motion(self, p: Parameters, dt: float, revision: float, ours: bool) -> None:
        ego = self.ego
        speed = self._speed
        sensed_before = ego.sensed_speed + revision
        ego.take_speed(p, speed)
        ego.sensed_speed = speed
        if dt and p.sensor_latency:
            ego.sensed_speed += (sensed_before - speed) / (1.0 + dt / p.sensor_latency)
        ego.sensed_distance = 0.5 * (sensed_before + ego.sensed_speed) * dt
        ego.revision = revision
        ego.reads_zero = self._reading == 0.0
        ego.is_steady = speed >= 0.0 and not revision and self._skid.state == ROLLING
        ego.crept = ego.crept + self._reading * dt if ego.at_rest else 0.0
        rolls_back = ours and speed < -AT_REST * p.stop_speed
        ego.rolled_back = ego.rolled_back - speed * dt if rolls_back else 0.0

    def _describe_response(self, p: Parameters) -> None:
        """With `max_disturbance` at zero, the vehicle is taken to be as the parameters say."""
        ego = self.ego
        ego.gain = self._gain.value if p.max_disturbance else 1.0
        ego.least_gain = self._gain.assured if p.max_disturbance else 1.0
        ego.effort = ego.gain * ego.actuator.effort
        ego.acceleration = max(self._acceleration(ego.effort), -self._grip.limit)
        ego.slope = self._slope.compensated(p) - self._engine.probe
        ego.slope_trend = self._observer.trend
        ego.at_full_power = self._engine.state == LIMITED
        ego.descent = max(self._slope.learnt, 0.0)
        ego.grip = self._grip.limit
        ego.has_skidded = self._grip.of_tyres

    def _count_unanswered(self, p: Parameters, dt: float, goal: float, ours: bool) -> None:
        ego = self.ego
        unanswered = self._unanswered
        if not ours:
            unanswered.forget()
        unanswered.take_reading(p, self._reading, self._repeated,
                                self._engine.state != KEEPS_UP
                                or self._slope.learnt < -p.max_disturbance)
        crawling = ego.speed > 0.0 and self._standstill.state == RECKONED
        unanswered.step(p, dt, ego, self._slope.learnt, goal, crawling)
