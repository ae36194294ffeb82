"""Gain: how much of a commanded acceleration does this vehicle deliver?

A slope adds to the acceleration, and the gain multiplies it. So the gain is fitted to *changes* of
acceleration, in which a steady slope cancels. The fit counts only while the commands explain those
changes. They do not where the slope changes, nor when the car is not obeying.
"""

from __future__ import annotations

from math import isnan, nan
from typing import Final

LOWEST: Final = 0.7  # a car with the heaviest load that is allowed for
HIGHEST: Final = 1.5  # a car tuned when so laden, and now empty; a short lag also reads as gain
_WINDOW: Final = 0.7  # s; averages out the speed's noise, and outlasts an error in the dead time
_MEMORY: Final = 0.95  # of the evidence is kept from one window to the next: about 14 s
_FAINT: Final = 0.01  # (m/s²)²; changes whose squares sum to less may be the noise of the speed
_EXPLAINED: Final = 0.4  # the least share of the car's changes that the commands must explain
_LARGE: Final = 0.15  # m/s²; no change weighs more, or one hard stop would set the gain
_TOLERANCE: Final = 0.2  # a fit this near to one is one: a slightly misjudged lag gives as much
_PACE: Final = 0.15  # of the way to a perfect fit is gone in one window


class _Changes:
    """Turns the mean speeds of successive windows into changes of acceleration."""

    def __init__(self) -> None:
        self._speed = self._acceleration = nan

    def next(self, speed: float, dt: float) -> float:
        """Return the change (m/s²), which is NaN until the third window."""
        acceleration = (speed - self._speed) / dt
        change = acceleration - self._acceleration
        self._speed, self._acceleration = speed, acceleration
        return change


class Gain:
    """`value` is the acceleration delivered over that commanded, by least squares."""

    def __init__(self) -> None:
        self.value = 1.0
        self._time = self._last_time = 0.0  # s in this window, and in the one before
        self._since = 0.0  # s since the last speed
        self._travel = self._asked_travel = 0.0  # m in this window
        self._asked_speed = 0.0  # m/s that the commands alone would have given at a gain of one
        self._got, self._asked = _Changes(), _Changes()
        self._got_squared = self._asked_squared = self._product = 0.0  # fading sums, (m/s²)²

    def advance(self, dt: float, effort: float) -> None:
        """Move on by dt under an effort (m/s² at a gain of one)."""
        self._asked_speed += effort * dt
        self._since += dt

    def take(self, speed: float) -> None:
        """Take a measured speed. NaN, where it says nothing of the commands, spoils this window."""
        dt, self._since = self._since, 0.0
        self._asked_travel += self._asked_speed * dt
        self._travel += speed * dt
        self._time += dt
        if self._time >= _WINDOW:
            self._close_window()

    def _close_window(self) -> None:
        time, apart = self._time, 0.5 * (self._time + self._last_time)
        got = self._got.next(self._travel / time, apart)
        asked = self._asked.next(self._asked_travel / time, apart)
        self._last_time, self._time, self._travel, self._asked_travel = time, 0.0, 0.0, 0.0
        if not isnan(got):
            self._remember(got, asked)
            self._fit()

    def _remember(self, got: float, asked: float) -> None:
        weight = _LARGE / max(abs(got), abs(asked), _LARGE)
        got, asked = weight * got, weight * asked
        self._got_squared = _MEMORY * self._got_squared + got * got
        self._asked_squared = _MEMORY * self._asked_squared + asked * asked
        self._product = _MEMORY * self._product + got * asked

    def _fit(self) -> None:
        """Move towards the fitted gain, the faster the better it fits."""
        product = self._product
        explained = product * product / ((self._got_squared + _FAINT)
                                         * (self._asked_squared + _FAINT))
        if product > 0.0 and explained > _EXPLAINED:
            fitted = min(max(product / self._asked_squared, LOWEST), HIGHEST)
            if abs(fitted - 1.0) < _TOLERANCE:
                fitted = 1.0
            trust = (explained - _EXPLAINED) / (1.0 - _EXPLAINED)
            self.value += _PACE * trust * (fitted - self.value)
