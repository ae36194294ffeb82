"""The one monitor, of which every signal has its own, and its use on a tracked object."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters

_FREEZE_TIME: Final = 1.2  # s; healthy radars repeat a range for up to 0.9 s, and a rate for 1.8 s
_JITTER_STEPS: Final = 3.5  # flicker between two steps bends a signal by two of them
_LEAST_JITTER: Final = 0.006  # m or m/s; twice the ripple of a smoothed speed
_PLATEAU: Final = 0.45  # s; a signal that has rested this long, and gone on, may do so again
_WEIGHT: Final = 0.05  # of one change in the share that jitter; rests are forgotten at its square
_NOISY: Final = 0.35  # that share; it is 0.7 for white noise
_WINDOW: Final = 0.5  # s over which a range's change is compared with its rate
_PATIENCE: Final = 4.0  # s of contradiction; a track has been seen to slide between cars for 3.7 s
_SHARE: Final = 0.25  # of the range's change may go unexplained, as when the two come apart in time


class Monitor:
    """Is this signal silent, bad or frozen? Times are on the controller's own clock."""

    def __init__(self, now: float = 0.0, patience: float = _FREEZE_TIME) -> None:
        self.value, self.heard = nan, now  # the last valid sample, and when it came
        self.held = 0.0  # s for which it has come again and again
        self.resolution = inf  # the least change seen
        self.bad = self.frozen = False
        self._patience = patience  # s for which even a noisy signal may repeat
        self._change = self._bend = self._jitter = 0.0
        self._rest = 0.0  # s, the longest of late after which it went on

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
                self._learn(value - self.value)
            self.value, self.held, self.frozen = value, 0.0, False
            return True
        self.held += dt if moving else 0.0
        old = moving and self._jitter > _NOISY and self._rest < _PLATEAU
        self.frozen = self.frozen or overdue or (old and self.held > self._patience)
        return not (old or self.frozen)

    def problem(self, p: Parameters, now: float, name: str, unit: str) -> str:
        """Name the signal and say why it cannot be believed; empty if it can."""
        if now - self.heard > p.input_timeout:
            return f'{name} {"bad readings" if self.bad else "silent"}'
        return f'{name} frozen at {self.value:.2f} {unit}' if self.frozen else ''

    def _learn(self, change: float) -> None:
        """Note how the signal behaves. It jitters if it bends one way and then the other."""
        if abs(change) < self.resolution:
            self.resolution = abs(change)
        if self.held > self._rest and not self.frozen:
            self._rest = min(self.held, 3.0 * _FREEZE_TIME)
        self._rest *= 1.0 - _WEIGHT * _WEIGHT
        bend = change - self._change
        jitters = (bend * self._bend < 0.0
                   and abs(bend) > _JITTER_STEPS * self.resolution + _LEAST_JITTER)
        self._change, self._bend = change, bend
        self._jitter += _WEIGHT * ((1.0 if jitters else 0.0) - self._jitter)


class Readings:
    """Can one object's position and speed be believed, each alone and the two together?"""

    def __init__(self, now: float) -> None:
        self.position, self._rate = Monitor(now), Monitor(now, 2.0 * _FREEZE_TIME)
        self._contradicts = self._distrusted = False  # the latter until the range bears it out
        self._against = 0.0  # s of evidence against that verdict
        self._claimed = 0.0  # m by which the rate says that a repeating range has moved
        self._start = self._slope = nan  # m and m/s: the window's first range; the last one's slope
        self._expected, self._span = 0.0, _WINDOW  # m by the rate, and s, so far in this window

    def take_rate(self, now: float, rate: float, moving: bool) -> bool:
        """Take a range rate, and tell whether to use it."""
        stuck = self._contradicts and self._rate.held > _FREEZE_TIME
        return self._rate.take(now, rate, moving, stuck) and not self._distrusted

    def take_range(self, p: Parameters, now: float, gap: float, spin: float, moving: bool) -> bool:
        """Take a range, NaN if bad; tell whether to use it. Our turn adds `spin` to its rate."""
        position, dt = self.position, now - self.position.heard
        rate = self._rate.value + spin if now - self._rate.heard < p.input_timeout else nan
        moves = gap == position.value and abs(rate) > 3.0 * p.range_rate_noise  # not a mere offset
        self._claimed = self._claimed + rate * dt if moves else 0.0
        step = position.resolution if position.resolution < p.target_jump else 0.0
        overdue = p.target_jump + step < abs(self._claimed) > abs(rate) * _FREEZE_TIME
        news = position.take(now, gap, moving, overdue)
        if not (position.frozen or position.bad):
            self._expected, self._span = self._expected + rate * dt, self._span + dt
            if self._span >= _WINDOW:
                self._compare(p, gap - self._start)
                self._start, self._expected, self._span = gap, 0.0, 0.0
        return news

    def _compare(self, p: Parameters, change: float) -> None:
        """Compare a window's change of range with the integral of its rate."""
        slope, self._slope = self._slope, change / self._span
        wrong = abs(change - self._expected) > p.target_jump + _SHARE * abs(change)
        flipped = abs(change + self._expected) < _SHARE * (abs(change) - p.target_jump)
        plain = flipped or self._rate.held > 2.0 * _FREEZE_TIME  # no sliding track looks like these
        if wrong == self._contradicts:
            self._against = 0.0
        # A ruler-straight range was not measured: a recorder has filled a hole.
        elif plain or not (wrong and abs(slope - self._slope) < _SHARE * p.range_noise):
            self._against += self._span
            if self._against >= (_PATIENCE if wrong and not plain else _FREEZE_TIME):
                self._contradicts, self._against = wrong, 0.0
        # Two signals that both rest end a fault, but prove nothing of the rate's sign or unit.
        borne_out = abs(change - self._expected) < _SHARE * abs(change) > _SHARE * p.range_noise
        self._distrusted = self._contradicts or (self._distrusted and not borne_out)

    def problem(self, p: Parameters, now: float, ranged: bool) -> str:
        """Name the signal that cannot be believed, and why; empty if there is none."""
        position, rate = self.position, self._rate
        if position.frozen and rate.held > 0.5 * _FREEZE_TIME:
            return (position.problem(p, now, 'lead_range and lead_range_rate:', 'm') if ranged
                    else 'detections: frozen')
        if position.frozen or position.bad:
            return position.problem(p, now, 'lead_range:' if ranged else 'detections: x', 'm')
        name = 'lead_range_rate:' if ranged else 'detections: vx'
        if self._contradicts:
            advice = 'check its sign and unit' if ranged else 'is it relative to the car?'
            return f'{name} contradicts the change of {"lead_range" if ranged else "x"}; {advice}'
        stuck = rate.frozen and now - rate.heard <= p.input_timeout  # with none, the range serves
        return rate.problem(p, now, name, 'm/s') if stuck else ''
