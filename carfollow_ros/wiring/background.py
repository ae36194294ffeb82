"""What stands still in a scan while the steering swings the corridor over it."""

from __future__ import annotations

from cmath import isfinite, rect
from math import inf
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.wiring.corridor import STRIDE, neighbourhood

_SETTLING = 1.0  # s for which a change of the steering counts
_SWING = 0.025  # m to the side; a smaller one is lost in a surface's roughness
_BASELINE = 0.3  # s between the scans that are compared; a slow walker moves a hand's breadth
_STILL = 0.8  # of a thing's returns must stay in place; half of a walker's do
_MOST_COMPARED = 100  # returns


class _Scan(NamedTuple):
    time: float
    curvature: float
    points: Any  # as x + iy from the axle
    place: complex  # of the axle on the ground, by dead reckoning
    heading: float


class Background:
    """Steering slides the place where the corridor meets a wall, which would pass for its speed."""

    def __init__(self) -> None:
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

    def is_swept(self, point: complex, apart: float) -> bool:
        """Tell whether the corridor has just swung at a point, around which nothing has moved."""
        new, curvatures = self._scans[-1], [scan.curvature for scan in self._scans]
        older = [scan for scan in self._scans if new.time - scan.time >= _BASELINE]
        if not older or 0.5 * (max(curvatures) - min(curvatures)) * abs(point) ** 2 < _SWING:
            return False
        old, reach = older[-1], neighbourhood(apart)
        turn = rect(1.0, new.heading - old.heading)
        shift = (new.place - old.place) * rect(1.0, -old.heading)
        now = _around(new.points, point, STRIDE) * turn + shift
        then = _around(old.points, point * turn + shift, STRIDE + reach)
        return bool((np.abs(now[:, None] - then) < reach).any(axis=1).mean() > _STILL)


def _around(points: Any, middle: complex, radius: float) -> Any:
    near = points[np.abs(points - middle) < radius]
    return near[::1 + len(near) // _MOST_COMPARED]
