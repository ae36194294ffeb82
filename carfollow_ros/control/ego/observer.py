"""The disturbance observer: the acceleration that the model lacks, whatever its cause."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters

_QUICKEST: Final = 0.12  # s; the time constant starts from this when there is much to learn
_TREND_TIME: Final = 0.4  # s
_SETTLING: Final = 0.4  # s a second by which it then grows back to `observer_time`


class Observer:
    """A critically damped disturbance observer. It sees the command as limited."""

    def __init__(self) -> None:
        self.trend = 0.0  # m/s³, the recent mean of its corrections
        self._speed = nan  # m/s of the model
        self._since = 0.0  # s since that was last compared
        self._calm_for = inf  # s by which the time constant has grown from `_QUICKEST`

    def hurry(self) -> None:
        """Learn quickly for a moment: the present estimate is a guess."""
        self._calm_for = 0.0

    def advance(self, dt: float, gained: float) -> None:
        """Move on by dt, in which the model has gained so many m/s."""
        self._since += dt
        self._speed += gained

    def restart(self, speed: float) -> None:
        """Take a speed whose difference from the model teaches nothing."""
        self._speed = speed
        self._since = 0.0
        self.trend = 0.0

    def compare(self, p: Parameters, speed: float) -> float:
        """Take a measured speed, and return what to add to the model's acceleration (m/s²)."""
        dt = self._since
        error = speed - self._speed
        if not dt or isnan(error):
            self.restart(speed)
            return 0.0
        self._since = 0.0
        self._calm_for += _SETTLING * dt
        share = dt / (dt + min(_QUICKEST + self._calm_for, p.observer_time))
        self._speed = speed - error * (1.0 - share) * (1.0 - share)
        change = share * share / dt * error
        self.trend += (change - self.trend * dt) / (_TREND_TIME + dt)
        return change
