"""Health: can the range and the range rate be believed, each alone and the two together?"""

from __future__ import annotations

from math import inf, isinf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.rate_evidence import MOST_BRAKING
from carfollow_ros.control.road.repeats import FREEZE_TIME, Repeats
from carfollow_ros.control.road.speed_health import MOST_SPEED

MOST_RANGE: Final = 1e5  # m; beyond this a reading is bad
_RATE_FREEZE_TIME: Final = 2.0 * FREEZE_TIME  # a healthy rate alone repeats for up to 1.8 s
_WINDOW: Final = 0.5  # s over which the range's change is compared with its rate
_PATIENCE: Final = 2.5  # s of contradiction; a new track may take 2 s to settle on its car
_SLIDE_PATIENCE: Final = 5.0  # s; a track has been seen to slide between two cars for 3.7 s
_STRAIGHT: Final = 0.3  # 1/s, times `range_noise`: a change of slope far below that of noise
_SHARE: Final = 0.25  # of the range's change may go unexplained, as when the two come apart in time


class Agreement:
    """Compares the range's change with the integral of its rate, one window after another."""

    __slots__ = ('broken', '_start', '_expected', '_span', '_slope', '_against', '_patience')

    def __init__(self) -> None:
        self.broken = False
        self._start = self._slope = nan  # m and m/s: the window's first range; the last one's slope
        self._expected = self._span = 0.0  # m and s, so far in this window
        self._against = 0.0  # s of evidence against the present verdict
        self._patience = _PATIENCE

    def take(self, p: Parameters, dt: float, gap: float, rate: float, stuck: bool) -> None:
        """Take a range and the latest rate, NaN for none; `stuck` if that has long repeated."""
        self._expected += rate * dt
        self._span += dt
        if self._span >= _WINDOW:
            self._judge(p, gap - self._start, stuck)
            self._start, self._expected, self._span = gap, 0.0, 0.0

    def _judge(self, p: Parameters, change: float, stuck: bool) -> None:
        miss, slope = abs(change - self._expected), change / self._span
        wrong = p.target_jump + _SHARE * abs(change) < miss < inf  # never without a lead and a rate
        if self.broken:
            # Two signals that both stand still prove nothing, unless the rate is alive.
            right = miss < min(p.target_jump, abs(change) / 2.0 if stuck else inf)
            self._against = 0.0 if wrong else self._against + self._span * right
            if self._against >= _PATIENCE or isnan(self._expected):
                self.broken, self._against = False, 0.0
        elif wrong:
            if not self._against:  # a range that sets off faster than a car can is itself sliding
                slides = abs(slope - self._slope) > MOST_BRAKING * self._span
                self._patience = _SLIDE_PATIENCE if slides else _PATIENCE
            flipped = abs(change + self._expected) < _SHARE * abs(change) - p.target_jump / 4.0
            # A ruler-straight range was not measured: a recorder has filled a hole.
            if stuck or flipped or not abs(slope - self._slope) < _STRAIGHT * p.range_noise:
                self._against += self._span
            if self._against >= (FREEZE_TIME if stuck or flipped else self._patience):
                self.broken, self._against = True, 0.0
        else:
            self._against = 0.0
        self._slope = slope


class RadarHealth:
    """After `take`, `gap` and `rate` hold this step's good samples, or `None`."""

    __slots__ = ('gap', 'rate', 'age', 'seen', 'bad', 'too_close', 'problem', '_ranges', '_rates',
                 '_rate_age', '_agreement', '_claimed', '_frozen', '_rate_frozen')

    def __init__(self) -> None:
        self.gap: float | None = None
        self.rate: float | None = None
        self.age = 0.0  # s since the last valid range
        self._rate_age = inf
        self.seen = self.bad = self.too_close = self._frozen = self._rate_frozen = False
        self.problem = ''  # of signals that still arrive
        self._ranges, self._rates, self._agreement = Repeats(), Repeats(), Agreement()
        self._claimed = 0.0  # m by which the rate says that a repeating range has moved

    def take(self, p: Parameters, dt: float, gap: float | None, rate: float | None,
             speed: float) -> None:
        """Screen the samples. `speed` is the car's own, as far as it is known."""
        self.age += dt
        self._rate_age += dt
        self.gap = self.rate = None
        if gap is None and rate is None:
            return
        if gap is not None:
            self.bad = not (0.0 <= gap < MOST_RANGE or isinf(gap))
            if self.bad:
                return
        if rate is not None and -MOST_SPEED < rate < MOST_SPEED:
            self._take_rate(rate)
        if gap is not None:
            self._take_range(p, gap, speed)
        if self.too_close:
            self.gap = self.rate = None
        self.problem = self._problem(p, speed)

    def _take_rate(self, rate: float) -> None:
        rates = self._rates
        rates.take(self._rate_age, rate)
        self._rate_age = 0.0
        # The repeat of a noisy signal is an old sample, and tells nothing new.
        if not (self._agreement.broken or (rates.held and rates.restless)):
            self.rate = rate

    def _take_range(self, p: Parameters, gap: float, speed: float) -> None:
        ranges, rates, dt = self._ranges, self._rates, self.age
        self.age, self.seen, self.too_close = 0.0, True, gap == -inf
        has_rate = self._rate_age < p.input_timeout
        if isinf(gap):
            ranges.interrupt()
            rates.interrupt()
            rate = 0.0 if has_rate else nan
        else:
            ranges.take(dt, gap)
            rate = rates.value if has_rate else nan
        if ranges.held:
            if abs(rate) > 3.0 * p.range_rate_noise:  # not a mere offset
                self._claimed += rate * dt
            self._frozen = self._frozen or self._is_frozen(p, speed)
            if self._frozen:
                return
        else:
            self._claimed, self._frozen = 0.0, False
        self._agreement.take(p, dt, gap, rate, rates.held > _RATE_FREEZE_TIME)
        if not (ranges.held and ranges.restless and speed > p.stop_speed):
            self.gap = gap

    def _is_frozen(self, p: Parameters, speed: float) -> bool:
        """A range that repeats is frozen if its noise has gone, or if it should have moved."""
        ranges = self._ranges
        if ranges.held < FREEZE_TIME:
            return False
        step = ranges.resolution if ranges.resolution < p.target_jump else 0.0
        return ((ranges.restless and speed > p.stop_speed)
                or abs(self._claimed) > p.target_jump + step)

    def _problem(self, p: Parameters, speed: float) -> str:
        rates = self._rates
        if self._frozen:
            if rates.held < FREEZE_TIME / 2.0:
                return f'lead_range: frozen at {self._ranges.value:.2f} m'
            self.rate = None
            return f'lead_range and lead_range_rate: frozen at {self._ranges.value:.2f} m'
        self._rate_frozen = rates.held > _RATE_FREEZE_TIME and (
            self._rate_frozen or (rates.restless and speed > p.stop_speed))
        if self._rate_frozen:
            return f'lead_range_rate: frozen at {rates.value:.2f} m/s'
        if self._agreement.broken:
            return 'lead_range_rate: contradicts the change of lead_range; check its sign and unit'
        return ''
