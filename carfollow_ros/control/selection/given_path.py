"""A path that the caller gave, kept in place by dead reckoning."""

from __future__ import annotations

from bisect import bisect_left
from cmath import phase, rect
from typing import Final

from carfollow_ros.control.selection.geometry import Place

_PROJECTIONS: Final = 3  # each starts from the last one's segment; three settle any road's curve


class GivenPath:
    """Two or more points, as x + iy in the vehicle's axes of the time when they were given."""

    def __init__(self, points: list[complex], lengths: list[float]) -> None:
        self.age = 0.0  # s of driving since then
        self._points = points
        self._lengths = lengths  # m along it to each point
        self._here = 0j  # the vehicle, in those axes
        self._heading = 0.0  # rad

    def move(self, distance: float, turn: float) -> None:
        """The vehicle has driven `distance` metres, and turned `turn` radians to the left."""
        self._here += rect(distance, self._heading + 0.5 * turn)
        self._heading += turn

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the vehicle's present axes."""
        points = self._points
        point = self._here + complex(ahead, left) * rect(1.0, self._heading)
        along = abs(point) if ahead > -abs(left) else 0.0
        for _ in range(_PROJECTIONS):
            end = min(max(bisect_left(self._lengths, along), 1), len(points) - 1)
            angle = phase(points[end] - points[end - 1])
            offset = (point - points[end - 1]) * rect(1.0, -angle)
            along = self._lengths[end - 1] + offset.real
        return Place(along - abs(self._here), offset.imag, angle - self._heading)

    def beyond_end(self, along: float) -> float:
        """Return by how many metres a place lies beyond the last point; zero if it does not."""
        return max(along - self._lengths[-1] + abs(self._here), 0.0)

    def points(self) -> list[tuple[float, float]]:
        """Return the path in the vehicle's present axes."""
        moved = [(point - self._here) * rect(1.0, -self._heading) for point in self._points]
        return [(point.real, point.imag) for point in moved]
