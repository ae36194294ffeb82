"""Curve speed control: what acceleration keeps within `max_lateral_acceleration`?

Noise of over 0.1 m in a given path passes for curves. From a yaw rate alone, the limit is exceeded
at a curve's entry, and by about a third where the curve reverses.
"""

from __future__ import annotations

from bisect import bisect_left
from cmath import phase
from math import inf, sqrt
from typing import Final, NamedTuple

from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import thinned
from carfollow_ros.control.selection.turn import LANE_CHANGE, SETTLING, Turn

_SPAN: Final = 0.8  # s of driving over which a curvature is taken; it evens out noise
_LEAST_SPAN: Final = 2.0  # times `vehicle_width`, at a walking pace
_SPAN_CHANGE: Final = 0.1  # of the span; the curvatures are taken anew once it has changed so much
_SPACING: Final = 0.2  # of the span, between the points that are kept
_LEAST_CHORD: Final = 0.5  # of the span; a shorter one, at a path's end, gives a noisy curvature
_TURNED: Final = 0.3  # rad; at a walking pace, no lane change turns further
_RECENT: Final = 0.5  # of the limit; while the last curve takes this much, any turn is another
_SETTLED: Final = 2.0  # time constants of cruising in which a new speed is reached
_MOST_BRAKING: Final = 0.5  # of `ordinary_braking`; in a curve the tyres have other work


class _CurvePoint(NamedTuple):
    along: float  # m from where the bumper was when the path was given
    curvature: float  # 1/m, either way


class CurveLimit:
    """Knows the curves of a given path, and the one that the yaw rate shows."""

    def __init__(self) -> None:
        self._path: list[tuple[float, float]] = []
        self._ahead: list[_CurvePoint] = []
        self._driven = 0.0  # m since the path was given
        self._span = 0.0  # m over which its curvatures were taken
        self._present = 0.0  # 1/m; it fades slowly, as another curve may follow

    def step(self, p: Parameters, dt: float, speed: float, samples: Samples, turn: Turn) -> float:
        """Aim for the highest speed from which gentle braking reaches each curve's own."""
        self._driven += speed * dt
        if samples.path is not None:
            self._path = samples.path
            self._driven = 0.0
            self._span = 0.0
        if p.max_lateral_acceleration == inf:
            return inf
        squared = min(self._speed_squared_here(p, dt, speed, turn),
                      self._speed_squared_ahead(p, speed))
        return max(p.cruise_gain * (sqrt(squared) - speed), -_MOST_BRAKING * p.ordinary_braking)

    def _speed_squared_here(self, p: Parameters, dt: float, speed: float, turn: Turn) -> float:
        """A turn is a curve once it cannot be a lane change, or if it follows one."""
        self._present *= SETTLING / (SETTLING + dt)
        if (abs(turn.sideways) > min(LANE_CHANGE, _TURNED * speed)
                or self._present * speed * speed > _RECENT * p.max_lateral_acceleration):
            self._present = max(self._present, abs(turn.road_curvature))
        return p.max_lateral_acceleration / self._present if self._present else inf

    def _speed_squared_ahead(self, p: Parameters, speed: float) -> float:
        """A curve's speed is aimed for so early that the vehicle has settled on it there."""
        span = max(_SPAN * speed, _LEAST_SPAN * p.vehicle_width)
        if abs(span - self._span) > _SPAN_CHANGE * span:
            self._ahead = _curvatures(self._path, span)
            self._span = span
        settled_at = self._driven + speed * (_SETTLED / p.cruise_gain + p.actuator_delay)
        squared = inf
        for point in self._ahead:
            if point.along > self._driven - span:
                room = max(point.along - settled_at, 0.0)
                squared = min(squared, p.max_lateral_acceleration / point.curvature
                              + 2.0 * p.gentle_braking * room)
        return squared


def _curvatures(path: list[tuple[float, float]], span: float) -> list[_CurvePoint]:
    """Return a path's curvature along it, by the angle between chords of `span` metres."""
    points, lengths = thinned(path, _SPACING * span)
    found = []
    for middle in range(1, len(points) - 1):
        first = max(bisect_left(lengths, lengths[middle] - span) - 1, 0)
        last = min(bisect_left(lengths, lengths[middle] + span), len(points) - 1)
        before = points[middle] - points[first]
        after = points[last] - points[middle]
        if min(abs(before), abs(after)) >= _LEAST_CHORD * span and phase(after / before):
            length = 0.5 * (lengths[last] - lengths[first])
            found.append(_CurvePoint(lengths[middle], abs(phase(after / before)) / length))
    return found
