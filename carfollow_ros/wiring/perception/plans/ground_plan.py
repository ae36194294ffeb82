"""Which part of a plan on the ground lies ahead of the car?"""

from __future__ import annotations

from typing import Any

import numpy as np

from carfollow_ros.wiring.perception.frames.poses import Points, Pose

_MOST_POINTS = 300  # that are handed on


class GroundPlan:
    """At least two distinct points in a fixed frame, in the order of driving."""

    def __init__(self, frame: str, points: Points) -> None:
        self.frame = frame
        self._points = np.array(points)
        self._steps = np.diff(self._points, axis=0)
        self._lengths = np.hypot(*self._steps.T)
        self._along = np.append(0.0, np.cumsum(self._lengths))

    def ahead(self, bumper: Pose, tolerance: float, length: float) -> Points:
        """Return it in the car's axes, or nothing if the car is not on it, within `tolerance` m.

        A corridor that the car does not drive in would hide what it really approaches.
        """
        shares, misses = self._project(bumper, tolerance)
        nearest = int(np.argmin(misses))
        if misses[nearest] > tolerance:
            return []
        start = self._points[nearest] + shares[nearest] * self._steps[nearest]
        end = int(np.searchsorted(self._along, self._along[nearest + 1] + length)) + 1
        rest = self._points[nearest + 1:end]
        stride = len(rest) // _MOST_POINTS + 1
        xs, ys = bumper.inverse().outward(*np.vstack([start, rest[::stride]]).T)
        return list(zip(xs.tolist(), ys.tolist()))

    def _project(self, bumper: Pose, tolerance: float) -> tuple[Any, Any]:
        """Return for each step the share of it that the bumper has passed, and how far off it is.

        A step that leads against the car's heading is infinitely far.
        """
        steps = self._steps
        offsets = np.array((bumper.x, bumper.y)) - self._points[:-1]
        least = np.zeros(len(steps))
        least[0] = -np.inf  # a lane detector's path begins some way ahead
        shares = np.clip((offsets * steps).sum(axis=1) / self._lengths ** 2, least, 1.0)
        misses = np.hypot(*(offsets - shares[:, None] * steps).T)
        if shares[0] < 0:  # but a lap that leads back to its start is nearer
            misses[0] += min(-shares[0] * self._lengths[0], tolerance / 2)
        forwards = (np.cos(bumper.heading), np.sin(bumper.heading))
        misses[steps @ forwards <= 0] = np.inf
        return shares, misses
