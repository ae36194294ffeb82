"""Which returns have moved over the ground? The last second's scans, placed by dead reckoning."""

from __future__ import annotations

from cmath import rect
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.scan.dimensions import STRIDE
from carfollow_ros.wiring.perception.own_motion import Motion

_KEPT = 1.0  # s; for so long a change of the steering counts
_BASELINE = 0.3  # s between the scans that are compared; a slow person moves a hand's breadth
_MOST_COMPARED = 200  # returns


class _PastScan(NamedTuple):
    time: float
    curvature: float
    points: Any  # as x + iy from the axle
    place: complex  # of the axle on the ground
    heading: float
    pivoted: float  # rad of that heading that no corridor predicted, as on the spot or in reverse


class ScanHistory:
    """Points are x + iy from the axle. While the speed is unknown, it holds one scan alone."""

    def __init__(self) -> None:
        self._snapshots: list[_PastScan] = []
        self._last: _PastScan | None = None  # the scan before the newest, however old
        self._motion = Motion(0.0, 0.0, 0.0)  # at the last scan

    @property
    def points(self) -> Any:
        """Those of the last scan."""
        return self._snapshots[-1].points

    def swing(self, distance: float) -> float:
        """Return how far the corridor has swung sideways (m), `distance` metres from the axle."""
        sides = [snapshot.pivoted * distance + snapshot.curvature / 2 * distance ** 2
                 for snapshot in self._snapshots]
        return max(sides) - min(sides)

    def take(self, now: float, points: Any, motion: Motion) -> None:
        """Take a scan's points."""
        speed = (self._motion.speed + motion.speed) / 2
        yaw_rate = (self._motion.yaw_rate + motion.yaw_rate) / 2
        self._motion = motion
        recent = [snapshot for snapshot in self._snapshots if 0.0 <= now - snapshot.time < _KEPT]
        new = _PastScan(now, motion.curvature, points, 0j, 0.0, 0.0)
        self._last = None
        if not (self._snapshots and isfinite(speed) and isfinite(yaw_rate)):
            self._snapshots = [new]
            return
        last = self._snapshots[-1]
        dt = clamp(now - last.time, 0.0, _KEPT)  # with no scan for longer, the vehicle has stopped
        turn = yaw_rate * dt
        place = last.place + rect(speed * dt, last.heading + turn / 2)
        predicted = (last.curvature + new.curvature) / 2 * speed * dt
        self._last = last
        self._snapshots = [*recent, new._replace(place=place, heading=last.heading + turn,
                                                 pivoted=last.pivoted + turn - predicted)]

    def carried(self, points: Any) -> Any:
        """Return where points of the scan before the last lie now, if they stand."""
        return points if self._last is None else self._from(self._last, points)

    def earlier(self, most_driven: float = 0.0) -> Any | None:
        """Return the points of a moment ago as they would lie now, if a scan is old enough.

        An older scan is taken, if the vehicle has since driven under `most_driven` metres.
        """
        new = self._snapshots[-1]
        older = [snapshot for snapshot in self._snapshots if new.time - snapshot.time >= _BASELINE]
        if not older:
            return None
        old = next((old for old in older if abs(new.place - old.place) < most_driven), older[-1])
        return self._from(old, old.points)

    def moved(self, points: Any, middle: complex, reach: float) -> Any:
        """Tell for each point around a place whether a moment ago no return was within `reach`.

        The answer is empty if no scan is old enough to compare with.
        """
        earlier = self.earlier()
        if earlier is None:
            return np.empty(0, bool)
        now = _around(points, middle, STRIDE)
        then = _around(earlier, middle, STRIDE + reach)
        return ~(np.abs(now[:, None] - then) < reach).any(axis=1)

    def arrived(self, points: Any, middle: complex, reach: float) -> Any:
        """Return the points around a place that have `moved`."""
        has_moved = self.moved(points, middle, reach)
        return _around(points, middle, STRIDE)[has_moved] if len(has_moved) else points[:0]

    def _from(self, old: _PastScan, points: Any) -> Any:
        """Take points from an old scan's axes to the last one's."""
        new = self._snapshots[-1]
        shift = (old.place - new.place) * rect(1.0, -new.heading)
        return points * rect(1.0, old.heading - new.heading) + shift


def _around(points: Any, middle: complex, radius: float) -> Any:
    near = points[np.abs(points - middle) < radius]
    stride = 1 + len(near) // _MOST_COMPARED
    return near[::stride]
