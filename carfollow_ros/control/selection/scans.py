"""From the points of a scan to what blocks the corridor that the vehicle will sweep."""

from __future__ import annotations

from collections.abc import Iterable
from math import hypot, inf, pi
from typing import Final

from carfollow_ros.control.command import Detection
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import place_on_circle, point_on_circle
from carfollow_ros.control.selection.selector import MARGIN
from carfollow_ros.control.tracking.tracker import DEPTH

STRIDE: Final = 0.45  # m, the most between the two legs of one person
_LEG: Final = 0.08  # m; an ankle, which has two returns only where beams are half this apart
_ROUGHNESS: Final = 0.05  # m between neighbouring returns of one surface, from noise alone
_SLANT: Final = 3.0  # beam spacings between the same, on a surface that is turned by 70°
_MOST_FOUND: Final = 3  # objects; a lead, and what it may uncover
_THIN_HITS: Final = 4  # scans; chance seldom lines up this many stray returns
_MOST_LONE: Final = 16  # lone returns remembered, so that rain stays cheap


class Corridor:
    """The strip that the vehicle sweeps on a circle, from its front bumper on."""

    def __init__(self, p: Parameters, curvature: float) -> None:
        tightest = 1.0 / p.vehicle_width  # any tighter, and the inner edge folds over
        self.curvature = min(max(curvature, -tightest), tightest) if abs(curvature) > 0.0 else 0.0
        self.half_width = (0.5 + MARGIN) * p.vehicle_width
        self.length = 0.5 * pi / abs(self.curvature) if self.curvature else inf  # a quarter turn


class _Lone:
    """A return with no neighbour, followed from scan to scan."""

    def __init__(self, along: float, side: float, time: float) -> None:
        self.along, self.side, self.time = along, side, time
        self.first, self.hits = along, 1


class Obstacles:
    """Finds what stands in a corridor. Between scans it remembers only lone returns."""

    def __init__(self, sensor_x: float) -> None:
        self._sensor_x = sensor_x
        self._lone: list[_Lone] = []

    def find(self, p: Parameters, corridor: Corridor, points: Iterable[tuple[float, float]],
             spacing: float, time: float) -> list[Detection]:
        """Return the nearest objects among (x, y) points, from beams `spacing` radians apart.

        Whatever reaches into the corridor blocks all of it, so each lies on the middle line. A
        true offset would jump from leg to leg, and look like someone who is leaving.
        """
        placed = sorted([place_on_circle(corridor.curvature, x, y)[:2] for x, y in points])
        # Returns that follow more closely than two tracks could be told apart are one object.
        half, depth, end = corridor.half_width, 2.0 * DEPTH * p.target_jump, -inf
        self._lone = [lone for lone in self._lone[-_MOST_LONE:]
                      if 0.0 <= time - lone.time < p.input_timeout]  # it may slip between beams
        found: list[Detection] = []
        for index, (along, side) in enumerate(placed):
            if not (-half <= side <= half and 0.0 <= along <= corridor.length):
                continue
            if along - end < depth:
                end = along
            elif (_has_neighbour(placed, index, spacing * hypot(along - self._sensor_x, side))
                  or self._is_thin(p, along, side, time)):
                x, y = point_on_circle(corridor.curvature, along)
                found.append(Detection(x, y, None, 2.0 * half))
                end = along
                if len(found) == _MOST_FOUND:
                    break
        return found

    def _is_thin(self, p: Parameters, along: float, side: float, time: float) -> bool:
        """Tell whether a lone return keeps its line and comes nearer, unlike dirt on the lens."""
        for lone in self._lone:
            nearer, most = lone.along - along, p.set_speed * (time - lone.time) + _ROUGHNESS
            if lone.time < time and -_ROUGHNESS < nearer < most and abs(side - lone.side) < _LEG:
                lone.along, lone.side, lone.time = along, side, time
                lone.hits += 1
                return lone.hits >= _THIN_HITS and lone.first - along > 2.0 * _ROUGHNESS
        if len(self._lone) < 2 * _MOST_LONE:
            self._lone.append(_Lone(along, side, time))
        return False


def _has_neighbour(placed: list[tuple[float, float]], index: int, apart: float) -> bool:
    """Tell whether a second return bears one out, where beams are `apart` metres apart."""
    reach = _ROUGHNESS + _SLANT * apart
    if apart > 0.5 * _LEG:
        reach = max(reach, STRIDE)
    along, side = placed[index]
    for step in (1, -1):
        other = index + step
        while 0 <= other < len(placed) and abs(placed[other][0] - along) <= reach:
            if hypot(placed[other][0] - along, placed[other][1] - side) <= reach:
                return True
            other += step
    return False
