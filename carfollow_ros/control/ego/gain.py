"""The vehicle's gain: how much of a commanded acceleration does it deliver? A load lowers it."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.kinematics import clamp

LOWEST: Final = 0.7  # the gain of a fully laden car; one tuned so, and now empty, has its inverse
_UNKNOWN: Final = 0.8  # of the brakes are counted on until the gain is known
_WINDOW: Final = 0.7  # s; averages out the speed's noise, and outlasts an error in the dead time
_MEMORY: Final = 0.95  # of the evidence is kept from one window to the next: about 14 s
_LARGE: Final = 0.15  # m/s²; no change weighs more, or one hard stop would set the gain
_NOISE: Final = 0.5 * _LARGE * _LARGE  # (m/s²)²; sums this small may be the noise of the speed
_EXPLAINED: Final = 0.4  # the least share of the vehicle's changes that the commands must explain
_TOLERANCE: Final = 0.2  # a fit this near to one is one: a slightly misjudged lag gives as much
_LEARNING_RATE: Final = 0.25  # of the way to a perfect fit is gone in one window


class _Changes:
    """Turns a speed into changes of acceleration: second differences of its mean in each window."""

    def __init__(self) -> None:
        self.distance = 0.0  # m in this window
        self._last = nan  # m/s, the last window's mean
        self._earlier = nan  # m/s, the one before

    def close(self, time: float) -> float:
        """End a window of that length, and return the change (m/s²)."""
        mean = self.distance / time
        change = (mean - 2.0 * self._last + self._earlier) / time
        self._earlier = self._last
        self._last = mean
        self.distance = 0.0
        return change


class Gain:
    """`value` is the acceleration delivered over that commanded, by least squares.

    It is fitted to *changes* of acceleration, in which a steady slope cancels, and only while the
    commands explain them. They do not where the slope changes, nor under another command.
    """

    def __init__(self) -> None:
        self.value = 1.0
        self.assured = _UNKNOWN  # the least that the brakes' gain may be; never above one
        self._asked_speed = 0.0  # m/s that the efforts alone would have given
        self._time = 0.0  # s in this window
        self._got = _Changes()
        self._asked = _Changes()
        # Fading sums of the changes, (m/s²)²:
        self._got_squared = 0.0
        self._asked_squared = 0.0
        self._product = 0.0

    def skip(self, dt: float) -> None:
        """Take a step in which the speed says nothing of the efforts. That spoils its window."""
        self.take(dt, nan, 0.0)

    def take(self, dt: float, speed: float, effort: float) -> float:
        """Take a step, and return by how much `value` has changed."""
        self._asked_speed += effort * dt
        self._time += dt
        self._got.distance += speed * dt
        self._asked.distance += self._asked_speed * dt
        if self._time < _WINDOW:
            return 0.0
        before = self.value
        self._fit(self._got.close(self._time), self._asked.close(self._time))
        self._time = 0.0
        return self.value - before

    def explain(self, lacking: float, braking: float) -> float:
        """Put what the brakes lack beyond any slope down to a load; return the change."""
        before = self.value
        self.value = max(self.value - lacking / braking, min(self.value, LOWEST))
        self.assured = min(self.assured, self.value)
        return self.value - before

    def _fit(self, got: float, asked: float) -> None:
        """Take a change of each acceleration. Move towards the fit, the faster the better it is."""
        if isnan(got):
            return
        weight = (_LARGE / max(abs(got), abs(asked), _LARGE)) ** 2
        self._got_squared = _MEMORY * self._got_squared + weight * got * got
        self._asked_squared = _MEMORY * self._asked_squared + weight * asked * asked
        self._product = _MEMORY * self._product + weight * got * asked
        explained = (self._product ** 2 / (self._got_squared + _NOISE)
                     / (self._asked_squared + _NOISE))
        if self._product > 0.0 and explained > _EXPLAINED:
            fitted = clamp(self._product / self._asked_squared, LOWEST, 1.0 / LOWEST)
            trust = (explained - _EXPLAINED) / (1.0 - _EXPLAINED)
            # A high gain may be the engine's alone, so the brakes are then unknown again.
            assured = min(fitted, max(1.0 / fitted, _UNKNOWN))
            self.assured += _LEARNING_RATE * trust * (assured - self.assured)
            if abs(fitted - 1.0) < _TOLERANCE:
                fitted = 1.0
            self.value += _LEARNING_RATE * trust * (fitted - self.value)
