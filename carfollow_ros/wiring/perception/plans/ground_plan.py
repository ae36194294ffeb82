"""Which part of a plan on the ground lies ahead of the car?"""

from __future__ import annotations

from math import cos, sin
from typing import Any

import numpy as np

from carfollow_ros.wiring.perception.frames.poses import Points, Pose

MOST_POINTS = 300  # that are handed on
_FARTHEST = 1e9  # m; beyond any map, and far from overflowing


class GroundPlan:
    """Points in a fixed frame, in the order of driving. Bad and repeated ones are left out."""

    def __init__(self, frame: str, xs: Any, ys: Any) -> None:
        self.frame = frame
        is_good = np.maximum(np.abs(xs), np.abs(ys)) < _FARTHEST
        points = xs[is_good] + 1j * ys[is_good]  # x + iy, as are all points and steps here
        is_new = np.ones(len(points), dtype=bool)
        is_new[1:] = points[1:] != points[:-1]
        self._points = points[is_new]
        self._steps = np.diff(self._points)
        self._lengths = np.abs(self._steps)
        self._along = np.append(0.0, np.cumsum(self._lengths))

    @property
    def is_empty(self) -> bool:
        """Whether it has under two points, and so leads nowhere."""
        return len(self._steps) == 0

    def ahead(self, bumper: Pose, tolerance: float, length: float) -> Points:
        """Return it in the car's axes, or nothing if the car is not on it, within `tolerance` m.

        A corridor that the car does not drive in would hide what it really approaches.
        """
        near = self._steps_near(bumper, tolerance)
        shares, misses = self._project(near, bumper, tolerance)
        best = int(np.argmin(misses))
        if misses[best] > tolerance:
            return []
        nearest = near[best]
        start = self._points[nearest] + shares[best] * self._steps[nearest]
        end = int(np.searchsorted(self._along, self._along[nearest + 1] + length)) + 1
        points = np.append(start, _thinned(self._points[nearest + 1:end]))
        xs, ys = bumper.inverse().outward(points.real, points.imag)
        return list(zip(xs.tolist(), ys.tolist()))

    def _steps_near(self, bumper: Pose, tolerance: float) -> Any:
        """Return the indices of the first step, and of all that may pass near the bumper."""
        starts = self._points[:-1]
        reach = self._lengths + tolerance
        is_near = (abs(starts.real - bumper.x) <= reach) & (abs(starts.imag - bumper.y) <= reach)
        is_near[0] = True
        return np.flatnonzero(is_near)

    def _project(self, near: Any, bumper: Pose, tolerance: float) -> tuple[Any, Any]:
        """Return for each step the share of it that the bumper has passed, and how far off it is.

        A step that leads against the car's heading is infinitely far.
        """
        steps = self._steps[near]
        offsets = complex(bumper.x, bumper.y) - self._points[near]
        least = np.zeros(len(steps))
        least[0] = -np.inf  # a lane detector's path begins some way ahead
        shares = np.clip((offsets / steps).real, least, 1.0)
        misses = np.abs(offsets - shares * steps)
        if shares[0] < 0:  # but a lap that leads back to its start is nearer
            misses[0] += min(-shares[0] * self._lengths[0], tolerance / 2)
        forwards = steps.real * cos(bumper.heading) + steps.imag * sin(bumper.heading)
        misses[forwards <= 0] = np.inf
        return shares, misses


def _thinned(points: Any) -> Any:
    """Leave out points, the more the further off, so that a robot's next corner keeps its shape."""
    if len(points) <= MOST_POINTS:
        return points
    indices = np.linspace(0.0, 1.0, MOST_POINTS) ** 2 * (len(points) - 1)
    return points[np.unique(indices.round().astype(int))]
