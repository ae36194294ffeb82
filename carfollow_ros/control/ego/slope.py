"""A critically damped observer of the slope and of the model's error."""

from __future__ import annotations

from math import copysign, inf, isnan, nan
from typing import Final

from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters

_HASTE: Final = 0.12  # s; `observer_time` starts from this on a first drive-off, or a roll back
_NEAR_BOUND: Final = 0.9  # of `max_disturbance`; under this, the estimate has left its bound

# The observer's states:
LEARNING: Final = 'learning'
TESTING: Final = 'testing'  # it stayed at its bound, and is withdrawn: the vehicle may not obey
PROVEN: Final = 'proven'  # the speed then showed the hill to be real


class Slope:
    """`disturbance` (m/s²) is negative on a climb. Saturation teaches it nothing false."""

    def __init__(self) -> None:
        self.disturbance = 0.0
        self.state = LEARNING
        self.at_bound_for = 0.0  # s
        self._withdrawn = 0.0  # m/s², while testing
        self._withdrawn_at = 0.0  # m/s, the speed then
        self._time = 0.0  # s by which the time constant has grown from `_HASTE`
        self._speed = nan  # m/s of the model
        self._since = 0.0  # s since that was last compared

    def advance(self, p: Parameters, dt: float, effort: float, speed: float) -> float:
        """Return what a speed gains in dt under an effort. Brakes only ever oppose the motion."""
        backwards = speed < -AT_REST * p.stop_speed
        self._since += dt
        gained = ((abs(effort) if backwards else effort) + self.disturbance) * dt
        if gained < -speed and not backwards:  # braking ends at rest
            gained = max(gained, min(-speed, 0.0))
        self._speed += gained
        return gained

    def observe(self, p: Parameters, speed: float, effort: float, learn: bool) -> None:
        """Compare a measured speed with the model's."""
        dt = self._since
        error = speed - self._speed
        self._since = 0.0
        self._speed = speed
        backwards = speed < -AT_REST * p.stop_speed
        if isnan(error) and speed > p.stop_speed:  # engaged under way
            self._time = inf
        if self.state == TESTING:
            self._test_obedience(p, dt, speed - self._withdrawn_at, backwards)
        elif learn and dt and not isnan(error):
            if not speed:  # a vehicle that stands is held back by at least what pushes it
                self.disturbance += min(-effort - self.disturbance, 0.0) * dt / (0.5 * _HASTE + dt)
            if backwards:
                self._time = 0.0
            elif speed > 0.0:
                self._time += dt
            share = dt / (dt + min(_HASTE + self._time, p.observer_time))
            self._speed -= error * (1.0 - share) * (1.0 - share)
            self.disturbance += share * share / dt * error
            self._keep_within_bound(p, 0.0 if backwards else dt, speed)

    def _keep_within_bound(self, p: Parameters, dt: float, speed: float) -> None:
        if abs(self.disturbance) < _NEAR_BOUND * p.max_disturbance:
            self.state = LEARNING
            self.at_bound_for = 0.0
        elif abs(self.disturbance) > p.max_disturbance:
            self.disturbance = copysign(p.max_disturbance, self.disturbance)
            self._speed = speed
            if self.state == LEARNING:
                self.at_bound_for += dt
            if self.at_bound_for > p.observer_time and self.disturbance:
                self.state = TESTING
                self._withdrawn = self.disturbance
                self._withdrawn_at = speed

    def _test_obedience(self, p: Parameters, dt: float, change: float, backwards: bool) -> None:
        """Withdraw an estimate that stays at its bound. A real hill then shows in the speed."""
        self.disturbance *= p.observer_time / (p.observer_time + dt)
        if abs(change) > p.stop_speed or backwards:
            self.at_bound_for = 0.0
            self.state = LEARNING
            if change * self._withdrawn > 0.0:
                self.state = PROVEN
                self.disturbance = self._withdrawn
