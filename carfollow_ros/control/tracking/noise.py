"""How noisy and how coarse is the sensor? It is measured, so that a poor one needs no tuning."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters

_FIRST_WEIGHT: Final = 0.25  # a plain mean at first, so that a noisy sensor is soon known
_WEIGHT: Final = 0.02  # of one sample in the variance, from then on
_OUTLIER: Final = 3.0 ** 2  # variances; a larger error counts as this
_UNIFORM: Final = 12.0  # a step's square over the variance of rounding to it
_FIRST_POSITION_FACTOR: Final = 2.0 ** 2  # cautious: twice the configured deviation
_SIDE_NOISE: Final = 0.25  # of `range_noise`: the deviation of y, close ahead
_BEARING_NOISE: Final = 0.002  # rad


class NoiseLevel:
    """One quantity's variance, as a multiple of the configured one."""

    def __init__(self, guess: float) -> None:
        self.measured = guess
        self.factor = guess  # what the filters use: no less than one, nor than rounding gives
        self._weight = _FIRST_WEIGHT
        self._least = 1.0
        self._plateau = inf  # the last value that came twice running
        self._step = inf  # the least distance between two of those

    def observe(self, change: float) -> None:
        """Take the change between two errors, in configured deviations."""
        sample = min(0.5 * change * change, _OUTLIER * self.factor)
        self.measured += self._weight * (sample - self.measured)
        self._weight = clamp(self._weight / (1.0 + self._weight), _WEIGHT, 1.0)
        self.factor = max(self.measured, self._least)

    def observe_repeat(self, value: float, largest_step: float) -> None:
        """Take a value that came twice running. Such plateaus lie a quantisation step apart."""
        step = abs(value - self._plateau)
        self._plateau = value
        if 0.0 < step < min(self._step, largest_step):
            self._step = step
            self._least = max(step * step / _UNIFORM, 1.0)


class Sensor:
    """What all tracks share: how the vehicle moved at the last reading, and the sensor's noise."""

    def __init__(self) -> None:
        self.now = 0.0  # s
        self.speed = 0.0  # m/s
        self.yaw_rate = 0.0  # rad/s
        self.yaw_error = 0.0  # rad/s by which that may be wrong, if it is a guess
        self.range = NoiseLevel(_FIRST_POSITION_FACTOR)
        self.rate = NoiseLevel(1.0)
        self._side = NoiseLevel(_FIRST_POSITION_FACTOR)
        self._bearing = NoiseLevel(_FIRST_POSITION_FACTOR)

    def side_noise(self, p: Parameters, x: float) -> NoiseLevel:
        """Return the noise that rules y at a range. Far objects say little of that close ahead."""
        is_near = _BEARING_NOISE * abs(x) < _SIDE_NOISE * p.range_noise
        return self._side if is_near else self._bearing

    def side_variance(self, p: Parameters, x: float) -> float:
        """Return the variance of a measured y at a range (m²)."""
        deviation = _SIDE_NOISE * p.range_noise + _BEARING_NOISE * abs(x)
        return deviation * deviation * self.side_noise(p, x).factor
