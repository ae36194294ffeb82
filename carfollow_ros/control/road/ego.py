"""The car itself: how fast it goes, what acts on it, and how it will go once a command acts."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.health.inputs import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import ROLLING, Actuator, Gain, Slope

_PROBE: Final = 0.003  # m/s² that is never counted, so that a car which obeys again shows it
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it


class Car:
    """All that the later stages know of the car in one step. Accelerations are in m/s²."""

    def __init__(self, p: Parameters, speed: float, gain: float, actuator: Actuator,
                 disturbance: float) -> None:
        self.speed = speed  # m/s, negative backwards
        self.sensed_speed = speed  # m/s, as it was `sensor_latency` ago
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        self.gain = gain  # delivered over commanded
        self.effort = gain * actuator.effort  # of engine or brakes, once the dead time has passed
        self.pending = gain * actuator.highest  # the highest effort until then
        self.disturbance = disturbance  # negative on a climb
        self.hidden_gain = 0.0  # m/s that it has gained, if its reading ignores the commands
        self.stalled = False  # it was told to reach its set speed, and still reads as at rest
        self.crept = 0.0  # m that it has moved while it counted as at rest
        self.rolled_back = 0.0  # m since it last stood or went forwards


class Ego:
    """The measured speed, or the one reckoned from the commands while none is good."""

    def __init__(self, p: Parameters) -> None:
        self._actuator, self._slope, self._gain = Actuator(), Slope(), Gain()
        self.car = Car(p, 0.0, 1.0, self._actuator, 0.0)  # with no speed yet, it may be at rest
        self._speed = self._sample = nan  # m/s, reckoned and as last measured
        self._anchor = nan  # m/s, when it last clearly moved
        self._commanded = self._disturbance = 0.0  # m/s that should be added since; m/s² known then

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        self._actuator.advance(p, now, dt, command)
        gained = self._slope.advance(p, dt, self.car.gain * self._actuator.acting, self._speed)
        self._speed += gained
        return gained

    def update(self, p: Parameters, dt: float, sample: float, learn: bool) -> Car:
        """Take a good speed, NaN for none, and describe the car."""
        slope, acting, before = self._slope, self._actuator.acting, self.car
        repeated, disobeyed = sample == self._sample, not isnan(slope.withdrawn)
        # A repeat may be an old sample. At rest it is the only news of a hill that holds the car.
        if not isnan(sample) and (not repeated or sample < AT_REST * p.stop_speed):
            slope.observe(p, sample, self._speed, before.gain * acting, learn)
            self._speed = self._sample = sample
        speed = self._speed if isnan(sample) else sample
        obeys = learn and speed > p.stop_speed and not disobeyed
        self._gain.take(dt, speed if obeys else nan, acting)
        gain = self._gain.value if p.max_disturbance else 1.0
        slope.disturbance -= (gain - before.gain) * acting  # what the gain now accounts for
        self.car = car = Car(p, speed, gain, self._actuator, slope.disturbance)
        if not isnan(self._anchor) and p.sensor_latency:
            car.sensed_speed += (before.sensed_speed - speed) / (1.0 + dt / p.sensor_latency)
        if car.at_rest:
            car.crept = before.crept + speed * dt
        if speed < -ROLLING * p.stop_speed:
            car.rolled_back = before.rolled_back - speed * dt
        self._reckon(p, dt, car, before.stalled, repeated or disobeyed)
        return car

    def excuse(self) -> None:
        """Forget what the speed has done: the commands never reached the car."""
        self._commanded, self.car.stalled, self.car.rolled_back = 0.0, False, 0.0

    def _reckon(self, p: Parameters, dt: float, car: Car, stalled: bool, suspect: bool) -> None:
        """Add up the commands that the speed has not answered: the car may have obeyed them."""
        if not abs(car.speed - self._anchor) < AT_REST * p.stop_speed:
            self._anchor, self._commanded, stalled = car.speed, 0.0, False
        if not (suspect or car.at_rest or self._slope.pinned > 0.0):
            self._commanded = 0.0
            return
        if not self._commanded:
            self._disturbance = car.disturbance
        self._commanded = max(self._commanded + (car.effort + self._disturbance - _PROBE) * dt, 0.0)
        car.hidden_gain = self._commanded if suspect or car.at_rest else 0.0
        # At rest, brake off what may have been gained, and then try again.
        car.stalled = car.at_rest and self._commanded > (0.0 if stalled else _SPENT * p.set_speed)
