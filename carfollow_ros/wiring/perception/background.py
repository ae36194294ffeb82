"""What has moved in a scan, and what stands still while the corridor swings over it."""

from __future__ import annotations

from cmath import isfinite, rect
from math import inf
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.wiring.perception.corridor import STRIDE, neighbourhood

_SETTLING = 1.0  # s for which a change of the steering counts
_SWING = 0.025  # m to the side; a smaller one is lost in a surface's roughness
_BASELINE = 0.3  # s between the scans that are compared; a slow walker moves a hand's breadth
_MOVING = 0.2  # of a thing's returns must have left their place; half of a walker's do
_MOST_COMPARED = 200  # returns


class _Scan(NamedTuple):
    time: float
    curvature: float
    points: Any  # as x + iy from the axle
    place: complex  # of the axle on the ground, by dead reckoning
    heading: float


class Background:
    """Steering slides the place where the corridor meets a wall, which would pass for its speed."""

    def __init__(self) -> None:
        self.made_way = False  # what was close ahead has been seen to leave at the side
        self._close: Any = ()
        self._scans: list[_Scan] = []
        self._motion = 0j  # the speed, and the yaw rate as its imaginary part

    def take(self, time: float, curvature: float, points: Any, speed: float,
             yaw_rate: float) -> None:
        """Take a scan's points, as x + iy from the axle."""
        scans = [scan for scan in self._scans if 0.0 <= time - scan.time < _SETTLING]
        before, self._motion = self._motion, complex(speed, yaw_rate)
        step = 0.5 * (before + self._motion) * (time - scans[-1].time if scans else inf)
        if not isfinite(step):
            self._scans = [_Scan(time, curvature, points, 0j, 0.0)]
            return
        place = scans[-1].place + rect(step.real, scans[-1].heading + 0.5 * step.imag)
        self._scans = [*scans, _Scan(time, curvature, points, place, scans[-1].heading + step.imag)]

    def watch(self, close: Any, outside: Any) -> None:
        """Take the point of what is close ahead, if any, and the points beside the corridor.

        It has made way if, as it goes, there are new returns just beside it.
        """
        if len(close):
            self.made_way = False
        elif len(self._close):
            self.made_way = int(self._moved(outside, self._close[0], _SWING).sum()) > 1
        self._close = close

    def is_swept(self, point: complex, apart: float) -> bool:
        """Tell whether the corridor has just swung along a surface, wider than legs, at rest."""
        curvatures, points = [scan.curvature for scan in self._scans], self._scans[-1].points
        if 0.5 * (max(curvatures) - min(curvatures)) * abs(point) ** 2 < _SWING:
            return False
        away = np.abs(points - point)
        if not ((away > STRIDE) & (away < 2.0 * STRIDE)).any():
            return False
        moved = self._moved(points, point, neighbourhood(apart))
        return bool(len(moved) and moved.mean() < _MOVING)

    def _moved(self, points: Any, middle: complex, reach: float) -> Any:
        """Tell for points around a place whether a moment ago no return was within `reach`."""
        new = self._scans[-1]
        older = [scan for scan in self._scans if new.time - scan.time >= _BASELINE]
        if not older:
            return np.empty(0, bool)
        old = older[-1]
        turn = rect(1.0, new.heading - old.heading)
        shift = (new.place - old.place) * rect(1.0, -old.heading)
        now = _around(points, middle, STRIDE) * turn + shift
        then = _around(old.points, middle * turn + shift, STRIDE + reach)
        return ~(np.abs(now[:, None] - then) < reach).any(axis=1)


def _around(points: Any, middle: complex, radius: float) -> Any:
    near = points[np.abs(points - middle) < radius]
    return near[::1 + len(near) // _MOST_COMPARED]
