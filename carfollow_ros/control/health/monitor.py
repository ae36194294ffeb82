"""The monitor of one signal: is it silent, bad or frozen?"""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control import faults
from carfollow_ros.control.faults import Channel, InputFault
from carfollow_ros.control.parameters import Parameters

FREEZE_TIME: Final = 1.2  # s; healthy radars repeat a range for up to 0.9 s
_JITTER_STEPS: Final = 3.5  # flicker between two steps of resolution is a second difference of two
_LEAST_JITTER: Final = 0.006  # m or m/s; twice the ripple of a smoothed speed
_PLATEAU: Final = 0.45  # s; a signal that has rested this long, and gone on, may do so again
_LONGEST_PLATEAU: Final = 3.0 * FREEZE_TIME  # s; a longer rest would be remembered for too long
_WEIGHT: Final = 0.05  # of one change in the share that jitter; rests are forgotten at its square
_NOISY: Final = 0.35  # that share in a signal that always carries noise; 0.7 for white noise


class Monitor:
    """Learns how a signal behaves, to tell a healthy repeat from a frozen one.

    Times are on the controller's own clock.
    """

    def __init__(self, now: float = 0.0, longest_repeat: float = FREEZE_TIME) -> None:
        self.value = nan  # the last valid sample
        self.heard_at = now  # s, when it came
        self.repeated_for = 0.0  # s for which it has come again and again
        self.resolution = inf  # the least change seen
        self.bad = False  # the last sample was
        self.frozen = False
        self._longest_repeat = longest_repeat  # s for which even a noisy signal may repeat
        self._change = 0.0  # the last first difference
        self._second_difference = 0.0  # the last one
        self._jitter = 0.0  # the share of second differences that reverse the last one
        self._plateau = 0.0  # s, the longest recent rest after which it went on

    def take(self, now: float, value: float, moving: bool, overdue: bool = False) -> bool:
        """Take a sample, NaN for a bad one, and tell whether it is new information.

        A repeat is not, if the signal always carries noise while the vehicle is `moving`, or if
        it is `overdue`: another signal says that it must have changed.
        """
        self.bad = isnan(value)
        if self.bad:
            return False
        dt = now - self.heard_at
        self.heard_at = now
        if value != self.value:
            if not isnan(self.value):
                self._learn(value - self.value)
            self.value = value
            self.repeated_for = 0.0
            self.frozen = False
            return True
        if moving:
            self.repeated_for += dt
        stale = moving and self._jitter > _NOISY and self._plateau < _PLATEAU
        if overdue or (stale and self.repeated_for > self._longest_repeat):
            self.frozen = True
        return not (stale or self.frozen)

    def fault(self, p: Parameters, now: float, channel: Channel) -> InputFault | None:
        """Say why the signal has failed, if it has."""
        if now - self.heard_at > p.input_timeout:
            return faults.bad_readings(channel) if self.bad else faults.silent(channel)
        if self.frozen:
            return faults.frozen(channel, self.value)
        return None

    def _learn(self, change: float) -> None:
        if abs(change) < self.resolution:
            self.resolution = abs(change)
        if self.repeated_for > self._plateau and not self.frozen:
            self._plateau = min(self.repeated_for, _LONGEST_PLATEAU)
        self._plateau *= 1.0 - _WEIGHT * _WEIGHT
        second = change - self._change
        jitters = (second * self._second_difference < 0.0
                   and abs(second) > _JITTER_STEPS * self.resolution + _LEAST_JITTER)
        self._jitter += _WEIGHT * ((1.0 if jitters else 0.0) - self._jitter)
        self._change = change
        self._second_difference = second
