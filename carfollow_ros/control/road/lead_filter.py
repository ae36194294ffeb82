"""Tracking: a Kalman filter for one target's gap, speed over the ground and acceleration."""

from __future__ import annotations

from math import copysign, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.noise import Noise
from carfollow_ros.control.road.rate_evidence import MOST_BRAKING, RateEvidence

_FIRST_SPEED_VARIANCE: Final = 15.0 ** 2  # (m/s)²; a new target may be stopped, or passing
_FIRST_ACCELERATION_VARIANCE: Final = 0.7 ** 2  # (m/s²)²
_GATE: Final = 3.5  # standard deviations
RANGE_DRIFT: Final = 0.5  # range variances a second; the gap can follow a range against its rate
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
SUSTAIN: Final = 1.0  # s over which `sustained` averages
_PACE: Final = 0.5  # s over which `pace` averages
_RATE_MEMORY: Final = 0.5  # s without a range rate, after which the range has to reveal manoeuvres


class LeadFilter(Lead):
    """One target under a constant-acceleration model. _xy are the covariances of g, v and a."""

    __slots__ = ('samples', 'returned', 'since_rate', '_gv', '_ga', '_va', '_range', '_range_error',
                 '_rate_error', '_bias', '_drift', '_evidence', '_since_offer', '_nudge',
                 '_speed_nudge')

    def __init__(self, identity: float, gap: float, speed: float, range_variance: float) -> None:
        super().__init__(identity, gap, speed)
        self.samples = 1  # of range and of rate, until it is confirmed
        self.returned = False  # it has been missed and then seen again
        self.since_rate = _RATE_MEMORY  # s since a range rate was used
        self._since_offer = 0.0  # s since one came, used or not
        self.gap_variance, self._drift = range_variance, RANGE_DRIFT * range_variance
        self._range = gap
        self._range_error = self._rate_error = 0.0
        self._gv = self._ga = self._va = self._bias = 0.0
        self._nudge = self._speed_nudge = 0.0  # m/s² and m/s that the last range rate added
        self._evidence = RateEvidence()
        self._forget_motion(speed)

    def _forget_motion(self, speed: float) -> None:
        self.speed = self.pace = speed
        self.speed_variance = _FIRST_SPEED_VARIANCE
        self.acceleration = self.sustained = self._bias = 0.0
        self.acceleration_variance = _FIRST_ACCELERATION_VARIANCE
        self._gv = self._ga = self._va = 0.0

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        before, acceleration, half = self.speed, self.acceleration, 0.5 * dt * dt
        speed = before + acceleration * dt
        if speed < 0.0 and acceleration < 0.0:  # braking ends at rest
            speed, self.acceleration = min(before, 0.0), 0.0
        self.speed = speed
        self.gap += 0.5 * (before + speed) * dt - ego_travel
        self.sustained += (acceleration - self.sustained) * dt / (SUSTAIN + dt)
        self.pace += (speed - self.pace) * dt / (_PACE + dt)
        self.unseen += dt
        self.since_rate += dt
        self._since_offer += dt
        vv, va, aa, gv, ga = (self.speed_variance, self._va, self.acceleration_variance, self._gv,
                              self._ga)
        self._va = va + dt * aa
        self.speed_variance = vv + dt * (va + self._va)
        self.acceleration_variance = aa + lead_jerk * lead_jerk * dt
        moved = gv + dt * vv + half * va
        self._ga = ga + dt * va + half * aa
        self.gap_variance += dt * (gv + moved + self._drift) + half * (ga + self._ga)
        self._gv = moved + dt * self._ga

    def take_range(self, p: Parameters, gap: float, noise: Noise) -> bool:
        """Correct with a range, unless it cannot be of this target."""
        variance = max(p.range_noise * p.range_noise, noise.variance)
        error, total = gap - self.gap, self.gap_variance + variance
        has_rate = self.since_rate < _RATE_MEMORY
        if error * error > _GATE * _GATE * total:
            if not self._may_be_mine(p, gap, has_rate):
                return False
            if not has_rate and error < -p.target_jump and self._bias > -_FALLING:
                # No braking led up to this: the track has slid, which says nothing of speed.
                self.gap, self._bias, error = gap, 0.0, 0.0
        if self.confirmed:
            noise.observe(error - self._range_error, variance)
            if gap == self._range:
                noise.observe_repeat(gap, p.target_jump)
        else:
            self.samples += 1
        if self.missed:
            self.missed, self.returned = False, True
        self._range, self._range_error = gap, error
        self.age += self.unseen
        self.unseen = 0.0
        before = self.gap
        if has_rate:  # the rate gives the motion, and a range that disagrees must not disturb it
            self.gap += error * self.gap_variance / total
            self.gap_variance *= variance / total
            self._gv = self._ga = 0.0
        else:
            self._note_onset(error / sqrt(total))
            self._correct(error, self.gap_variance + variance, self.gap_variance, self._gv, self._ga)
        if self._evidence.doubts:
            self._evidence.note_range(self.gap - before)
        return True

    def _may_be_mine(self, p: Parameters, gap: float, has_rate: bool) -> bool:
        """Tell whether a range that is off by more than noise is still of this target."""
        error = gap - self.gap
        if has_rate:  # a smooth range may simply disagree with its rate
            return min(abs(error), abs(gap - self._range)) <= p.target_jump
        # Hard braking outruns the filter, and losing the lead just then would cost most.
        return self.confirmed and -2.0 * p.target_jump <= error <= p.target_jump

    def take_speed(self, p: Parameters, speed: float, noise: Noise) -> None:
        """Correct with the target's speed, which is the range rate plus the ego speed."""
        variance = max(p.range_rate_noise * p.range_rate_noise, noise.variance)
        if not self._is_credible(p, speed, variance):
            return
        error, total = speed - self.speed, self.speed_variance + variance
        if self.confirmed:
            noise.observe(error - self._rate_error, variance)
        else:
            self.samples += 1
        self._rate_error, self.since_rate = error, 0.0
        self._note_manoeuvre(error / sqrt(total))
        self._speed_nudge = error * self.speed_variance / total
        self._nudge = error * self._va / total
        self._correct(error, total, self._gv, self.speed_variance, self._va)
        if not self.confirmed:
            self.pace = self.speed
        self._evidence.believe(speed, self.speed)

    def _is_credible(self, p: Parameters, speed: float, variance: float) -> bool:
        """Tell whether to use a speed. One that is true but out of reach starts the motion anew."""
        evidence, excess, dt = self._evidence, speed - self.speed, self._since_offer
        self._since_offer = 0.0
        noise = _GATE * sqrt(2.0 * variance)
        if evidence.doubts:
            by_range = sqrt(self.speed_variance) if self.since_rate > _RATE_MEMORY else 0.0
            if abs(excess) < noise + by_range:
                return True
        elif evidence.is_possible(speed, self.since_rate, noise):
            return True
        elif excess * self._nudge > 0.0:  # the speed before this one was the start of the same lie
            self.acceleration -= self._nudge
            self.speed -= self._speed_nudge + self._nudge * dt
            self._bias = 0.0
        if self.confirmed and not evidence.weigh(speed - self.speed, dt, self._range - self.gap,
                                                 _GATE * p.range_noise):
            return False
        self._forget_motion(speed)
        return True

    def _note_manoeuvre(self, deviations: float) -> None:
        """Take a range rate's error. Errors of one sign mean that the acceleration has changed."""
        self._bias = bias = self._bias + _RATE_WEIGHT * (deviations - self._bias)
        if abs(bias) > _CALM_RATE:
            self._allow_for(_RATE_BOOST * (bias * bias - _CALM_RATE * _CALM_RATE), 0.0)

    def _note_onset(self, deviations: float) -> None:
        """The same for a range alone, which shows a change only well after it began."""
        deviations = min(max(deviations, -_OUTLIER), _OUTLIER)
        self._bias = bias = self._bias + _RANGE_WEIGHT * (deviations - self._bias)
        if abs(bias) > _CALM_RANGE:
            boost = _BRAKING_BOOST if bias < 0.0 else _LEAVING_BOOST
            self._allow_for(boost * (bias * bias - _CALM_RANGE * _CALM_RANGE), _ONSET)

    def _allow_for(self, variance: float, ago: float) -> None:
        """Add the uncertainty of a step in acceleration, taken `ago` seconds before now."""
        variance = max(min(variance, MOST_BRAKING * MOST_BRAKING - self.acceleration_variance), 0.0)
        travel = 0.5 * ago * ago
        self.acceleration_variance += variance
        self._va += variance * ago
        self._ga += variance * travel
        self.speed_variance += variance * ago * ago
        self._gv += variance * ago * travel
        self.gap_variance += variance * travel * travel

    def _correct(self, error: float, total: float, g: float, v: float, a: float) -> None:
        """Apply one scalar measurement whose covariances with the state are g, v and a."""
        gain_g, gain_v, gain_a = g / total, v / total, a / total
        self.gap += gain_g * error
        self.speed += gain_v * error
        self.acceleration += gain_a * error
        if abs(self.acceleration) > MOST_BRAKING:
            self.acceleration = copysign(MOST_BRAKING, self.acceleration)
        self.gap_variance -= gain_g * g
        self._gv -= gain_g * v
        self._ga -= gain_g * a
        self.speed_variance -= gain_v * v
        self._va -= gain_v * a
        self.acceleration_variance -= gain_a * a
