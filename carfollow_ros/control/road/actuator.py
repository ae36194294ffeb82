"""Actuator: a model of how the vehicle answers. Where the speed departs from it, it learns."""

from __future__ import annotations

from math import copysign, exp, inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters

ROLLING: Final = 0.1  # times `stop_speed`; faster backwards than this is no noise
_HISTORY: Final = 100  # entries to a dead time at most, whatever the step rate
_HASTE: Final = 0.12  # s; `observer_time` starts from this on a first drive-off, or a roll back
LOWEST: Final = 0.7  # the gain of a fully laden car; one tuned so, and now empty, has its inverse
_WINDOW: Final = 0.7  # s; averages out the speed's noise, and outlasts an error in the dead time
_MEMORY: Final = 0.95  # of the evidence is kept from one window to the next: about 14 s
_LARGE: Final = 0.15  # m/s²; no change weighs more, or one hard stop would set the gain
_EXPLAINED: Final = 0.4  # the least share of the car's changes that the commands must explain
_TOLERANCE: Final = 0.2  # a fit this near to one is one: a slightly misjudged lag gives as much
_PACE: Final = 0.25  # of the way to a perfect fit is gone in one window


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
        self._time = 0.0  # s by which the time constant has grown since then
        self._error = self._since = 0.0  # m/s of the model over the last speed; s since that

    def advance(self, p: Parameters, dt: float, effort: float, speed: float) -> float:
        """Return what a speed gains in dt under an effort. Brakes only ever oppose the motion."""
        backwards = speed < -ROLLING * p.stop_speed
        self._since += dt
        gained = ((abs(effort) if backwards else effort) + self.disturbance) * dt
        return gained if backwards or gained > 0.0 else max(gained, min(-speed, 0.0))

    def observe(self, p: Parameters, speed: float, expected: float, effort: float,
                learn: bool) -> None:
        """Compare a measured speed with the one `expected` from the last."""
        dt, error, self._since, self._error = self._since, speed - expected - self._error, 0.0, 0.0
        backwards = speed < -ROLLING * p.stop_speed
        if isnan(expected) and speed > p.stop_speed:  # engaged under way
            self._time = inf
        if not isnan(self.withdrawn):
            self._test_obedience(p, dt, speed - self._withdrawn_at, backwards)
        elif learn and dt and not isnan(error):
            if not speed:  # a car that stands is held back by at least what pushes it
                self.disturbance += min(-effort - self.disturbance, 0.0) * dt / (0.5 * _HASTE + dt)
            self._time = 0.0 if backwards else self._time + dt * (speed > 0.0)
            share = dt / (dt + min(_HASTE + self._time, p.observer_time))
            self._error = -error * (1.0 - share) * (1.0 - share)
            self.disturbance += share * share / dt * error
            if abs(self.disturbance) > p.max_disturbance:
                self.disturbance, self._error = copysign(p.max_disturbance, self.disturbance), 0.0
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
            fitted = min(max(self._product / self._asked_squared, LOWEST), 1.0 / LOWEST)
            trust = (explained - _EXPLAINED) / (1.0 - _EXPLAINED)
            self.value += _PACE * trust * ((1.0 if abs(fitted - 1.0) < _TOLERANCE else fitted)
                                           - self.value)
