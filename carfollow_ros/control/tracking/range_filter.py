"""One object's range and speed: which samples to accept, and how quickly to follow them."""

from __future__ import annotations

from math import inf, nan, sqrt
from typing import Final

from carfollow_ros.control.kinematics import MOST_BRAKING, clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import Kalman
from carfollow_ros.control.tracking.noise import NoiseLevel

GATE: Final = 3.5  # standard deviations
_BEYOND: Final = 2.0  # times `range_noise`; two ranges this far beyond the estimate contradict it

# Errors that keep one sign mean a manoeuvre. Their running mean, the bias, in standard deviations,
# raises the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_RATE_WEIGHT: Final = 0.4  # of one range rate in that mean
_CALM_RATE: Final = 1.4  # a bias that noise alone seldom reaches
_RATE_BOOST: Final = 4.0  # (m/s²)² for each unit of squared bias above the calm
# From range alone the mean is longer, so that one step of a coarse range is no manoeuvre.
_RANGE_WEIGHT: Final = 0.12
_CALM_RANGE: Final = 0.8
_BRAKING_BOOST: Final = 100.0  # when the lead falls back; when it gains there is no hurry
_ONSET: Final = 0.7  # s that hard braking takes to show in the range
_FALLING: Final = -0.5 * _CALM_RANGE  # below this bias a drop of the range is braking, and no hop
_AFTER_HOP: Final = -0.75 * _CALM_RANGE  # the bias after a hop, so that a further drop is braking

_MOST_ACCELERATION: Final = 5.0  # m/s², beyond traffic
_CONFIRMING: Final = 0.6  # of the travel that an impossible rate claims must show in the range
_OFFSET_TIME: Final = 2.0  # s; the range's noise then shows as a tenth of itself a second
_SUDDEN: Final = 3.0  # times the sustained braking; more than this has only just begun
_MOTION_NOISE: Final = 0.01  # configured variances of the rate that may be the lead's motion


class RangeFilter(Kalman):
    """Smooth behind a calm lead, and quick behind one that manoeuvres."""

    def __init__(self, gap: float, speed: float, range_variance: float) -> None:
        super().__init__(gap, speed, range_variance)
        self.since_rate = inf  # s since one was used
        self.rate_noise = 0.0  # m/s, of the range rate as measured
        self.disputed = False  # the last two ranges were both well beyond the estimate
        self.range_error = 0.0  # m by which the last range was beyond the estimate
        self.rate_offset = 0.0  # m/s by which the rate has recently run ahead of the ranges
        self._since_range = 0.0  # s
        self._range = gap  # m, the last that was used
        self._rate_error = 0.0  # m/s
        self._bias = 0.0
        self._base = nan  # m/s, from which the next speed is judged
        # While speeds are rejected:
        self._excess = 0.0  # m/s of the last one over the estimate; else zero
        self._claimed = 0.0  # m that they would have added to the predicted gap
        self._shown = 0.0  # m that the ranges have added to it

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego vehicle has driven `ego_travel` metres."""
        self.since_rate += dt
        self._since_range += dt
        self._claimed += self._excess * dt
        self._move(dt, ego_travel)
        self._spread(dt, lead_jerk)

    def shift_speed(self, change: float) -> None:
        """Add to the speed, as if it had been so all along."""
        self.speed += change
        self.mean_speed += change
        self._base += change

    def take_range(self, p: Parameters, gap: float, noise: NoiseLevel, confirmed: bool) -> None:
        """Correct with a range."""
        variance = p.range_noise * p.range_noise * noise.factor
        before = self.gap
        total = self.gap_variance + variance
        has_rate = self.since_rate < p.input_timeout
        hop = abs(gap - before)
        hops = confirmed and hop > p.target_jump and hop > GATE * sqrt(total)
        if hops and not self._take_hop(p, gap, noise, has_rate):
            return
        error = gap - self.gap
        if confirmed:
            noise.observe((error - self.range_error) / p.range_noise)
            if gap == self._range:
                noise.observe_repeat(gap / p.range_noise, p.target_jump / p.range_noise)
        beyond = _BEYOND * p.range_noise
        self.disputed = error > beyond and self.range_error > beyond
        self._range = gap
        self.range_error = error
        if has_rate:  # the rate gives the motion, and a range that disagrees must not disturb it
            correction = error * self.gap_variance / total
            self.gap += correction
            dt = self._since_range
            self.rate_offset -= (correction + self.rate_offset * dt) / (_OFFSET_TIME + dt)
            self.gap_variance *= variance / total
            self._gv = 0.0
            self._ga = 0.0
        else:
            self._note_onset(error / sqrt(total) if confirmed else 0.0)
            self._correct(error, self.gap_variance + variance,
                          self.gap_variance, self._gv, self._ga)
        self._since_range = 0.0
        self._shown += self.gap - before

    def take_speed(self, p: Parameters, speed: float, noise: NoiseLevel, confirmed: bool) -> None:
        """Correct with the object's speed, which is the range rate plus the ego speed."""
        variance = p.range_rate_noise * p.range_rate_noise * noise.factor
        if not self._is_possible(p, speed, GATE * sqrt(2.0 * variance)):
            if confirmed and not self._range_confirms(p, speed - self.speed):
                return
            self._forget_motion(speed)
            self._bias = 0.0
        error = speed - self.speed
        if confirmed:
            noise.observe((error - self._rate_error) / p.range_rate_noise)
            self.rate_noise = p.range_rate_noise * sqrt(max(noise.measured - _MOTION_NOISE, 0.0))
        self._rate_error = error
        self.since_rate = 0.0
        self._excess = 0.0
        self._bias += _RATE_WEIGHT * (error / sqrt(self.speed_variance + variance) - self._bias)
        if abs(self._bias) > _CALM_RATE:
            self._allow_for(_RATE_BOOST * (self._bias * self._bias - _CALM_RATE * _CALM_RATE), 0.0)
        self._correct(error, self.speed_variance + variance,
                      self._gv, self.speed_variance, self._va)
        if not confirmed:
            self.mean_speed = self.speed
        self._base = min(speed, self.speed)  # the estimate lags; so braking is never missed

    def _take_hop(self, p: Parameters, gap: float, noise: NoiseLevel, has_rate: bool) -> bool:
        """Take a range from another echo, bumper or axle, and tell whether to use it.

        The nearer echo counts, and a hop says nothing of speed.
        """
        further = gap > self.gap
        if not has_rate:  # hops that go on are noise, or they would hide all motion
            noise.observe((gap - self.gap) / p.range_noise)
        if further and self._since_range < p.dropout_time:
            return False
        if has_rate or further:
            self.gap = gap
        elif self._bias > _FALLING and self.sustained > -p.coast_braking:
            self.gap = gap
            self._bias = _AFTER_HOP
        return True

    def _is_possible(self, p: Parameters, speed: float, noise: float) -> bool:
        """Tell whether a car can have reached a speed, or a rejected one has come back."""
        if self._excess:
            by_range = sqrt(self.speed_variance) if self.since_rate > p.input_timeout else 0.0
            return abs(speed - self.speed) < noise + by_range
        too_slow = speed < self._base - MOST_BRAKING * self.since_rate - noise
        too_fast = speed > self._base + _MOST_ACCELERATION * self.since_rate + noise
        return not (too_slow or too_fast)

    def _range_confirms(self, p: Parameters, excess: float) -> bool:
        """Take a speed that no car can reach, and tell whether the range has moved as it claims."""
        if not self._excess:
            self._claimed = 0.0
            self._shown = 0.0
            if excess > 0.0 and self.acceleration < min(_SUDDEN * self.sustained, 0.0):
                # A dip of the rate swings back, so the braking that it seemed to show was false.
                self.speed = self.mean_speed
                self.acceleration = 0.0
                self._bias = 0.0
        self._excess = excess
        shown = self._shown + self._range - self.gap
        return (abs(shown) > GATE * p.range_noise and self._claimed * excess > 0.0
                and shown / self._claimed > _CONFIRMING)

    def _note_onset(self, deviations: float) -> None:
        """Take the error of a range alone, which shows a manoeuvre only well after it began."""
        self._bias += _RANGE_WEIGHT * (clamp(deviations, -GATE, GATE) - self._bias)
        if self._bias < -_CALM_RANGE:
            self._allow_for(_BRAKING_BOOST * (self._bias ** 2 - _CALM_RANGE ** 2), _ONSET)
