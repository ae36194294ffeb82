"""A range rate that no car can produce counts only once the range bears it out."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control.health.speedometer import MOST_BRAKING

_MOST_ACCELERATION: Final = 5.0  # m/s², beyond traffic
_BORNE_OUT: Final = 0.6  # of the travel that the rate claims must show in the range


class RateEvidence:
    """Weighs the speeds measured of one target. While it `doubts` them, they are not used."""

    def __init__(self) -> None:
        self.doubts = False
        self._base = nan  # m/s, from which the next speed is judged
        self._excess = 0.0  # m/s by which the last doubted speed departed from the prediction
        self._claimed = 0.0  # m that the doubted speeds add to the predicted gap
        self._shown = 0.0  # m that the ranges have added to it
        self._proven = 0.0  # m/s, the last excess, if the range bore it out

    def believe(self, speed: float, estimate: float) -> None:
        """Note a speed that was used, and the estimate after it.

        The estimate lags, so the lower of the two is kept: braking is then never missed.
        """
        self.doubts, self._base = False, min(speed, estimate)

    def is_possible(self, speed: float, since: float, noise: float) -> bool:
        """Tell whether a car can reach a speed in `since` seconds, give or take `noise` m/s."""
        base = self._base
        if (speed < base - MOST_BRAKING * since - noise
                or speed > base + _MOST_ACCELERATION * since + noise):
            return False
        self._proven = 0.0
        return True

    def note_range(self, correction: float) -> None:
        """Take the metres by which a range has just moved the estimated gap."""
        self._shown += correction

    def weigh(self, excess: float, dt: float, range_error: float, noise: float) -> bool:
        """Take an impossible speed, `excess` off the prediction; tell if the range bears it out.

        The last range was `range_error` off the estimate, and `noise` metres mean nothing.
        """
        if not self.doubts:
            if excess * self._proven > 0.0:  # it goes on as the range has just shown
                self._proven = excess
                return True
            self.doubts, self._excess, self._claimed, self._shown = True, 0.0, 0.0, 0.0
        self._claimed += 0.5 * (self._excess + excess) * dt
        self._excess, shown = excess, self._shown + range_error
        borne_out = (abs(shown) > noise and self._claimed * excess > 0.0
                     and shown / self._claimed > _BORNE_OUT)
        self._proven = excess if borne_out else 0.0
        return borne_out
