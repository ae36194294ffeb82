"""Comfort in bends: what acceleration keeps within `max_lateral_acceleration`?"""

from __future__ import annotations

from bisect import bisect_left
from cmath import phase
from math import inf, sqrt
from typing import Final

from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import LANE_CHANGE, SETTLING, Path, thinned

_SPAN: Final = 0.8  # s of driving over which a curvature is taken; it evens out noise
_TURNED: Final = 0.3  # rad; at a walking pace, no change of lane turns further


class Bends:
    """Knows the bends of a given path, and the one that the yaw rate shows."""

    def __init__(self) -> None:
        self._path: list[tuple[float, float]] = []
        self._ahead: list[tuple[float, float]] = []  # m along it, and its curvature there
        self._driven = self._span = 0.0  # m since it was given; m over which those were taken
        self._bend = 0.0  # 1/m, the size of the present one; it fades slowly, as another may follow

    def step(self, p: Parameters, dt: float, speed: float, samples: Samples, own: Path) -> float:
        """Aim for the highest speed from which gentle braking reaches each bend's own."""
        self._driven += speed * dt
        if samples.path is not None:
            self._path, self._driven, self._span = samples.path, 0.0, 0.0
        if p.max_lateral_acceleration == inf:
            return inf
        span = max(_SPAN * speed, 2.0 * p.vehicle_width)
        if abs(span - self._span) > 0.1 * span:
            self._ahead, self._span = _curvatures(self._path, span), span
        self._bend *= SETTLING / (SETTLING + dt)
        # A turn is a bend once it cannot be a change of lane, or if it follows one.
        if (abs(own.sideways) > min(LANE_CHANGE, _TURNED * speed)
                or self._bend * speed * speed > 0.5 * p.max_lateral_acceleration):
            self._bend = max(self._bend, abs(own.road))
        squared = p.max_lateral_acceleration / self._bend if self._bend else inf
        # A bend's speed is aimed for so early that the car has settled on it when it gets there.
        early = self._driven + speed * (2.0 / p.cruise_gain + p.actuator_delay)
        for along, curvature in self._ahead:
            if along > self._driven - span:
                squared = min(squared, p.max_lateral_acceleration / curvature
                              + 2.0 * p.gentle_braking * max(along - early, 0.0))
        # In a bend the tyres have other work, so braking stays well under the ordinary limit.
        return max(p.cruise_gain * (sqrt(squared) - speed), -0.5 * p.ordinary_braking)


def _curvatures(path: list[tuple[float, float]], span: float) -> list[tuple[float, float]]:
    """Return where a path bends (m from the bumper) and how much (1/m), by chords of `span`."""
    points, lengths = thinned(path, 0.2 * span)
    found = []
    for middle in range(1, len(points) - 1):
        first = max(bisect_left(lengths, lengths[middle] - span) - 1, 0)
        last = min(bisect_left(lengths, lengths[middle] + span), len(points) - 1)
        before, after = points[middle] - points[first], points[last] - points[middle]
        if min(abs(before), abs(after)) >= 0.5 * span and phase(after / before):
            length = 0.5 * (lengths[last] - lengths[first])
            found.append((lengths[middle], abs(phase(after / before)) / length))
    return found
