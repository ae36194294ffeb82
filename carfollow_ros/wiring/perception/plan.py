"""Keep a plan on the ground, and give the part of it that lies ahead of the car."""

from __future__ import annotations

import numpy as np

from carfollow_ros.wiring.perception.frames import Pose

Points = list[tuple[float, float]]
_AHEAD = 300.0  # m; beyond any sensor
_MOST = 300  # points that are handed on


class GroundPlan:
    """At least two distinct points in the fixed frame, in the order of driving."""

    def __init__(self, points: Points) -> None:
        self._points = np.array(points)
        self._steps = np.diff(self._points, axis=0)
        self._lengths = np.hypot(*self._steps.T)
        self._along = np.append(0.0, np.cumsum(self._lengths))

    def ahead(self, bumper: Pose, tolerance: float) -> Points:
        """Return it in the car's axes, or nothing if the car is not on it, within `tolerance` m.

        A corridor that the car does not drive in would hide what it really approaches.
        """
        offsets, steps = np.array(bumper[:2]) - self._points[:-1], self._steps
        shares = (offsets * steps).sum(axis=1) / self._lengths ** 2
        least = np.zeros(len(steps))
        least[0] = -np.inf  # a lane detector's path begins some way ahead
        shares = np.clip(shares, least, 1.0)
        misses = np.hypot(*(offsets - shares[:, None] * steps).T)
        if shares[0] < 0:  # but a lap that leads back to its start is nearer
            misses[0] += min(-shares[0] * self._lengths[0], tolerance / 2)
        misses[steps @ (np.cos(bumper.heading), np.sin(bumper.heading)) <= 0] = np.inf
        first = int(np.argmin(misses))
        if misses[first] > tolerance:
            return []
        last = int(np.searchsorted(self._along, self._along[first + 1] + _AHEAD)) + 1
        rest = self._points[first + 1:last]
        part = np.vstack([self._points[first] + shares[first] * steps[first],
                          rest[::len(rest) // _MOST + 1]])
        xs, ys = bumper.inverse().outward(*part.T)
        return list(zip(xs.tolist(), ys.tolist()))
