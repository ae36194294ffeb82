"""Comfort in bends: what acceleration keeps within `max_lateral_acceleration`?"""

from __future__ import annotations

from cmath import phase
from math import inf, isnan, sqrt
from typing import Final

from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import LANE_CHANGE, SETTLING, thinned

_SPAN: Final = 0.8  # s of driving over which a curvature is taken; it evens out noise
_TURNED: Final = 0.3  # rad; at a walking pace, no change of lane turns further


class Bends:
    """Knows the bends of a given path, and the one that the yaw rate shows."""

    def __init__(self) -> None:
        self._ahead: list[tuple[float, float]] = []  # m along the path, and its curvature there
        self._driven = 0.0  # m since it was given
        self._yaw_rate, self._yaw_age = 0.0, inf  # rad/s as last measured, and s since
        self._turn = self._sideways = 0.0  # 1/m; m/s that turning has given off the usual line

    def step(self, p: Parameters, dt: float, speed: float, samples: Samples) -> float:
        """Aim for the highest speed from which gentle braking reaches each bend's own."""
        self._driven += speed * dt
        if p.max_lateral_acceleration == inf:
            return inf
        span = max(_SPAN * speed, 2.0 * p.vehicle_width)
        if samples.path is not None:
            self._ahead, self._driven = _curvatures(samples.path, span), 0.0
        turn = self._present_turn(p, dt, speed, samples.yaw_rate)
        squared = p.max_lateral_acceleration / turn if turn else inf
        # A bend's speed is aimed for so early that the car has settled on it when it gets there.
        early = self._driven + speed * (2.0 / p.cruise_gain + p.actuator_delay)
        for along, curvature in self._ahead:
            if along > self._driven - span:
                squared = min(squared, p.max_lateral_acceleration / curvature
                              + 2.0 * p.gentle_braking * max(along - early, 0.0))
        # In a bend the tyres have other work, so braking stays well under the ordinary limit.
        return max(p.cruise_gain * (sqrt(squared) - speed), -0.5 * p.ordinary_braking)

    def _present_turn(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> float:
        """Return the size of its curvature, or zero while it may be a change of lane."""
        self._yaw_age = self._yaw_age + dt if isnan(yaw_rate) else 0.0
        if not isnan(yaw_rate) or self._yaw_age > p.input_timeout:
            self._yaw_rate = 0.0 if isnan(yaw_rate) else yaw_rate
        turn = self._yaw_rate / max(speed, 2.0 * p.stop_speed)
        self._turn += (turn - self._turn) * dt / (_SPAN + dt)
        self._sideways += (speed * self._yaw_rate - self._sideways / SETTLING) * dt
        return abs(self._turn) if abs(self._sideways) > min(LANE_CHANGE, _TURNED * speed) else 0.0


def _curvatures(path: list[tuple[float, float]], span: float) -> list[tuple[float, float]]:
    """Return where a path bends (m from the bumper) and how much (1/m), by chords of `span`."""
    points, lengths = thinned(path, 0.2 * span)
    found, first, last = [], 0, 0
    for middle in range(1, len(points) - 1):
        while lengths[middle] - lengths[first + 1] >= span:
            first += 1
        while last < len(points) - 1 and lengths[last] - lengths[middle] < span:
            last += 1
        before, after = points[middle] - points[first], points[last] - points[middle]
        if min(abs(before), abs(after)) >= 0.5 * span and phase(after / before):
            length = 0.5 * (lengths[last] - lengths[first])
            found.append((lengths[middle], abs(phase(after / before)) / length))
    return found
