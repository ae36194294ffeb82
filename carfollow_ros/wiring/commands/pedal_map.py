"""The acceleration that one pedal gives at each speed, and the pedal for an acceleration."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from carfollow_ros.piecewise import interpolator

THROTTLE = 1  # the sign of what more of the pedal does to the acceleration
BRAKE = -1


class MapRow(NamedTuple):
    """What one position of the pedal gives."""

    pedal: float  # a share, from 0 to 1
    accelerations: list[float]  # m/s², one for each speed of the map


class PedalMap:
    """The acceleration (m/s²) by pedal and speed. `sign` is `THROTTLE` or `BRAKE`."""

    def __init__(self, speeds: list[float], rows: list[MapRow], sign: int) -> None:
        self._sign = sign
        self._pedals = [row.pedal for row in rows]
        self._by_speed = [interpolator(list(zip(speeds, row.accelerations))) for row in rows]
        # What the last row gives at any speed.
        self.assured = min(sign * value for value in rows[-1].accelerations)

    def acceleration(self, pedal: float, speed: float) -> float:
        """Return what a pedal gives. Beyond the map, its edge counts."""
        points = [(share, at(speed)) for share, at in zip(self._pedals, self._by_speed)]
        return interpolator(points)(pedal)

    def pedal(self, acceleration: float, speed: float) -> float:
        """Return the least pedal that gives an acceleration, or the last row's if none does."""
        wanted = self._sign * acceleration
        before = self._sign * self._by_speed[0](speed)
        if wanted <= before:
            return 0.0
        for (low, high), at in zip(pairwise(self._pedals), self._by_speed[1:]):
            after = self._sign * at(speed)
            if wanted <= after:  # and above `before`, so equal rows are never divided by
                return low + (high - low) * (wanted - before) / (after - before)
            before = after
        return self._pedals[-1]
