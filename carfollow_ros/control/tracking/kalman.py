"""The arithmetic of a Kalman filter along the vehicle's heading."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.kinematics import MOST_BRAKING, clamp

_FIRST_SPEED_VARIANCE: Final = 15.0 ** 2  # (m/s)²; a new target may be stopped, or passing
_FIRST_ACCELERATION_VARIANCE: Final = 2.0 ** 2  # (m/s²)²; a car that cuts in may well be braking
RANGE_DRIFT: Final = 0.5  # range variances a second; the gap can follow a range against its rate
SUSTAIN: Final = 1.0  # s over which `sustained` averages
_LASTING: Final = 1.0  # s over which `lasting` does
_MEAN_SPEED_TIME: Final = 0.5  # s over which `mean_speed` does


class Kalman:
    """A constant-acceleration model. `_gv`, `_ga` and `_va` are covariances of its three states."""

    def __init__(self, gap: float, speed: float, range_variance: float) -> None:
        self.gap = gap  # m
        self.gap_variance = range_variance
        self._drift = RANGE_DRIFT * range_variance
        self._forget_motion(speed)

    def _forget_motion(self, speed: float) -> None:
        self.speed = speed  # m/s over the ground
        self.mean_speed = speed
        self.acceleration = 0.0  # m/s²
        self.sustained = 0.0  # m/s², the mean acceleration
        self.lasting = 0.0  # m/s², the mean of that again, in which a tap hardly shows
        self.speed_variance = _FIRST_SPEED_VARIANCE
        self.acceleration_variance = _FIRST_ACCELERATION_VARIANCE
        self._gv = 0.0
        self._ga = 0.0
        self._va = 0.0

    def _move(self, dt: float, ego_travel: float) -> None:
        """Move the state on by dt, in which the ego vehicle has driven `ego_travel` metres."""
        before = self.speed
        acceleration = self.acceleration
        self.speed = before + acceleration * dt
        if self.speed < 0.0 and acceleration < 0.0:  # braking ends at rest
            self.speed = min(before, 0.0)
            self.acceleration = 0.0
        self.gap += 0.5 * (before + self.speed) * dt - ego_travel
        self.sustained += (acceleration - self.sustained) * dt / (SUSTAIN + dt)
        self.lasting += (self.sustained - self.lasting) * dt / (_LASTING + dt)
        self.mean_speed += (self.speed - self.mean_speed) * dt / (_MEAN_SPEED_TIME + dt)

    def _spread(self, dt: float, lead_jerk: float) -> None:
        """Move the covariance on by dt: P = F·P·Fᵀ + Q."""
        half = 0.5 * dt * dt
        va = self._va + dt * self.acceleration_variance
        ga = self._ga + dt * self._va + half * self.acceleration_variance
        moved = self._gv + dt * self.speed_variance + half * self._va
        self.gap_variance += dt * (self._gv + moved + self._drift) + half * (self._ga + ga)
        self.speed_variance += dt * (self._va + va)
        self.acceleration_variance += lead_jerk * lead_jerk * dt
        self._gv = moved + dt * ga
        self._ga = ga
        self._va = va

    def _allow_for(self, variance: float, ago: float) -> None:
        """Add the uncertainty of a step in acceleration, taken `ago` seconds before now."""
        variance = max(min(variance, MOST_BRAKING * MOST_BRAKING - self.acceleration_variance), 0.0)
        distance = 0.5 * ago * ago  # m for each m/s²
        self.acceleration_variance += variance
        self._va += variance * ago
        self._ga += variance * distance
        self.speed_variance += variance * ago * ago
        self._gv += variance * ago * distance
        self.gap_variance += variance * distance * distance

    def _correct(self, error: float, total: float, g: float, v: float, a: float) -> None:
        """Apply one scalar measurement whose covariances with the state are g, v and a."""
        gain_g = g / total
        gain_v = v / total
        gain_a = a / total
        self.gap += gain_g * error
        self.speed += gain_v * error
        self.acceleration = clamp(self.acceleration + gain_a * error, -MOST_BRAKING, MOST_BRAKING)
        self.gap_variance -= gain_g * g
        self._gv -= gain_g * v
        self._ga -= gain_g * a
        self.speed_variance -= gain_v * v
        self._va -= gain_v * a
        self.acceleration_variance -= gain_a * a
