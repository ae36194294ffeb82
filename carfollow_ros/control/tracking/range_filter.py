"""One object's range and speed: which samples to believe, and how quickly to follow them."""

from __future__ import annotations

from math import sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import Kalman
from carfollow_ros.control.tracking.noise import Noise
from carfollow_ros.control.tracking.rate_evidence import RateEvidence

GATE: Final = 3.5  # standard deviations
# Errors that keep one sign mean a manoeuvre. Their running mean, in standard deviations, raises
# the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_RATE_WEIGHT: Final = 0.4  # of one range rate in that mean
_CALM_RATE: Final = 1.4
_RATE_BOOST: Final = 4.0  # (m/s²)² for each unit of squared bias above the calm
# From range alone the mean is longer, so that one step of a coarse range is no manoeuvre.
_RANGE_WEIGHT: Final = 0.12
_OUTLIER: Final = 3.0  # the most that one range counts for
_CALM_RANGE: Final = 0.8
_FALLING: Final = 0.35  # from here on a lead may be braking, and a sudden error is no jump
_BRAKING_BOOST: Final = 100.0  # when the lead falls back
_LEAVING_BOOST: Final = 0.75  # when it gains, where there is no hurry
_ONSET: Final = 0.7  # s that hard braking takes to show in the range
_RATE_MEMORY: Final = 0.5  # s without a range rate, after which the range has to reveal manoeuvres
_ECHO_MEMORY: Final = 1.0  # s for which the nearest echo stands against deeper ones


class RangeFilter(Kalman):
    """Smooth behind a calm lead, and quick behind one that manoeuvres."""

    def __init__(self, gap: float, speed: float, range_variance: float) -> None:
        super().__init__(gap, speed, range_variance)
        self.since_rate = _RATE_MEMORY  # s since a range rate was used
        self._since_offer = 0.0  # s since one came, used or not
        self._since_range = 0.0  # s since a range was used
        self._range = gap
        self._range_error = self._rate_error = 0.0
        self._bias = 0.0
        self._nudge = self._speed_nudge = 0.0  # m/s² and m/s that the last range rate added
        self._evidence = RateEvidence()

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        self.since_rate += dt
        self._since_offer += dt
        self._since_range += dt
        self._move(dt, ego_travel, lead_jerk)

    def take_range(self, p: Parameters, gap: float, noise: Noise, confirmed: bool) -> None:
        """Correct with a range."""
        variance = max(p.range_noise * p.range_noise, noise.variance)
        before, has_rate = self.gap, self.since_rate < _RATE_MEMORY
        if confirmed and self._is_another_echo(p, gap - before, variance, has_rate):
            if gap > before and self._since_range < _ECHO_MEMORY:
                return
            self.gap, self._bias = gap, 0.0  # which says nothing of its speed
        error, total = gap - self.gap, self.gap_variance + variance
        if confirmed:
            noise.observe(error - self._range_error, variance)
            if gap == self._range:
                noise.observe_repeat(gap, p.target_jump)
        self._range, self._range_error, self._since_range = gap, error, 0.0
        if has_rate:  # the rate gives the motion, and a range that disagrees must not disturb it
            self.gap += error * self.gap_variance / total
            self.gap_variance *= variance / total
            self._gv = self._ga = 0.0
        else:
            self._note_onset(error / sqrt(total))
            self._correct(error, self.gap_variance + variance, self.gap_variance, self._gv, self._ga)
        self._evidence.note_range(self.gap - before)

    def _is_another_echo(self, p: Parameters, error: float, variance: float,
                         has_rate: bool) -> bool:
        """Tell whether a range has hopped, as from bumper to axle. Braking builds up instead."""
        if abs(error) <= p.target_jump or error * error <= GATE * GATE * (
                self.gap_variance + variance):
            return False
        return has_rate or error > 0.0 or self._bias > -_FALLING

    def take_speed(self, p: Parameters, speed: float, noise: Noise, confirmed: bool) -> None:
        """Correct with the target's speed, which is the range rate plus the ego speed."""
        variance = max(p.range_rate_noise * p.range_rate_noise, noise.variance)
        if not self._is_credible(p, speed, variance, confirmed):
            return
        error, total = speed - self.speed, self.speed_variance + variance
        if confirmed:
            noise.observe(error - self._rate_error, variance)
        self._rate_error, self.since_rate = error, 0.0
        self._note_manoeuvre(error / sqrt(total))
        self._speed_nudge = error * self.speed_variance / total
        self._nudge = error * self._va / total
        self._correct(error, total, self._gv, self.speed_variance, self._va)
        if not confirmed:
            self.pace = self.speed
        self._evidence.believe(speed, self.speed)

    def _is_credible(self, p: Parameters, speed: float, variance: float, confirmed: bool) -> bool:
        """Tell whether to use a speed. One that is true but out of reach starts the motion anew."""
        evidence, excess, dt = self._evidence, speed - self.speed, self._since_offer
        self._since_offer = 0.0
        noise = GATE * sqrt(2.0 * variance)
        if evidence.doubts:
            by_range = sqrt(self.speed_variance) if self.since_rate > _RATE_MEMORY else 0.0
            if abs(excess) < noise + by_range:
                return True
        elif evidence.is_possible(speed, self.since_rate, noise):
            return True
        else:
            self._retract(speed, dt, noise)
        if confirmed and not evidence.weigh(speed - self.speed, dt, self._range - self.gap,
                                            GATE * p.range_noise):
            return False
        self._forget_motion(speed)
        self._bias = 0.0
        return True

    def _retract(self, speed: float, dt: float, noise: float) -> None:
        """On a first impossible speed, take back what the start of the same lie has taught."""
        fresh_braking = self.acceleration < min(3.0 * self.sustained, 0.0)
        if fresh_braking and self.speed < speed < self.pace + noise:  # a dip is swinging back
            self.speed, self.acceleration, self._bias = self.pace, 0.0, 0.0
        elif (speed - self.speed) * self._nudge > 0.0:
            self.speed -= self._speed_nudge + self._nudge * dt
            self.acceleration, self._bias = self.acceleration - self._nudge, 0.0

    def _note_manoeuvre(self, deviations: float) -> None:
        """Take a range rate's error. Errors of one sign mean that the acceleration has changed."""
        self._bias = bias = self._bias + _RATE_WEIGHT * (deviations - self._bias)
        if bias * bias > _CALM_RATE * _CALM_RATE:
            self._allow_for(_RATE_BOOST * (bias * bias - _CALM_RATE * _CALM_RATE), 0.0)

    def _note_onset(self, deviations: float) -> None:
        """The same for a range alone, which shows a change only well after it began."""
        deviations = min(max(deviations, -_OUTLIER), _OUTLIER)
        self._bias = bias = self._bias + _RANGE_WEIGHT * (deviations - self._bias)
        if abs(bias) > _CALM_RANGE:
            boost = _BRAKING_BOOST if bias < 0.0 else _LEAVING_BOOST
            self._allow_for(boost * (bias * bias - _CALM_RANGE * _CALM_RANGE), _ONSET)
