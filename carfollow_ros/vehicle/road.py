"""The shape of the road, and the things on it. Points are complex numbers, x + iy, in metres."""

from __future__ import annotations

from cmath import rect
from math import sin
from typing import NamedTuple

from carfollow_ros.piecewise import Points, interpolator


class Outline(NamedTuple):
    """A car or a post, placed by the middle of the face that an approaching car meets."""

    identity: int
    along: float  # m along the middle of the controlled car's lane
    side: float  # m to the left of it
    speed: float  # m/s along the road; negative is oncoming
    side_speed: float  # m/s to the left
    width: float
    length: float


def _arc(point: complex, heading: float, curvature: float, length: float) -> tuple[complex, float]:
    half = curvature * length / 2
    chord = length * sin(half) / half if half else length
    return point + rect(chord, heading + half), heading + 2 * half


class Road:
    """The middle of a lane, which starts at the origin along x. Left curves are positive."""

    def __init__(self, curvature: Points) -> None:
        self.curvature = interpolator(curvature)
        self._last = int(curvature[-1][0]) + 1  # m; one arc serves from there on
        self._poses = [(0j, 0.0)]  # one for each metre, as far as anyone has asked

    def pose(self, along: float) -> tuple[complex, float]:
        """Return the point and the heading (rad) at a distance."""
        poses, metre = self._poses, min(max(int(along), 0), self._last)
        while len(poses) <= metre:
            poses.append(_arc(*poses[-1], self.curvature(len(poses) - 0.5), 1.0))
        return _arc(*poses[metre], self.curvature((metre + along) / 2), along - metre)

    def place(self, along: float, side: float, viewer: float) -> tuple[complex, complex]:
        """Return a point and the road's unit direction there, in the axes of a car at `viewer`."""
        (origin, facing), (point, heading) = self.pose(viewer), self.pose(along)
        direction = rect(1.0, heading - facing)
        return (point - origin) * rect(1.0, -facing) + 1j * side * direction, direction

    def outline(self, body: Outline, viewer: float) -> list[complex]:
        """Return a body's corners in the same axes: near left, near right, far right, far left."""
        face, direction = self.place(body.along, body.side, viewer)
        left, ahead = 0.5j * body.width * direction, body.length * direction
        return [face + left, face - left, face - left + ahead, face + left + ahead]
