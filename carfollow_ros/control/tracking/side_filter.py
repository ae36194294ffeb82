"""A Kalman filter across the vehicle's heading."""

from __future__ import annotations

from math import sqrt
from typing import Final

_WANDER: Final = 0.15  # (m/s)² a second by which a side speed drifts
_SWING_TIME: Final = 1.0  # s for which an error of a guessed yaw rate keeps its sign
_FIRST_SPEED_VARIANCE: Final = 3.0 ** 2  # (m/s)²; a new object may be crossing


class SideFilter:
    """A constant-speed model, over the ground and positive to the left."""

    def __init__(self, y: float, variance: float) -> None:
        self.y = y  # m
        self.variance = variance
        self.speed = 0.0  # m/s
        self.speed_variance = _FIRST_SPEED_VARIANCE
        self._covariance = 0.0
        self._error = 0.0  # m, of the last measurement

    def predict(self, dt: float, swing: float, swing_error: float) -> None:
        """Move on by dt, in which the vehicle's turn has swung its heading `swing` metres there.

        The speed of that swing may be wrong by `swing_error` m/s.
        """
        self.y += self.speed * dt - swing
        self.variance += dt * (2.0 * self._covariance + dt * self.speed_variance)
        self.variance += swing_error * swing_error * _SWING_TIME * dt
        self._covariance += dt * self.speed_variance
        self.speed_variance += _WANDER * dt

    def take(self, y: float, variance: float) -> float:
        """Correct with a measured y. Return the change of its error, in deviations."""
        error = y - self.y
        total = self.variance + variance
        self.y += self.variance / total * error
        self.speed += self._covariance / total * error
        self.speed_variance -= self._covariance * self._covariance / total
        self.variance *= variance / total
        self._covariance *= variance / total
        change = error - self._error
        self._error = error
        return change / sqrt(variance)
