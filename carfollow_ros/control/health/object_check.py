"""Plausibility checks of one object's range and range rate, each alone and the two together."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control import faults
from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.health.monitor import FREEZE_TIME, Monitor
from carfollow_ros.control.parameters import Parameters

RATE_FREEZE_TIME: Final = 2.0 * FREEZE_TIME  # s; healthy radars repeat a rate for up to 1.8 s
_BOTH_FROZEN: Final = 0.5 * FREEZE_TIME  # s; a rate that has repeated so long froze with the range
_CLEAR_RATE: Final = 3.0  # times `range_rate_noise`; a smaller rate may be a mere offset
_WINDOW: Final = 0.5  # s over which a range's change is compared with its rate
_CONTRADICTION_TIME: Final = 4.0  # s; a track has been seen to slide between cars for 3.7 s
_SHARE: Final = 0.25  # of the range's change may go unexplained, as when the two come apart in time


class ObjectCheck:
    """Compares the change of range with the integral of the range rate, window by window."""

    def __init__(self, now: float) -> None:
        self.position = Monitor(now)
        self._rate = Monitor(now, RATE_FREEZE_TIME)
        self._contradicts = False  # the rate contradicts the range
        self._against = 0.0  # s of evidence against that verdict
        self._distrusted = False  # it has done so, and the range has not confirmed it since
        self._claimed = 0.0  # m by which the rate says that a repeating range has moved
        self._window_start = nan  # m, the range
        self._window_time = _WINDOW  # s so far; the first range starts a window
        self._expected = 0.0  # m by the rate, so far in this window
        self._last_slope = nan  # m/s, of the range in the last window
        self._last_excess = 0.0  # m by which it then changed more than the rate said

    def take_rate(self, now: float, rate: float, moving: bool) -> bool:
        """Take a range rate, and tell whether to use it."""
        stuck = self._contradicts and self._rate.repeated_for > FREEZE_TIME
        return self._rate.take(now, rate, moving, stuck) and not self._distrusted

    def take_range(self, p: Parameters, now: float, gap: float, spin: float, moving: bool) -> bool:
        """Take a range, NaN if bad; tell whether to use it. Our turn adds `spin` to its rate."""
        position = self.position
        dt = now - position.heard_at
        rate = nan
        if now - self._rate.heard_at < p.input_timeout:
            rate = self._rate.value + spin
        if gap == position.value and abs(rate) > _CLEAR_RATE * p.range_rate_noise:
            self._claimed += rate * dt
        else:
            self._claimed = 0.0
        news = position.take(now, gap, moving, self._is_overdue(p, rate))
        if not (position.frozen or position.bad):
            self._expected += rate * dt
            self._window_time += dt
            if self._window_time >= _WINDOW:
                self._compare(p, gap - self._window_start)
                self._window_start = gap
                self._expected = 0.0
                self._window_time = 0.0
        return news

    def fault(self, p: Parameters, now: float, is_range: bool) -> InputFault | None:
        """Say which of the two has failed, and why, if either has."""
        position = self.position
        rate = self._rate
        if position.frozen and rate.repeated_for > _BOTH_FROZEN:
            if is_range:
                return position.fault(p, now, faults.RANGE_AND_RATE)
            return faults.DETECTIONS_FROZEN
        if position.frozen or position.bad:
            return position.fault(p, now, faults.LEAD_RANGE if is_range else faults.DETECTION_X)
        if self._contradicts:
            return faults.RATE_CONTRADICTS if is_range else faults.VX_CONTRADICTS
        if rate.frozen and now - rate.heard_at <= p.input_timeout:  # with none, the range serves
            return rate.fault(p, now, faults.LEAD_RANGE_RATE if is_range else faults.DETECTION_VX)
        return None

    def _is_overdue(self, p: Parameters, rate: float) -> bool:
        """Tell whether a repeating range should have moved by now, going by its rate."""
        resolution = self.position.resolution
        step = resolution if resolution < p.target_jump else 0.0
        claimed = abs(self._claimed)
        return claimed > p.target_jump + step and claimed > abs(rate) * FREEZE_TIME

    def _compare(self, p: Parameters, change: float) -> None:
        """Judge one window, in which the range has changed by `change` metres."""
        slope = change / self._window_time
        excess = change - self._expected
        error = abs(excess)
        wrong = error > p.target_jump + _SHARE * abs(change)
        flipped = abs(change + self._expected) < _SHARE * (abs(change) - p.target_jump)
        # No track that slides from one car to another looks flipped or stuck.
        obvious = flipped or self._rate.repeated_for > RATE_FREEZE_TIME
        # A ruler-straight range was not measured: a recorder has filled a hole.
        interpolated = wrong and abs(self._last_slope - slope) < _SHARE * p.range_noise
        # An echo from two places on one vehicle hops to and fro, while a wrong rate errs one way.
        hops = wrong and not obvious and excess * self._last_excess < 0.0
        self._last_slope = slope
        self._last_excess = excess
        if wrong == self._contradicts or hops:
            self._against = 0.0
        elif obvious or not interpolated:
            self._against += self._window_time
            if self._against >= (_CONTRADICTION_TIME if wrong and not obvious else FREEZE_TIME):
                self._contradicts = wrong
                self._against = 0.0
        # Two signals that both rest end a fault, but prove nothing of the rate's sign or unit.
        confirmed = error < _SHARE * abs(change) and abs(change) > p.range_noise
        self._distrusted = self._contradicts or (self._distrusted and not confirmed)
