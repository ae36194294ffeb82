"""Screen time and samples, and tell when an input has failed."""

from __future__ import annotations

from math import inf, nan

from carfollow_ros.control.parameters import Parameters

MOST_RANGE, MOST_SPEED = 1e5, 200.0  # m and m/s; beyond these a reading is bad
_SPEED_JUMP, _MOST_ACCELERATION = 2.0, 15.0  # m/s and m/s²; what a true speed can change by
_WINDOW, _WINDOWS = 0.5, 6  # s each; resampled recordings slide between targets for up to 2 s


class RateCheck:
    """Distrusts a range rate while the range closes much faster, as when it is stuck or flipped."""

    __slots__ = ('trusted', '_range', '_expected', '_span', '_against', 'rate')

    def __init__(self) -> None:
        self.trusted, self._against = True, 0
        self._range, self.rate, self._expected, self._span = inf, 0.0, 0.0, 0.0

    def take(self, p: Parameters, dt: float, gap: float) -> None:
        """Take a range, dt after the last one; compare the two over one window after another."""
        self._expected += self.rate * dt
        self._span += dt
        if self._span < _WINDOW:
            return
        miss = gap - self._range - self._expected  # not finite unless there was a lead at both ends
        wrong = -inf < miss < -p.target_jump
        right = abs(miss) < min(p.target_jump, abs(self._expected) / 2)
        if wrong if self.trusted else right:
            self._against += 1
        elif self.trusted or wrong:
            self._against = 0
        if self._against == _WINDOWS:
            self.trusted, self._against = not self.trusted, 0
        self._range, self._expected, self._span = gap, 0.0, 0.0


class Inputs:
    """After `take`, `gap`, `rate` and `speed` hold this step's good samples, or `None`."""

    __slots__ = ('gap', 'rate', 'speed', 'too_close', 'range_age', 'speed_age', 'ready', 'failed',
                 'doubtful', '_time', '_last_speed', '_seen_range', '_bad_range', '_recovering',
                 '_rate_check')

    def __init__(self) -> None:
        self.gap: float | None = None
        self.rate: float | None = None
        self.speed: float | None = None
        self.range_age = self.speed_age = self._recovering = 0.0  # s
        self.too_close = self._seen_range = self._bad_range = False
        self.ready = False  # both a range and a speed have arrived
        self.doubtful = False  # an input is bad or late, though not yet failed
        self.failed = False
        self._time = self._last_speed = nan
        self._rate_check = RateCheck()

    def take(self, p: Parameters, time: float, gap: float | None, rate: float | None,
             speed: float | None) -> float:
        """Return the time since the last step; zero if time stood still or went back."""
        dt = time - self._time
        if 0.0 < dt < inf:
            self._time = time
        else:
            dt, self._time = 0.0, time if -inf < time < inf else self._time
        self.range_age += dt
        self.speed_age += dt

        if gap is not None:
            self._bad_range = not (0.0 <= gap < MOST_RANGE or abs(gap) == inf)
            if not self._bad_range:
                self._rate_check.take(p, self.range_age, gap)
                self.range_age, self._seen_range, self.too_close = 0.0, True, gap == -inf
            if self._bad_range or self.too_close:
                gap = rate = None
        if speed is not None:
            if -MOST_SPEED < speed < MOST_SPEED:
                # A jump that no car can make counts only when the next sample bears it out.
                jump, self._last_speed = abs(speed - self._last_speed), speed
                if jump > _SPEED_JUMP + _MOST_ACCELERATION * self.speed_age:
                    speed = None
                else:
                    speed, self.speed_age = speed if speed > 0.0 else 0.0, 0.0
            else:
                speed = None
        self.gap, self.speed = gap, speed
        self.rate = None
        if rate is not None and -MOST_SPEED < rate < MOST_SPEED:
            self._rate_check.rate = rate
            if self._rate_check.trusted:
                self.rate = rate
        if not self.ready:
            self.ready = self._seen_range and self._last_speed == self._last_speed

        age = self.range_age if self.range_age > self.speed_age else self.speed_age
        self.doubtful = self._bad_range or age > p.input_timeout * 0.5
        if age > p.input_timeout:
            self.failed, self._recovering = True, 0.0
        elif self.failed:
            self._recovering += min(dt, p.recovery_time / 2)
            # Both must have delivered again since they returned: one stray sample is no recovery.
            self.failed = self._recovering - age < p.recovery_time
        return dt
