"""One object's range and speed: which samples to believe, and how quickly to follow them."""

from __future__ import annotations

from math import inf, nan, sqrt
from typing import Final

from carfollow_ros.control.health.inputs import MOST_BRAKING
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import Kalman, Noise, clamp

GATE: Final = 3.5  # standard deviations
# Errors that keep one sign mean a manoeuvre. Their running mean, in standard deviations, raises
# the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_RATE_WEIGHT: Final = 0.4  # of one range rate in that mean
_CALM_RATE: Final = 1.4
_RATE_BOOST: Final = 4.0  # (m/s²)² for each unit of squared bias above the calm
# From range alone the mean is longer, so that one step of a coarse range is no manoeuvre.
_RANGE_WEIGHT: Final = 0.12
_CALM_RANGE: Final = 0.8
_BRAKING_BOOST: Final = 100.0  # when the lead falls back; when it gains there is no hurry
_ONSET: Final = 0.7  # s that hard braking takes to show in the range
_MOST_ACCELERATION: Final = 5.0  # m/s², beyond traffic
_BORNE_OUT: Final = 0.6  # of the travel that an impossible rate claims must show in the range


class RangeFilter(Kalman):
    """Smooth behind a calm lead, and quick behind one that manoeuvres."""

    def __init__(self, gap: float, speed: float, range_variance: float) -> None:
        super().__init__(gap, speed, range_variance)
        self.since_rate, self._since_range = inf, 0.0  # s since one was used
        self._range, self._range_error, self._rate_error, self._bias = gap, 0.0, 0.0, 0.0
        self.rate_noise = 0.0  # m/s, of the range rate as measured; a faint one may be motion
        self.belied = False  # the last two ranges were both well beyond the estimate
        self._base = nan  # m/s, from which the next speed is judged
        # While speeds are doubted: their last excess over the estimate (m/s), and the metres that
        # they, and the ranges, have added to the predicted gap.
        self._excess = self._claimed = self._shown = 0.0

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        self.since_rate += dt
        self._since_range += dt
        self._claimed += self._excess * dt
        self._move(dt, ego_travel, lead_jerk)

    def take_range(self, p: Parameters, gap: float, noise: Noise, confirmed: bool) -> None:
        """Correct with a range. Of one thing's two echoes, bumper and axle, the nearer counts."""
        variance = p.range_noise * p.range_noise * noise.factor
        before, total = self.gap, self.gap_variance + variance
        has_rate = self.since_rate < p.input_timeout
        if confirmed and p.target_jump < abs(gap - before) > GATE * sqrt(total):
            if not has_rate:  # hops that go on are noise, or they would hide all motion
                noise.observe((gap - before) / p.range_noise)
            if gap > before and self._since_range < p.dropout_time:
                return
            if has_rate or gap > before:
                self.gap = gap  # a hop says nothing of speed
            elif self._bias > -0.5 * _CALM_RANGE and self.sustained > -p.coast_braking:
                self.gap, self._bias = gap, -0.75 * _CALM_RANGE  # a further fall is braking
        error = gap - self.gap
        if confirmed:
            noise.observe((error - self._range_error) / p.range_noise)
            if gap == self._range:
                noise.observe_repeat(gap / p.range_noise, p.target_jump / p.range_noise)
        self.belied = error > 2.0 * p.range_noise < self._range_error
        self._range, self._range_error, self._since_range = gap, error, 0.0
        if has_rate:  # the rate gives the motion, and a range that disagrees must not disturb it
            self.gap += error * self.gap_variance / total
            self.gap_variance *= variance / total
            self._gv = self._ga = 0.0
        else:
            self._note_onset(error / sqrt(total) if confirmed else 0.0)
            total = self.gap_variance + variance
            self._correct(error, total, self.gap_variance, self._gv, self._ga)
        self._shown += self.gap - before

    def take_speed(self, p: Parameters, speed: float, noise: Noise, confirmed: bool) -> None:
        """Correct with the object's speed, which is the range rate plus the ego speed."""
        variance = p.range_rate_noise * p.range_rate_noise * noise.factor
        if not self._is_possible(p, speed, GATE * sqrt(2.0 * variance)):
            if confirmed and not self._is_borne_out(p, speed - self.speed):
                return
            self._forget_motion(speed)
            self._bias = 0.0
        error, total = speed - self.speed, self.speed_variance + variance
        if confirmed:
            noise.observe((error - self._rate_error) / p.range_rate_noise)
            self.rate_noise = p.range_rate_noise * sqrt(max(noise.measured - 0.01, 0.0))
        self._rate_error, self.since_rate, self._excess = error, 0.0, 0.0
        self._bias += _RATE_WEIGHT * (error / sqrt(total) - self._bias)
        if abs(self._bias) > _CALM_RATE:
            self._allow_for(_RATE_BOOST * (self._bias * self._bias - _CALM_RATE * _CALM_RATE), 0.0)
        total = self.speed_variance + variance
        self._correct(error, total, self._gv, self.speed_variance, self._va)
        self.pace = self.pace if confirmed else self.speed
        self._base = min(speed, self.speed)  # the estimate lags; so braking is never missed

    def _is_possible(self, p: Parameters, speed: float, noise: float) -> bool:
        """Tell whether a car can have reached a speed, or a doubted one has come back."""
        if self._excess:
            by_range = sqrt(self.speed_variance) if self.since_rate > p.input_timeout else 0.0
            return abs(speed - self.speed) < noise + by_range
        return not (speed < self._base - MOST_BRAKING * self.since_rate - noise
                    or speed > self._base + _MOST_ACCELERATION * self.since_rate + noise)

    def _is_borne_out(self, p: Parameters, excess: float) -> bool:
        """Take a speed that no car can reach, and tell whether the range has moved as it claims."""
        if not self._excess:
            self._claimed = self._shown = 0.0
            if self.acceleration < min(3.0 * self.sustained, 0.0) and excess > 0.0:
                self.speed, self.acceleration, self._bias = self.pace, 0.0, 0.0  # a dip swings back
        self._excess, shown = excess, self._shown + self._range - self.gap
        return (abs(shown) > GATE * p.range_noise and self._claimed * excess > 0.0
                and shown / self._claimed > _BORNE_OUT)

    def _note_onset(self, deviations: float) -> None:
        """Take the error of a range alone, which shows a manoeuvre only well after it began."""
        self._bias += _RANGE_WEIGHT * (clamp(deviations, -GATE, GATE) - self._bias)
        if self._bias < -_CALM_RANGE:
            self._allow_for(_BRAKING_BOOST * (self._bias ** 2 - _CALM_RANGE ** 2), _ONSET)
