"""A Kalman filter for one target: its gap, its speed over the ground and its acceleration."""

from __future__ import annotations

from math import sqrt

from carfollow_ros.control.parameters import Parameters

_FIRST_SPEED_VARIANCE = 15.0 ** 2  # (m/s)²; a new target may be anything from stopped to passing
_FIRST_ACCELERATION_VARIANCE = 0.7 ** 2  # (m/s²)²
_GATE = 3.5  # standard deviations
_MOST_ACCELERATION = 12.0  # m/s², beyond any tyre
_SPEED_JUMP = 2.5  # m/s; no car changes its speed by this between two samples
_RANGE_DRIFT = 0.02  # m²/s; lets the gap follow a range that disagrees with its rate
# Errors that keep one sign mean a manoeuvre. Their running mean, in standard deviations, raises
# the uncertainty of the acceleration: the filter is smooth behind a calm lead and yet quick.
_BIAS_WEIGHT, _CALM_BIAS = 0.4, 1.4
_RATE_BOOST, _RANGE_BOOST = 4.0, 1.0  # (m/s²)² for each unit of squared bias above the calm
_NOISE_WEIGHT = 0.02  # of one sample in the measured noise
_SUSTAIN = 1.0  # s
_RATE_MEMORY = 0.5  # s without a range rate, after which the range has to reveal manoeuvres


class Noise:
    """The variance of a sensor, measured from the change between successive errors."""

    __slots__ = ('variance',)

    def __init__(self) -> None:
        self.variance = 0.0

    def observe(self, change: float, assumed: float) -> None:
        """Take one change; an outlier counts as no more than three deviations."""
        self.variance += _NOISE_WEIGHT * (min(change * change / 2, 9 * assumed) - self.variance)

    def at_least(self, deviation: float) -> float:
        """Return the variance to assume."""
        least = deviation * deviation
        return self.variance if self.variance > least else least


class LeadFilter:
    """One target under a constant-acceleration model. p_xy are the covariances of g, v and a."""

    __slots__ = ('identity', 'gap', 'speed', 'acceleration', 'age', 'unseen', 'missed', 'confirmed',
                 'p_gg', 'p_gv', 'p_ga', 'p_vv', 'p_va', 'p_aa', '_range', '_since_rate',
                 '_range_error', '_rate_error', '_bias', '_outliers', 'sustained')

    def __init__(self, gap: float, ego_speed: float, range_variance: float,
                 identity: float = 1.0) -> None:
        self.identity = identity
        self.gap = self._range = gap
        self.age = self.unseen = 0.0  # s from its first sample to its last, and since the last
        self.missed = self.confirmed = False  # missed: the last reading was not of this target
        self.p_gg, self._since_rate = range_variance, _RATE_MEMORY
        self._range_error = self._rate_error = 0.0
        self._forget_motion(ego_speed)

    def _forget_motion(self, speed: float) -> None:
        self.speed, self.acceleration, self._bias, self._outliers = speed, 0.0, 0.0, 0
        self.p_vv, self.p_aa = _FIRST_SPEED_VARIANCE, _FIRST_ACCELERATION_VARIANCE
        self.p_gv = self.p_ga = self.p_va = 0.0
        self.sustained = 0.0  # m/s²; the acceleration over about the last second

    def predict(self, dt: float, ego_travel: float, lead_jerk: float) -> None:
        """Move on by dt, in which the ego car has driven `ego_travel` metres."""
        before = self.speed
        self.speed = speed = before + self.acceleration * dt
        if speed < 0 and self.acceleration < 0:  # braking ends at rest
            self.speed, self.acceleration = min(before, 0.0), 0.0
        self.gap += (before + self.speed) * dt / 2 - ego_travel
        self.sustained += (self.acceleration - self.sustained) * dt / (_SUSTAIN + dt)
        self.unseen += dt
        self._since_rate += dt
        half = dt * dt / 2
        gg = self.p_gg + dt * self.p_gv + half * self.p_ga
        gv = self.p_gv + dt * self.p_vv + half * self.p_va
        self.p_ga = ga = self.p_ga + dt * self.p_va + half * self.p_aa
        va = self.p_va + dt * self.p_aa
        self.p_gg = gg + dt * gv + half * ga + _RANGE_DRIFT * dt
        self.p_gv = gv + dt * ga
        self.p_vv += dt * (self.p_va + va)
        self.p_va = va
        self.p_aa += lead_jerk * lead_jerk * dt

    def explains(self, gap: float, variance: float, p: Parameters) -> bool:
        """Tell whether a range can be of this target."""
        error = abs(gap - self.gap)
        return (error < p.target_jump or abs(gap - self._range) < p.target_jump / 2
                or error * error < _GATE * _GATE * (self.p_gg + variance))

    def _watch_for_manoeuvre(self, deviations: float, boost: float) -> None:
        self._bias += _BIAS_WEIGHT * (deviations - self._bias)
        excess = self._bias * self._bias - _CALM_BIAS * _CALM_BIAS
        if excess > 0:
            self.p_aa = min(self.p_aa + boost * excess, _MOST_ACCELERATION ** 2)

    def take_range(self, gap: float, variance: float, noise: Noise) -> None:
        """Correct with a range of this target."""
        error = gap - self.gap
        if self.confirmed:
            noise.observe(error - self._range_error, variance)
        if self._since_rate >= _RATE_MEMORY:
            self._watch_for_manoeuvre(error / sqrt(self.p_gg + variance), _RANGE_BOOST)
        self._range, self._range_error, self.missed = gap, error, False
        self.age, self.unseen = self.age + self.unseen, 0.0
        self._correct(error, self.p_gg + variance, self.p_gg, self.p_gv, self.p_ga)

    def take_speed(self, speed: float, variance: float, noise: Noise) -> None:
        """Correct with the target's speed, which is the range rate plus the ego speed."""
        error = speed - self.speed
        deviation = sqrt(self.p_vv + variance)
        if abs(error) > _SPEED_JUMP + _GATE * deviation:
            # Once is a glitch. Twice is another car at the same range, not an acceleration.
            self._outliers += 1
            if self._outliers < 2:
                return
            self._forget_motion(speed)
            error = 0.0
        if self.confirmed:
            noise.observe(error - self._rate_error, variance)
        self._watch_for_manoeuvre(error / deviation, _RATE_BOOST)
        self._rate_error, self._since_rate, self._outliers = error, 0.0, 0
        self._correct(error, self.p_vv + variance, self.p_gv, self.p_vv, self.p_va)

    def _correct(self, error: float, total: float, g: float, v: float, a: float) -> None:
        """Apply one scalar measurement whose covariances with the state are g, v and a."""
        gain_g, gain_v, gain_a = g / total, v / total, a / total
        self.gap += gain_g * error
        self.speed += gain_v * error
        self.acceleration += gain_a * error
        if not -_MOST_ACCELERATION < self.acceleration < _MOST_ACCELERATION:
            self.acceleration *= _MOST_ACCELERATION / abs(self.acceleration)
        self.p_gg -= gain_g * g
        self.p_gv -= gain_g * v
        self.p_ga -= gain_g * a
        self.p_vv -= gain_v * v
        self.p_va -= gain_v * a
        self.p_aa -= gain_a * a
