"""The acceleration as the speed alone shows it, with no model that could be wrong."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

_SMOOTHING: Final = 0.4  # s; a speed's noise of 0.02 m/s then shows as 0.05 m/s²


class Meter:
    """`acceleration` and `effort` (m/s²) are smoothed alike, so that they can be compared."""

    def __init__(self) -> None:
        self.acceleration = 0.0
        self.effort = 0.0
        self._speed = nan  # m/s, smoothed

    def take(self, dt: float, speed: float, effort: float, responds: bool) -> None:
        """Take a step. Unless the speed `responds` to our effort, it starts afresh."""
        if not responds or isnan(self._speed):
            self._speed = speed
            self.effort = 0.0
        else:
            share = dt / (_SMOOTHING + dt)
            self._speed += (speed - self._speed) * share
            self.effort += (effort - self.effort) * share
        self.acceleration = (speed - self._speed) / _SMOOTHING
