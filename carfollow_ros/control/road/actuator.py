"""The car itself: a model of how it answers, which learns where the speed departs from it."""

from __future__ import annotations

from math import copysign, exp, inf, isnan, nan
from typing import Final

from carfollow_ros.control.health.inputs import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import clamp

_HISTORY: Final = 100  # entries to a dead time at most, whatever the step rate
_HASTE: Final = 0.12  # s; `observer_time` starts from this on a first drive-off, or a roll back
LOWEST: Final = 0.7  # the gain of a fully laden car; one tuned so, and now empty, has its inverse
_WINDOW: Final = 0.7  # s; averages out the speed's noise, and outlasts an error in the dead time
_MEMORY: Final = 0.95  # of the evidence is kept from one window to the next: about 14 s
_LARGE: Final = 0.15  # m/s²; no change weighs more, or one hard stop would set the gain
_EXPLAINED: Final = 0.4  # the least share of the car's changes that the commands must explain
_TOLERANCE: Final = 0.2  # a fit this near to one is one: a slightly misjudged lag gives as much
_PACE: Final = 0.25  # of the way to a perfect fit is gone in one window
_PROBE: Final = 0.003  # m/s² that is never counted, so that a car which obeys again shows it
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it


class Actuator:
    """The efforts (m/s²) of the commands so far, at a gain of one. A negative one is the brakes."""

    def __init__(self) -> None:
        self.effort = 0.0  # the lagged command, as it will act once the dead time has passed
        self.acting = self.highest = 0.0  # now; and the highest from now until then
        self._due: list[float] = []  # s, when each effort that is on its way will act
        self._efforts: list[float] = []

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> None:
        """Apply the command that was held for the last dt."""
        before = self.effort if p.actuator_lag else command
        self.effort = command + (before - command) * exp(-dt / (p.actuator_lag or inf))
        if not self._due or now + p.actuator_delay - self._due[-1] > p.actuator_delay / _HISTORY:
            self._due.append(now + p.actuator_delay)
            self._efforts.append(0.5 * (before + self.effort))
        while self._due and self._due[0] <= now + 0.5 * dt:
            self._due.pop(0)
            self.acting = self._efforts.pop(0)
        self.highest = max(self.acting, self.effort, *self._efforts)


class Slope:
    """A critically damped observer of the slope and of the model's error: `disturbance` (m/s²).

    It sees the command as limited, so saturation teaches it nothing false.
    """

    def __init__(self) -> None:
        self.disturbance = 0.0
        self.pinned = 0.0  # s that the estimate has been at its bound; -inf once proven real
        self.withdrawn = self._withdrawn_at = nan  # m/s² and m/s, while the car may not obey
        self._time = 0.0  # s by which the time constant has grown from `_HASTE`
        self._speed, self._since = nan, 0.0  # m/s of the model; s since it was last compared

    def advance(self, p: Parameters, dt: float, effort: float, speed: float) -> float:
        """Return what a speed gains in dt under an effort. Brakes only ever oppose the motion."""
        backwards = speed < -AT_REST * p.stop_speed
        self._since += dt
        gained = ((abs(effort) if backwards else effort) + self.disturbance) * dt
        if gained < -speed and not backwards:  # braking ends at rest
            gained = max(gained, min(-speed, 0.0))
        self._speed += gained
        return gained

    def observe(self, p: Parameters, speed: float, effort: float, learn: bool) -> None:
        """Compare a measured speed with the model's."""
        dt, error, self._since, self._speed = self._since, speed - self._speed, 0.0, speed
        backwards = speed < -AT_REST * p.stop_speed
        if isnan(error) and speed > p.stop_speed:  # engaged under way
            self._time = inf
        if not isnan(self.withdrawn):
            self._test_obedience(p, dt, speed - self._withdrawn_at, backwards)
        elif learn and dt and not isnan(error):
            if not speed:  # a car that stands is held back by at least what pushes it
                self.disturbance += min(-effort - self.disturbance, 0.0) * dt / (0.5 * _HASTE + dt)
            self._time = 0.0 if backwards else self._time + dt * (speed > 0.0)
            share = dt / (dt + min(_HASTE + self._time, p.observer_time))
            self._speed -= error * (1.0 - share) * (1.0 - share)
            self.disturbance += share * share / dt * error
            if abs(self.disturbance) > p.max_disturbance:
                self.disturbance, self._speed = copysign(p.max_disturbance, self.disturbance), speed
                self.pinned += 0.0 if backwards else dt
                if self.pinned > p.observer_time and self.disturbance:
                    self.withdrawn, self._withdrawn_at = self.disturbance, speed
            elif abs(self.disturbance) < 0.9 * p.max_disturbance:
                self.pinned = 0.0

    def _test_obedience(self, p: Parameters, dt: float, change: float, backwards: bool) -> None:
        """Withdraw an estimate that stays at its bound. A real hill then shows in the speed."""
        self.disturbance *= p.observer_time / (p.observer_time + dt)
        if abs(change) > p.stop_speed or backwards:
            real = change * self.withdrawn > 0.0
            self.disturbance = self.withdrawn if real else self.disturbance
            self.withdrawn, self.pinned = nan, -inf if real else 0.0


class Gain:
    """`value` is the acceleration delivered over that commanded, by least squares.

    It is fitted to *changes* of acceleration, in which a steady slope cancels, and only while the
    commands explain them. They do not where the slope changes, nor when the car is not obeying.
    """

    def __init__(self) -> None:
        self.value = 1.0
        self._speed = 0.0  # m/s that the efforts alone would have given
        self._time = self._travel = self._asked_travel = 0.0  # s and m in this window
        self._means = [(nan, nan), (nan, nan)]  # both speeds' means in the last two windows
        self._got_squared = self._asked_squared = self._product = 0.0  # fading sums, (m/s²)²

    def take(self, dt: float, speed: float, effort: float) -> None:
        """Take a step. A speed of NaN, where it says nothing of the efforts, spoils its window."""
        self._speed += effort * dt
        self._time += dt
        self._travel += speed * dt
        self._asked_travel += self._speed * dt
        if self._time >= _WINDOW:
            earlier, last = self._means
            mean = self._travel / self._time, self._asked_travel / self._time
            self._fit((mean[0] - 2.0 * last[0] + earlier[0]) / self._time,
                      (mean[1] - 2.0 * last[1] + earlier[1]) / self._time)
            self._means, self._time, self._travel, self._asked_travel = [last, mean], 0.0, 0.0, 0.0

    def _fit(self, got: float, asked: float) -> None:
        """Take a change of each acceleration. Move towards the fit, the faster the better it is."""
        if isnan(got):
            return
        weight = (_LARGE / max(abs(got), abs(asked), _LARGE)) ** 2
        self._got_squared = _MEMORY * self._got_squared + weight * got * got
        self._asked_squared = _MEMORY * self._asked_squared + weight * asked * asked
        self._product = _MEMORY * self._product + weight * got * asked
        faint = 0.5 * _LARGE * _LARGE  # sums this small may be the noise of the speed
        explained = self._product ** 2 / (self._got_squared + faint) / (self._asked_squared + faint)
        if self._product > 0.0 and explained > _EXPLAINED:
            fitted = clamp(self._product / self._asked_squared, LOWEST, 1.0 / LOWEST)
            trust = (explained - _EXPLAINED) / (1.0 - _EXPLAINED)
            self.value += _PACE * trust * ((1.0 if abs(fitted - 1.0) < _TOLERANCE else fitted)
                                           - self.value)


class Car:
    """All that the later stages know of the car in one step. Accelerations are in m/s²."""

    def __init__(self, p: Parameters, speed: float, gain: float, actuator: Actuator,
                 disturbance: float) -> None:
        self.speed = speed  # m/s, negative backwards
        self.sensed_speed = speed  # m/s, as it was `sensor_latency` ago
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        # The most braking, and braking jerk, outside an emergency at this speed:
        slow = clamp((p.high_speed - speed) / (p.high_speed - p.low_speed), 0.0, 1.0)
        self.braking = p.ordinary_braking + slow * (p.ordinary_braking_slow - p.ordinary_braking)
        self.jerk = p.ordinary_jerk + slow * (p.ordinary_jerk_slow - p.ordinary_jerk)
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
        self._repeated, self._anchor = False, nan  # the anchor is where it last clearly moved to
        self._commanded = self._disturbance = 0.0  # m/s that should be added since; m/s² known then

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        self._actuator.advance(p, now, dt, command)
        gained = self._slope.advance(p, dt, self.car.gain * self._actuator.acting, self._speed)
        self._speed += gained
        return gained

    def update(self, p: Parameters, dt: float, sample: float, learn: bool,
               ours: bool = True) -> Car:
        """Take a good speed, NaN for none, and describe the car. `ours`: no one else drives it."""
        slope, acting, before = self._slope, self._actuator.acting, self.car
        if not isnan(sample):
            self._repeated, self._speed, self._sample = sample == self._sample, sample, sample
            # A repeat may be an old sample. At rest it is the only news of a hill holding the car.
            if not self._repeated or sample < AT_REST * p.stop_speed:
                slope.observe(p, sample, before.gain * acting, learn)
        speed, disobeyed = self._speed, not isnan(slope.withdrawn)
        obeys = learn and speed > p.stop_speed and not disobeyed
        self._gain.take(dt, speed if obeys else nan, acting)
        gain = self._gain.value if p.max_disturbance else 1.0
        slope.disturbance -= (gain - before.gain) * acting  # what the gain now accounts for
        self.car = car = Car(p, speed, gain, self._actuator, slope.disturbance)
        if not isnan(self._anchor) and p.sensor_latency:
            car.sensed_speed += (before.sensed_speed - speed) / (1.0 + dt / p.sensor_latency)
        if car.at_rest:
            car.crept = before.crept + speed * dt
        if ours and speed < -AT_REST * p.stop_speed:
            car.rolled_back = before.rolled_back - speed * dt
        self._commanded = self._commanded if ours else 0.0
        self._reckon(p, dt, car, before.stalled and ours, self._repeated or disobeyed)
        return car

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
