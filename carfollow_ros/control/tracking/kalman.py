"""The arithmetic of tracking: Kalman filters ahead and across, and a sensor's noise."""

from __future__ import annotations

from math import inf, sqrt
from typing import Final

from carfollow_ros.control.health.inputs import MOST_BRAKING

_FIRST_SPEED_VARIANCE: Final = 15.0 ** 2  # (m/s)²; a new target may be stopped, or passing
_FIRST_ACCELERATION_VARIANCE: Final = 2.0 ** 2  # (m/s²)²; a car that cuts in may well be braking
RANGE_DRIFT: Final = 0.5  # range variances a second; the gap can follow a range against its rate
SUSTAIN: Final = 1.0  # s over which `sustained` averages; `pace` takes half
_WANDER: Final = 0.15  # (m/s)² a second by which a side speed drifts
_FIRST_DRIFT_VARIANCE: Final = 3.0 ** 2  # (m/s)²; a new object may be crossing
_NOISE_WEIGHT: Final = 0.02  # of one sample in a sensor's variance


def clamp(value: float, low: float, high: float) -> float:
    """Return the nearest number within the bounds."""
    return low if value < low else high if value > high else value


class Noise:
    """Measures how noisy and how coarse a sensor is, so that a poor one needs no tuning."""

    def __init__(self, guess: float) -> None:
        self.factor = self.measured = guess  # variances over the configured one; the first is ≥ 1
        self._weight = 0.25  # a plain mean at first, so that a noisy sensor is soon known
        self._least, self._plateau, self._step = 1.0, inf, inf

    def observe(self, change: float) -> None:
        """Take the change between two errors, in configured deviations. Outliers count as three."""
        sample = clamp(0.5 * change * change, 0.0, 9.0 * self.factor)
        self.measured += self._weight * (sample - self.measured)
        self._weight = clamp(self._weight / (1.0 + self._weight), _NOISE_WEIGHT, 1.0)
        self.factor = max(self.measured, self._least)

    def observe_repeat(self, value: float, largest_step: float) -> None:
        """Take a value that came twice running. Such plateaus lie a quantisation step apart."""
        step, self._plateau = abs(value - self._plateau), value
        if 0.0 < step < min(self._step, largest_step):
            self._step, self._least = step, max(step * step / 12.0, 1.0)  # of a uniform error


class SideFilter:
    """A constant-speed model across the car's heading: over the ground, positive to the left."""

    def __init__(self, y: float, variance: float) -> None:
        self.y, self.variance = y, variance
        self.speed, self.speed_variance = 0.0, _FIRST_DRIFT_VARIANCE
        self._covariance = self._error = 0.0

    def predict(self, dt: float, swing: float) -> None:
        """Move on by dt, in which the car's turn has swung its heading `swing` metres there."""
        self.y += self.speed * dt - swing
        self.variance += dt * (2.0 * self._covariance + dt * self.speed_variance)
        self._covariance += dt * self.speed_variance
        self.speed_variance += _WANDER * dt

    def take(self, y: float, variance: float) -> float:
        """Correct with a measured y. Return the change of its error, in deviations."""
        error, total, before = y - self.y, self.variance + variance, self._error
        self.y += self.variance / total * error
        self.speed += self._covariance / total * error
        self.speed_variance -= self._covariance * self._covariance / total
        self.variance *= variance / total
        self._covariance *= variance / total
        self._error = error
        return (error - before) / sqrt(variance)


class Kalman:
    """A constant-acceleration model along the car's heading. _xy are covariances of g, v and a."""

    def __init__(self, gap: float, speed: float, range_variance: float) -> None:
        self.gap, self.gap_variance = gap, range_variance  # m
        self._drift = RANGE_DRIFT * range_variance
        self._forget_motion(speed)

    def _forget_motion(self, speed: float) -> None:
        self.speed = speed  # m/s over the ground
        self.pace = speed  # m/s, the same over about the last half second
        self.acceleration = 0.0  # m/s²
        self.sustained = 0.0  # m/s², the same over about the last second
        self.speed_variance = _FIRST_SPEED_VARIANCE
        self.acceleration_variance = _FIRST_ACCELERATION_VARIANCE
        self._gv = self._ga = self._va = 0.0

    def _move(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        before, acceleration, half = self.speed, self.acceleration, 0.5 * dt * dt
        speed = before + acceleration * dt
        if speed < 0.0 and acceleration < 0.0:  # braking ends at rest
            speed, self.acceleration = min(before, 0.0), 0.0
        self.speed = speed
        self.gap += 0.5 * (before + speed) * dt - ego_travel
        self.sustained += (acceleration - self.sustained) * dt / (SUSTAIN + dt)
        self.pace += (speed - self.pace) * dt / (0.5 * SUSTAIN + dt)
        vv, va, aa, gv, ga = (self.speed_variance, self._va, self.acceleration_variance, self._gv,
                              self._ga)
        self._va = va + dt * aa
        self.speed_variance = vv + dt * (va + self._va)
        self.acceleration_variance = aa + lead_jerk * lead_jerk * dt
        moved = gv + dt * vv + half * va
        self._ga = ga + dt * va + half * aa
        self.gap_variance += dt * (gv + moved + self._drift) + half * (ga + self._ga)
        self._gv = moved + dt * self._ga

    def _allow_for(self, variance: float, ago: float) -> None:
        """Add the uncertainty of a step in acceleration, taken `ago` seconds before now."""
        variance = max(min(variance, MOST_BRAKING * MOST_BRAKING - self.acceleration_variance), 0.0)
        travel = 0.5 * ago * ago
        self.acceleration_variance += variance
        self._va += variance * ago
        self._ga += variance * travel
        self.speed_variance += variance * ago * ago
        self._gv += variance * ago * travel
        self.gap_variance += variance * travel * travel

    def _correct(self, error: float, total: float, g: float, v: float, a: float) -> None:
        """Apply one scalar measurement whose covariances with the state are g, v and a."""
        gain_g, gain_v, gain_a = g / total, v / total, a / total
        self.gap += gain_g * error
        self.speed += gain_v * error
        self.acceleration = clamp(self.acceleration + gain_a * error, -MOST_BRAKING, MOST_BRAKING)
        self.gap_variance -= gain_g * g
        self._gv -= gain_g * v
        self._ga -= gain_g * a
        self.speed_variance -= gain_v * v
        self._va -= gain_v * a
        self.acceleration_variance -= gain_a * a
