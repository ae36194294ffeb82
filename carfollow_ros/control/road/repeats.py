"""Tell a signal that has frozen from one that is merely steady or coarse."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

FREEZE_TIME: Final = 1.2  # s; healthy radars repeat a reading for up to 0.9 s
_PLATEAU: Final = 0.45  # s; a signal that has rested this long, and gone on, is not restless
_MEMORY: Final = 60.0  # s; time constant with which its longest rest is forgotten
_JITTER_STEPS: Final = 3.5  # flicker between two steps bends a signal by two of them
_LEAST_JITTER: Final = 1e-4  # in the signal's unit; anything smaller may be rounding
_WEIGHT: Final = 0.05  # of one change in the running share
_RESTLESS: Final = 0.3  # share of changes that jitter; 0.7 for white noise


class Repeats:
    """Watches one signal. A `restless` one carries noise, so it cannot truly repeat for long."""

    __slots__ = ('value', 'held', 'resolution', 'restless', '_change', '_bend', '_share', '_rest')

    def __init__(self) -> None:
        self.resolution = inf  # the least change seen
        self.held = 0.0  # s for which `value` has come again and again
        self.value = nan
        self.restless = False
        self._change = self._bend = self._share = 0.0
        self._rest = 0.0  # s, the longest of late

    def take(self, dt: float, value: float) -> None:
        """Take a finite sample, dt after the last one."""
        change, self.value = value - self.value, value
        if change == 0.0:
            self.held += dt
            return
        if not isnan(change):
            if -self.resolution < change < self.resolution:
                self.resolution = abs(change)
            bend = change - self._change
            jitters = (bend * self._bend < 0.0
                       and abs(bend) > _JITTER_STEPS * self.resolution + _LEAST_JITTER)
            self._share += _WEIGHT * ((1.0 if jitters else 0.0) - self._share)
            self._rest *= _MEMORY / (_MEMORY + dt)
            if self.held > self._rest and not (self.restless and self.held > FREEZE_TIME):
                self._rest = min(self.held, 3.0 * FREEZE_TIME)
            self._change, self._bend = change, bend
            self.restless = self._share > _RESTLESS and self._rest < _PLATEAU
        self.held = 0.0

    def interrupt(self) -> None:
        """Note that the signal has no value now, or one that may rightly repeat."""
        self.value, self.held = nan, 0.0
