"""The car itself: how fast it goes, what acts on it, and how it will go once a command acts."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.health.speedometer import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.gain import Gain
from carfollow_ros.control.road.kinematics import coast
from carfollow_ros.control.road.slope import ROLLING, Slope

_PROBE: Final = 0.003  # m/s² that is never counted, so that a car which obeys again shows it
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it


class Car:
    """All that the later stages know of the car in one step. Accelerations are in m/s²."""

    def __init__(self, p: Parameters, speed: float, effort: float, disturbance: float,
                 gain: float) -> None:
        self.speed = speed  # m/s, negative backwards
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        self.effort = effort  # of engine or brakes, once the dead time has passed
        self.pending = effort  # the highest effort until then
        self.disturbance = disturbance  # of the slope; negative on a climb
        self.gain = gain  # delivered over commanded; the efforts include it
        self.horizon = p.actuator_delay + min(p.response_time, p.actuator_lag) + p.smoothing_time
        forwards = max(speed, 0.0)
        travel, self.later_speed = coast(forwards, effort + disturbance, self.horizon)  # m/s then
        self.travel = travel + forwards * p.sensor_latency  # m from the sensor's reading until then
        self.sensed_speed = speed  # m/s at that reading
        self.hidden_gain = 0.0  # m/s that it has gained, if its reading ignores the commands
        self.stalled = False  # it was told to reach its set speed, and still reads as at rest
        self.rolled_back = 0.0  # m since it last stood or went forwards


class Ego:
    """The measured speed, or the one reckoned from the commands while none is good."""

    def __init__(self) -> None:
        self._actuator, self._slope, self._gain = Actuator(), Slope(), Gain()
        self._speed = self._anchor = nan  # m/s; the anchor is the speed when it last clearly moved
        self._commanded = 0.0  # m/s that the commands should have added since the anchor
        self._disturbance = 0.0  # m/s², as it was known at the anchor
        self._stalled, self._rolled_back = False, 0.0

    def advance(self, p: Parameters, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        self._actuator.advance(p, dt, command)
        self._gain.advance(dt, self._actuator.acting)
        gained = self._slope.advance(dt, self._gain.value * self._actuator.acting, self._speed)
        self._speed += gained
        return gained

    def update(self, p: Parameters, dt: float, sample: float, repeated: bool, learn: bool) -> Car:
        """Take a good speed, NaN for none, and describe the car."""
        actuator, slope = self._actuator, self._slope
        if not isnan(sample):
            self._speed = sample
            # A repeat may be an old sample. At rest it is the only news of a hill holding the car.
            if not repeated or sample < AT_REST * p.stop_speed:
                self._observe(p, sample, learn)
        speed, gain = self._speed, self._gain.value
        car = Car(p, speed, gain * actuator.effort, slope.disturbance, gain)
        car.pending = gain * actuator.highest_pending()
        car.sensed_speed = speed - slope.acceleration * p.sensor_latency if speed else 0.0
        car.hidden_gain = self._reckon(p, dt, car, repeated or slope.disobeyed)
        car.stalled = self._stalled
        rolls = speed < -ROLLING * p.stop_speed
        car.rolled_back = self._rolled_back = self._rolled_back - speed * dt if rolls else 0.0
        return car

    def excuse(self) -> None:
        """Forget what the speed has done: the commands never reached the car."""
        self._commanded, self._stalled, self._rolled_back = 0.0, False, 0.0

    def _observe(self, p: Parameters, speed: float, learn: bool) -> None:
        """Learn the gain while the car rolls and obeys. With no `max_disturbance` it is one."""
        slope, acting, before = self._slope, self._actuator.acting, self._gain.value
        if p.max_disturbance:
            self._gain.take(speed if learn and speed > p.stop_speed and not slope.disobeyed else nan)
        elif before != 1.0:
            self._gain = Gain()
        if self._gain.value != before:
            slope.hand_over(p, (self._gain.value - before) * acting)
        slope.observe(p, speed, self._gain.value * acting, learn)

    def _reckon(self, p: Parameters, dt: float, car: Car, suspect: bool) -> float:
        """Add up the commands that the speed has not answered: the car may have obeyed them."""
        if not abs(car.speed - self._anchor) < AT_REST * p.stop_speed:
            self._anchor, self._commanded, self._stalled = car.speed, 0.0, False
        if not (suspect or car.at_rest or self._slope.straining):
            self._commanded = 0.0
            return 0.0
        if not self._commanded:
            self._disturbance = car.disturbance
        self._commanded = max(self._commanded + (car.effort + self._disturbance - _PROBE) * dt, 0.0)
        if car.at_rest:  # brake off what may have been gained, and then try again
            self._stalled = self._commanded > (0.0 if self._stalled else _SPENT * p.set_speed)
        return self._commanded if suspect or car.at_rest else 0.0
