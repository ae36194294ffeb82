"""The one monitor, of which every signal has its own: is it silent, bad or frozen?"""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters

FREEZE_TIME: Final = 1.2  # s; healthy radars repeat a reading for up to 0.9 s
_PLATEAU: Final = 0.45  # s; a signal that has rested this long, and gone on, may do so again
_MEMORY: Final = 60.0  # s; time constant with which its longest rest is forgotten
_JITTER_STEPS: Final = 3.5  # flicker between two steps bends a signal by two of them
_LEAST_JITTER: Final = 0.006  # m or m/s; twice the ripple of a smoothed speed
_CHANGES: Final = 25.0  # over which the share that jitter is taken; half as many make it count
_NOISY: Final = 0.4  # that share; it is 0.7 for white noise


class Monitor:
    """Watches one signal. Times are on the controller's own clock, which starts at zero."""

    def __init__(self, now: float = 0.0, patience: float = FREEZE_TIME) -> None:
        self.value = nan  # the last valid sample
        self.heard = now  # when that came
        self.held = 0.0  # s for which it has come again and again
        self.resolution = inf  # the least change seen
        self.bad = self.frozen = False
        self._patience = patience  # s for which even a noisy signal may repeat
        self._change = self._bend = self._changes = self._jitter = 0.0
        self._rest = 0.0  # s, the longest of late

    def take(self, now: float, value: float, moving: bool, overdue: bool = False) -> bool:
        """Take a sample, NaN for a bad one, and tell whether it is news.

        A repeat is none if the signal always carries noise while the car is `moving`, or if it
        is `overdue`: another signal says that it must have changed.
        """
        self.bad = isnan(value)
        if self.bad:
            return False
        dt, self.heard = now - self.heard, now
        if value != self.value:
            if not isnan(self.value):
                self._learn(dt, value - self.value)
            self.value, self.held, self.frozen = value, 0.0, False
            return True
        if moving or overdue:
            self.held += dt
        old = moving and self._is_noisy()
        self.frozen = self.frozen or overdue or (old and self.held > self._patience)
        return not (old or self.frozen)

    def problem(self, p: Parameters, now: float) -> str:
        """Say why the signal cannot be believed; empty if it can."""
        if self.frozen:
            return f'frozen at {self.value:.2f}'
        if now - self.heard > p.input_timeout:
            return 'bad readings' if self.bad else 'silent'
        return ''

    def _is_noisy(self) -> bool:
        return self._jitter > _NOISY and self._rest < _PLATEAU and 2.0 * self._changes > _CHANGES

    def _learn(self, dt: float, change: float) -> None:
        """Note how the signal behaves. It jitters if it bends one way and then the other."""
        self.resolution = min(self.resolution, abs(change))
        bend = change - self._change
        jitters = (bend * self._bend < 0.0
                   and abs(bend) > _JITTER_STEPS * self.resolution + _LEAST_JITTER)
        self._change, self._bend = change, bend
        self._changes = min(self._changes + 1.0, _CHANGES)
        self._jitter += ((1.0 if jitters else 0.0) - self._jitter) / self._changes
        self._rest *= _MEMORY / (_MEMORY + dt)
        if not self.frozen:
            self._rest = max(self._rest, min(self.held, 3.0 * FREEZE_TIME))
