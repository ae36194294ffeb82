"""A Kalman filter for one target: its gap, its speed over the ground and its acceleration."""

from __future__ import annotations

from math import copysign, inf, nan, sqrt

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.noise import Noise

_FIRST_SPEED_VARIANCE = 15.0 ** 2  # (m/s)²; a new target may be anything from stopped to passing
_FIRST_ACCELERATION_VARIANCE = 0.7 ** 2  # (m/s²)²
_GATE_SQUARED = 3.5 ** 2  # standard deviations
_MOST_ACCELERATION = 12.0  # m/s², beyond any tyre
_MOST_SQUARED = _MOST_ACCELERATION ** 2
_GLITCH = 0.19  # s for which an impossible range rate is ignored
RANGE_DRIFT = 0.5  # range variances a second; lets the gap follow a range at odds with its rate
# Errors that keep one sign mean a manoeuvre. Their running mean, in standard deviations, raises
# the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_BIAS_WEIGHT, _CALM_BIAS = 0.4, 1.4 ** 2
_RATE_BOOST, _RANGE_BOOST = 4.0, 1.0  # (m/s²)² for each unit of squared bias above the calm
SUSTAIN = 1.0  # s over which `sustained` averages
_RATE_MEMORY = 0.5  # s without a range rate, after which the range has to reveal manoeuvres


class LeadFilter:
    """One target under a constant-acceleration model. p_xy are the covariances of g, v and a."""

    __slots__ = ('identity', 'gap', 'speed', 'acceleration', 'age', 'unseen', 'missed', 'confirmed',
                 'p_gg', 'p_gv', 'p_ga', 'p_vv', 'p_va', 'p_aa', '_range', '_since_rate',
                 '_range_error', '_rate_error', '_bias', '_measured_speed', 'sustained', '_drift',
                 'returned', '_odd_since', 'samples')

    def __init__(self, gap: float, ego_speed: float, range_variance: float,
                 identity: float = 1.0) -> None:
        self.identity = identity
        self.gap = self._range = gap
        self.age = self.unseen = 0.0  # s from its first sample to its last, and since the last
        self.missed = self.confirmed = False  # missed: the last reading was not of this target
        self.samples = 1  # of range and of rate, until it is confirmed
        self.returned = False  # it has been missed and then seen again
        self._odd_since = inf  # `_since_rate` when the range rate first became impossible
        self.p_gg, self._since_rate = range_variance, _RATE_MEMORY
        self._range_error = self._rate_error = 0.0
        self._drift = RANGE_DRIFT * range_variance
        self._forget_motion(ego_speed)

    @property
    def has_rate(self) -> bool:
        """Whether range rates of this target are coming."""
        return self._since_rate < _RATE_MEMORY

    def _forget_motion(self, speed: float) -> None:
        self.speed, self.acceleration, self._bias, self._measured_speed = speed, 0.0, 0.0, nan
        self.p_vv, self.p_aa = _FIRST_SPEED_VARIANCE, _FIRST_ACCELERATION_VARIANCE
        self.p_gv = self.p_ga = self.p_va = 0.0
        self.sustained = 0.0  # m/s²; the acceleration over about the last second

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        before, acceleration, half = self.speed, self.acceleration, 0.5 * dt * dt
        speed = before + acceleration * dt
        if speed < 0.0 and acceleration < 0.0:  # braking ends at rest
            speed, self.acceleration = before if before < 0.0 else 0.0, 0.0
        self.speed = speed
        self.gap += 0.5 * (before + speed) * dt - ego_travel
        self.sustained += (acceleration - self.sustained) * dt / (SUSTAIN + dt)
        self.unseen += dt
        self._since_rate += dt
        p_vv, p_va, p_aa = self.p_vv, self.p_va, self.p_aa
        self.p_va = va = p_va + dt * p_aa
        self.p_vv = p_vv + dt * (p_va + va)
        self.p_aa = p_aa + lead_jerk * lead_jerk * dt
        p_gv, p_ga = self.p_gv, self.p_ga
        gv = p_gv + dt * p_vv + half * p_va
        self.p_ga = ga = p_ga + dt * p_va + half * p_aa
        self.p_gg += dt * (p_gv + gv + self._drift) + half * (p_ga + ga)
        self.p_gv = gv + dt * ga

    def take_range(self, p: Parameters, gap: float, noise: Noise) -> bool:
        """Correct with a range, unless it cannot be of this target."""
        variance = p.range_noise * p.range_noise
        if noise.variance > variance:
            variance = noise.variance
        error, total = gap - self.gap, self.p_gg + variance
        has_rate = self._since_rate < _RATE_MEMORY
        if error * error > _GATE_SQUARED * total:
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
        if has_rate:  # the rate gives the motion, and a range that disagrees must not disturb it
            self.gap += error * self.p_gg / total
            self.p_gg *= variance / total
            self.p_gv = self.p_ga = 0.0
        else:
            self._correct(error, total, self.p_gg, self.p_gv, self.p_ga, _RANGE_BOOST)
        return True

    def take_speed(self, p: Parameters, speed: float, noise: Noise) -> None:
        """Correct with the target's speed, which is the range rate plus the ego speed."""
        variance = p.range_rate_noise * p.range_rate_noise
        if noise.variance > variance:
            variance = noise.variance
        excess = abs(speed - self._measured_speed) - _MOST_ACCELERATION * self._since_rate
        if excess > 0.0 and excess * excess > 2.0 * _GATE_SQUARED * variance:
            # No car can do that. It is a glitch or, if it lasts, another car at the same range.
            self._odd_since = min(self._odd_since, self._since_rate)
            if self._since_rate - self._odd_since < _GLITCH and self.confirmed:
                return
            self._forget_motion(speed)
        elif self._odd_since < inf and (speed - self.speed) ** 2 > _GATE_SQUARED * (
                self.p_vv + variance):
            self._forget_motion(speed)  # the tail of a glitch, which is no acceleration either
        error = speed - self.speed
        if self.confirmed:
            noise.observe(error - self._rate_error, variance)
        else:
            self.samples += 1
        self._rate_error, self._measured_speed = error, speed
        self._since_rate, self._odd_since = 0.0, inf
        self._correct(error, self.p_vv + variance, self.p_gv, self.p_vv, self.p_va, _RATE_BOOST)

    def _correct(self, error: float, total: float, g: float, v: float, a: float,
                 boost: float) -> None:
        """Apply one scalar measurement whose covariances with the state are g, v and a."""
        self._bias = bias = self._bias + _BIAS_WEIGHT * (error / sqrt(total) - self._bias)
        if bias * bias > _CALM_BIAS:
            self.p_aa = min(self.p_aa + boost * (bias * bias - _CALM_BIAS), _MOST_SQUARED)
        gain_v, gain_a = v / total, a / total
        if g:
            gain_g = g / total
            self.gap += gain_g * error
            self.p_gg -= gain_g * g
            self.p_gv -= gain_g * v
            self.p_ga -= gain_g * a
        self.speed += gain_v * error
        self.acceleration = acceleration = self.acceleration + gain_a * error
        if acceleration * acceleration > _MOST_SQUARED:
            self.acceleration = copysign(_MOST_ACCELERATION, acceleration)
        self.p_vv -= gain_v * v
        self.p_va -= gain_v * a
        self.p_aa -= gain_a * a
