"""A path that the caller gave, kept in place by dead reckoning, and extrapolated beyond its end."""

from __future__ import annotations

from bisect import bisect_left
from cmath import phase, rect
from math import sin
from typing import Final

from carfollow_ros.control.selection.geometry import Place, place_on_circle, pose_on_circle

_PROJECTIONS: Final = 3  # each starts from the last one's segment; three settle any road's curve


class GivenPath:
    """Two or more points, as x + iy in the vehicle's axes of the time when they were given.

    Beyond the last it goes on along the circle through its last `span` metres.
    """

    def __init__(self, points: list[complex], lengths: list[float], span: float) -> None:
        self.age = 0.0  # s of driving since then
        self._points = points
        self._lengths = lengths  # m along it to each point
        self._here = 0j  # the vehicle, in those axes
        self._heading = 0.0  # rad

        first = min(bisect_left(lengths, lengths[-1] - span), max(len(points) - 3, 0))
        middle = (first + len(points) - 1) // 2
        self._chord = points[-1] - points[middle]
        self.end_curvature = 0.0  # 1/m
        self._end_heading = 0.0  # rad
        self.set_end_curvature(_curvature(points[first], points[middle], points[-1]))

    def set_end_curvature(self, curvature: float) -> None:
        """Set the curvature with which it ends, and goes on."""
        self.end_curvature = curvature
        self._end_heading = phase(self._chord) + 0.5 * curvature * abs(self._chord)

    def curvature_ahead(self, distance: float) -> float:
        """Return the mean curvature over so many metres from the bumper (1/m)."""
        first, _ = self.pose_at(0.0)
        middle, _ = self.pose_at(0.5 * distance)
        last, _ = self.pose_at(distance)
        return _curvature(first, middle, last)

    def move(self, distance: float, turn: float) -> None:
        """The vehicle has driven `distance` metres, and turned `turn` radians to the left."""
        self._here += rect(distance, self._heading + 0.5 * turn)
        self._heading += turn

    def length(self) -> float:
        """Return the metres from the bumper to the last point."""
        return self._lengths[-1] - abs(self._here)

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the vehicle's present axes."""
        points = self._points
        point = self._here + complex(ahead, left) * rect(1.0, self._heading)
        along = abs(point) if ahead > -abs(left) else 0.0
        for _ in range(_PROJECTIONS):
            end = self._segment_end(along)
            angle = phase(points[end] - points[end - 1])
            offset = (point - points[end - 1]) * rect(1.0, -angle)
            along = self._lengths[end - 1] + offset.real
        if along <= self._lengths[-1]:
            return Place(along - abs(self._here), offset.imag, angle - self._heading)
        offset = (point - points[-1]) * rect(1.0, -self._end_heading)
        beyond = place_on_circle(self.end_curvature, offset.real, offset.imag)
        return Place(self.length() + beyond.along, beyond.side,
                     self._end_heading + beyond.angle - self._heading)

    def pose_at(self, along: float) -> tuple[complex, float]:
        """Return the point that far from the bumper, and the heading there, in the present axes."""
        if along > self.length():
            offset, turned = pose_on_circle(self.end_curvature, along - self.length())
            point = self._points[-1] + offset * rect(1.0, self._end_heading)
            angle = self._end_heading + turned
        else:
            along += abs(self._here)
            end = self._segment_end(along)
            angle = phase(self._points[end] - self._points[end - 1])
            point = self._points[end - 1] + rect(along - self._lengths[end - 1], angle)
        return self._from_here(point), angle - self._heading

    def end(self) -> complex:
        """Return the last point in the vehicle's present axes."""
        return self._from_here(self._points[-1])

    def points(self) -> list[tuple[float, float]]:
        """Return the given points in the vehicle's present axes."""
        return [(point.real, point.imag) for point in map(self._from_here, self._points)]

    def _segment_end(self, along: float) -> int:
        return min(max(bisect_left(self._lengths, along), 1), len(self._points) - 1)

    def _from_here(self, point: complex) -> complex:
        return (point - self._here) * rect(1.0, -self._heading)


def _curvature(first: complex, middle: complex, last: complex) -> float:
    """Return that of the circle through three points; zero if two are one."""
    if middle in (first, last) or first == last:
        return 0.0
    return 2.0 * sin(phase((last - middle) / (middle - first))) / abs(last - first)
