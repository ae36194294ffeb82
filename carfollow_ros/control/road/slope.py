"""What acts on the car beside its commands: the slope, and whatever the model has wrong."""

from __future__ import annotations

from math import copysign, inf, isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters

ROLLING: Final = 0.1  # times `stop_speed`; faster backwards than this is no noise
_TIMING: Final = 0.03  # s; allows for a car that answers a little later than its model
_HASTE: Final = 0.12  # s; takes the place of `observer_time` while the car rolls back


class Slope:
    """A critically damped Luenberger observer of `disturbance` (m/s², negative on a climb).

    It sees the command as limited, so saturation teaches it nothing false.
    """

    def __init__(self) -> None:
        self.disturbance = 0.0
        self.acceleration = 0.0  # m/s² of the car now, unless it stands
        self._speed, self._backwards = nan, False  # m/s of the model; whether the car rolls back
        self._since = 0.0  # s since the last measured speed
        self._pinned = 0.0  # s that the estimate has been at its bound; -inf once proven real
        self._withdrawn = self._withdrawn_at = nan  # m/s² and m/s, while the car may not obey

    @property
    def disobeyed(self) -> bool:
        """Whether the estimate is withdrawn, because the car may not be obeying."""
        return not isnan(self._withdrawn)

    @property
    def straining(self) -> bool:
        """Whether the estimate is at its bound, and not known to be real."""
        return self._pinned > 0.0

    def advance(self, dt: float, effort: float, speed: float) -> float:
        """Return what a speed gains in dt under an effort. Brakes only ever oppose the motion."""
        self.acceleration = (abs(effort) if self._backwards else effort) + self.disturbance
        self._since += dt
        self._speed = self._moved(self._speed, dt, effort)
        return self._moved(speed, dt, effort) - speed

    def _moved(self, speed: float, dt: float, effort: float) -> float:
        later = speed + self.acceleration * dt
        if self._backwards:
            return min(later, 0.0) if effort < 0.0 else later
        return 0.0 if later < 0.0 else later

    def observe(self, p: Parameters, speed: float, effort: float, learn: bool) -> None:
        """Compare a measured speed with the model's."""
        dt, self._since = self._since, 0.0
        self._backwards = speed < -ROLLING * p.stop_speed
        if self.disobeyed:
            self._test_obedience(p, speed, dt)
        elif learn and not isnan(self._speed):
            if dt:
                self._learn(p, speed, dt, effort)
            return
        self._speed = speed

    def _learn(self, p: Parameters, speed: float, dt: float, effort: float) -> None:
        if not speed:  # a car that stands is held back by at least what pushes it
            held = max(-effort, -p.max_disturbance)
            self.disturbance += min(held - self.disturbance, 0.0) * dt / (_TIMING + dt)
        time = min(_HASTE, p.observer_time) if self._backwards else p.observer_time
        share, error = dt / (time + dt), speed - self._speed
        self._speed += share * (2.0 - share) * error
        self.disturbance += share * share / dt * error
        if abs(self.disturbance) > p.max_disturbance:
            # An estimate that stays at its bound is a very steep hill, or a car that does not obey.
            self.disturbance, self._speed = copysign(p.max_disturbance, self.disturbance), speed
            self._pinned += 0.0 if self._backwards else dt
            if self._pinned > p.observer_time and self.disturbance:
                self._withdrawn, self._withdrawn_at = self.disturbance, speed
        elif abs(self.disturbance) < 0.9 * p.max_disturbance:
            self._pinned = 0.0

    def _test_obedience(self, p: Parameters, speed: float, dt: float) -> None:
        """Withdraw the estimate. A real hill then shows in the speed, and gets it back for good."""
        self.disturbance *= p.observer_time / (p.observer_time + dt)
        change = speed - self._withdrawn_at
        if abs(change) > p.stop_speed or self._backwards:
            real = change * self._withdrawn > 0.0
            if real:
                self.disturbance = self._withdrawn
            self._withdrawn, self._pinned = nan, -inf if real else 0.0

    def hand_over(self, p: Parameters, acceleration: float) -> None:
        """Give up so much (m/s²), which a new gain of the vehicle now accounts for."""
        self.disturbance = min(max(self.disturbance - acceleration, -p.max_disturbance),
                               p.max_disturbance)
