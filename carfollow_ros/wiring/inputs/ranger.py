"""What does a sensor_msgs/Range mean? A sonar sends 0 both for a missed echo and for too close."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Any

_NEAR = 0.1  # m beyond `min_range`; a robot at 2 m/s covers that between two readings at 20 Hz
_LASTING = 4  # zeros in a row that mean too close; 1 miss in 20 gives that once in 160,000


class Ranger:
    """Reads one sensor's messages in order: -inf is too close, inf no lead, NaN a bad reading."""

    def __init__(self) -> None:
        self._zeros = 0  # in a row
        self._was_near = False  # the last echo, so that the next may be too close to hear

    def read(self, message: Any) -> float:
        """Return the range in the message's own unit."""
        value = float(message.range)
        if value == 0.0:
            self._zeros += 1
            return -inf if self._was_near or self._zeros >= _LASTING else nan
        if isnan(value):
            return value
        self._zeros = 0
        self._was_near = value < message.min_range + _NEAR
        return _within_limits(value, message)


def _within_limits(value: float, message: Any) -> float:
    if message.max_range > 0:  # a driver that sets no limits leaves them at zero
        if value < message.min_range:
            return -inf
        if value > message.max_range:
            return inf
    return value
