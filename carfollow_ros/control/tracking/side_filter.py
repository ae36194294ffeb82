"""One object's place and speed across the car's heading."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.noise import Noise

_BEARING_NOISE: Final = 0.002  # rad
_WANDER: Final = 0.15  # (m/s)² a second by which a side speed drifts
_FIRST_SPEED_VARIANCE: Final = 3.0 ** 2  # (m/s)²; a new object may be crossing
import os
_WANDER=float(os.environ.get('WA',.15))


def side_variance(p: Parameters, x: float) -> float:
    """Return the least variance of a measured y at a range (m²)."""
    deviation = 0.25 * p.range_noise + _BEARING_NOISE * abs(x)
    return deviation * deviation


class SideFilter:
    """A constant-speed Kalman filter. The speed is over the ground, positive to the left."""

    def __init__(self, y: float, variance: float) -> None:
        self.y, self.variance = y, variance
        self.speed, self.speed_variance = 0.0, _FIRST_SPEED_VARIANCE
        self._covariance = self._error = 0.0

    def predict(self, dt: float, swing: float) -> None:
        """Move on by dt, in which the car's turn has swung its heading `swing` metres left there."""
        covariance = self._covariance + dt * self.speed_variance
        self.y += self.speed * dt - swing
        self.variance += dt * (self._covariance + covariance)
        self.speed_variance += _WANDER * dt
        self._covariance = covariance

    def take(self, y: float, least_variance: float, noise: Noise, confirmed: bool) -> None:
        """Correct with a measured y."""
        factor = max(noise.variance, 1.0)
        error, variance = y - self.y, least_variance * factor
        if confirmed:
            noise.observe((error - self._error) / least_variance ** 0.5, factor)
        total, self._error = self.variance + variance, error
        self.y += self.variance / total * error
        self.speed += self._covariance / total * error
        self.speed_variance -= self._covariance * self._covariance / total
        self.variance *= variance / total
        self._covariance *= variance / total
