"""Can one object's position and speed be believed, each alone and the two together?"""

from __future__ import annotations

from math import copysign, isnan, nan
from typing import Final

from carfollow_ros.control.health.monitor import FREEZE_TIME, Monitor
from carfollow_ros.control.parameters import Parameters

_WINDOW: Final = 0.5  # s over which the range's change is compared with its rate
_PATIENCE: Final = 4.5  # s of contradiction; a track has been seen to slide between cars for 3.7 s
_SHARE: Final = 0.25  # of the range's change may go unexplained, as when the two come apart in time


class Agreement:
    """Compares the range's change with the integral of its rate, one window after another."""

    def __init__(self) -> None:
        self.broken = False
        self._start = self._slope = nan  # m, the window's first range
        self._expected = self._span = 0.0  # m and s, so far in this window
        self._against = 0.0  # s of contradiction, with its sign, less those of agreement
        self._agreed = 0.0  # s since the last contradiction

    def take(self, p: Parameters, dt: float, gap: float, rate: float, stuck: bool) -> None:
        """Take a range and the latest rate, NaN for none; `stuck` if that has long repeated."""
        self._expected += rate * dt
        self._span += dt
        if self._span >= _WINDOW:
            self._judge(p, gap - self._start, min(self._span, 2.0 * _WINDOW), stuck)
            self._start, self._expected, self._span = gap, 0.0, 0.0

    def _judge(self, p: Parameters, change: float, span: float, stuck: bool) -> None:
        miss, allowed = change - self._expected, _SHARE * abs(change)
        slope, self._slope = self._slope, change / self._span
        if not stuck and abs(slope - self._slope) < 0.3 * p.range_noise and abs(change + self._expected) >= allowed:
            return
        if abs(miss) > 0.5 * p.target_jump + allowed:
            self._against, self._agreed = self._against + copysign(span, miss), 0.0
            flipped = abs(change + self._expected) < allowed - _SHARE * p.target_jump
            plain = flipped or (stuck and abs(miss) > p.target_jump)  # no slide looks like these
            self.broken = self.broken or abs(self._against) >= (FREEZE_TIME if plain else _PATIENCE)
        else:
            self._against = copysign(max(abs(self._against) - span, 0.0), self._against)
            self._agreed += span
            if self._agreed >= FREEZE_TIME:
                self.broken, self._against = False, 0.0


class Readings:
    """The health of one tracked object. A range and a detection differ only in their names."""

    def __init__(self, now: float) -> None:
        self.position = Monitor(now)
        self._rate = Monitor(now, 2.0 * FREEZE_TIME)  # a healthy rate alone repeats for up to 1.8 s
        self._agreement = Agreement()
        self._claimed = 0.0  # m by which the rate says that a repeating range has moved

    def take_rate(self, now: float, rate: float, moving: bool) -> bool:
        """Take a range rate, and tell whether to use it."""
        stuck = self._agreement.broken and self._rate.held > FREEZE_TIME
        return self._rate.take(now, rate, moving, stuck) and not self._agreement.broken

    def take_range(self, p: Parameters, now: float, gap: float, moving: bool) -> bool:
        """Take a range, NaN for a bad position, and tell whether to use it."""
        position, dt = self.position, now - self.position.heard
        rate = self._rate.value if now - self._rate.heard < p.input_timeout else nan
        if gap != position.value:
            self._claimed = 0.0
        elif abs(rate) > 3.0 * p.range_rate_noise:  # not a mere offset
            self._claimed += rate * dt
        step = position.resolution if position.resolution < p.target_jump else 0.0
        overdue = abs(self._claimed) > p.target_jump + step and (
            position.held >= FREEZE_TIME or not moving)
        news = position.take(now, gap, moving, overdue)
        if not (position.frozen or isnan(gap)):
            self._agreement.take(p, dt, gap, rate, self._rate.held > 2.0 * FREEZE_TIME)
        return news

    def problem(self, p: Parameters, now: float, ranged: bool) -> str:
        """Name the signal that cannot be believed, and why; empty if there is none."""
        position, rate = self.position, self._rate
        if position.frozen and rate.held > 0.5 * FREEZE_TIME:
            return (f'lead_range and lead_range_rate: {position.problem(p, now)} m' if ranged else
                    'detections: frozen')
        if position.frozen:
            return f'{"lead_range:" if ranged else "detections: x"} {position.problem(p, now)} m'
        if position.bad and position.problem(p, now):
            return "detections: bad readings of the lead's position"
        if rate.frozen and not rate.bad and now - rate.heard < p.input_timeout:
            return f'{"lead_range_rate:" if ranged else "detections: vx"} {rate.problem(p, now)} m/s'
        if self._agreement.broken:
            return ('lead_range_rate: contradicts the change of lead_range; check its sign and unit'
                    if ranged else
                    'detections: vx contradicts the change of x; is it relative to the car?')
        return ''
