"""Circles and polylines in the vehicle's axes: x ahead, y to the left."""

from __future__ import annotations

from math import atan2, cos, pi, sin, sqrt
from typing import Final

_CHORDS: Final = 16  # to a quarter turn stay within 0.2 % of its radius
_STRAIGHT: Final = 1e-12  # 1/m; a curvature that stands in for zero, to divide by


class Place:
    """Where a point lies against a path."""

    def __init__(self, along: float, side: float, angle: float) -> None:
        self.along = along  # m along the path, from the bumper
        self.side = side  # m to its left
        self.angle = angle  # rad between the path's heading there and the vehicle's
        self.is_given = False  # it lies against a given path, and not against our own turn


def place_on_circle(curvature: float, x: float, y: float) -> Place:
    """Place a point on the circle that leaves the origin along the x axis."""
    ahead = curvature * x
    across = 1.0 - curvature * y
    side = (2.0 * y - curvature * (x * x + y * y)) / (1.0 + sqrt(ahead * ahead + across * across))
    angle = atan2(ahead, across)
    return Place(angle / curvature if curvature else x, side, angle)


def pose_on_circle(curvature: float, along: float) -> tuple[complex, float]:
    """Return the point so far along that circle, as x + iy, and the heading there."""
    curvature = curvature or _STRAIGHT
    angle = curvature * along
    return complex(sin(angle), 1.0 - cos(angle)) / curvature, angle


def arc(curvature: float, length: float) -> list[tuple[float, float]]:
    """Return points of that circle for `length` metres, and at most a quarter turn."""
    step = min(length, 0.5 * pi / abs(curvature or _STRAIGHT)) / _CHORDS
    points = [pose_on_circle(curvature, index * step)[0] for index in range(_CHORDS + 1)]
    return [(point.real, point.imag) for point in points]


def thinned(path: list[tuple[float, float]], least: float) -> tuple[list[complex], list[float]]:
    """Return a path as x + iy, in steps of over `least` metres, and the metres to each point.

    It starts at the point that is nearest the vehicle.
    """
    given = [complex(x, y) for x, y in path]
    if not given:
        return [], []
    nearest = given.index(min(given, key=abs))
    points = [given[nearest]]
    lengths = [given[nearest].real]
    for point in given[nearest + 1:]:
        step = abs(point - points[-1])
        if step > least:
            points.append(point)
            lengths.append(lengths[-1] + step)
    return points, lengths
