"""Measure how noisy and how coarse a sensor is, so that a poor one needs no tuning."""

from __future__ import annotations

from math import inf
from typing import Final

_WEIGHT: Final = 0.02  # of one sample in the running variance


class Noise:
    """The variance of one sensor."""

    def __init__(self) -> None:
        self.variance = 0.0  # to assume, if it is more than the configured one
        self._measured = self._coarseness = 0.0
        self._weight = 0.25
        self._plateau = self._step = inf

    def expect(self, deviation: float) -> None:
        """Start from a cautious guess, which the first few samples soon outweigh."""
        self.variance = self._measured = deviation * deviation

    def observe(self, change: float, assumed: float) -> None:
        """Take the change between two successive errors; an outlier counts as three deviations."""
        sample, weight = min(0.5 * change * change, 9.0 * assumed), self._weight
        self._measured += weight * (sample - self._measured)
        self.variance = max(self._measured, self._coarseness)
        if weight > _WEIGHT:  # a plain mean at first, so that a noisy sensor is soon known
            self._weight = weight / (1 + weight)

    def observe_repeat(self, value: float, largest_step: float) -> None:
        """Take a value that came twice running. Such plateaus lie a quantisation step apart."""
        step, self._plateau = abs(value - self._plateau), value
        if 0 < step < min(self._step, largest_step):
            self._step, self._coarseness = step, step * step / 12  # of a uniform error


class SensorNoise:
    """What all tracks together have learnt of the sensor."""

    def __init__(self) -> None:
        self.range, self.rate = Noise(), Noise()  # m², (m/s)²
        self.side = Noise()  # as a multiple of the variance that is assumed at each range
