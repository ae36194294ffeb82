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
RANGE_DRIFT: Final = 0.5  # range variances a second; lets the gap follow a range at odds with its rate
# Errors that keep one sign mean a manoeuvre. Their running mean, in standard deviations, raises
# the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_BIAS_WEIGHT: Final = 0.4
_CALM_BIAS: Final = 1.4 ** 2
_RATE_BOOST: Final = 4.0  # (m/s²)² for each unit of squared bias above the calm
_RANGE_BOOST: Final = 1.0
SUSTAIN: Final = 1.0  # s over which `sustained` averages
_PACE: Final = 0.5  # s over which `pace` averages
_RATE_MEMORY: Final = 0.5  # s without a range rate, after which the range has to reveal manoeuvres


class LeadFilter(Lead):
    """One target under a constant-acceleration model. _xy are the covariances of g, v and a."""

    __slots__ = ('samples', 'returned', 'since_rate', '_gv', '_ga', '_va', '_range', '_range_error',
                 '_rate_error', '_bias', '_drift', '_evidence', '_since_offer', '_nudge', '_speed_nudge')

    def __init__(self, identity: float, gap: float, ego_speed: float, range_variance: float) -> None:
        super().__init__(identity, gap, ego_speed)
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
        self._forget_motion(ego_speed)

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
            # Beyond noise, yet a smooth range may simply disagree with its rate.
            jump = min(abs(error), abs(gap - self._range)) if has_rate else abs(error)
            if jump > p.target_jump or not (has_rate or self.confirmed):
                return False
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
            self._note_manoeuvre(error / sqrt(total), _RANGE_BOOST)
            self._correct(error, total, self.gap_variance, self._gv, self._ga)
        if self._evidence.doubts:
            self._evidence.note_range(self.gap - before)
        return True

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
        self._note_manoeuvre(error / sqrt(total), _RATE_BOOST)
        self._speed_nudge, self._nudge = error * self.speed_variance / total, error * self._va / total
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

    def _note_manoeuvre(self, deviations: float, boost: float) -> None:
        self._bias = bias = self._bias + _BIAS_WEIGHT * (deviations - self._bias)
        if bias * bias > _CALM_BIAS:
            self.acceleration_variance = min(
                self.acceleration_variance + boost * (bias * bias - _CALM_BIAS),
                MOST_BRAKING * MOST_BRAKING)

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
