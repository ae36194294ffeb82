"""From the points of a scan to what blocks the ground that the vehicle will sweep."""

from __future__ import annotations

from dataclasses import dataclass
from math import copysign, hypot, pi
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.in_path import MARGIN
from carfollow_ros.control.tracking.association import DEPTH

STRIDE = 0.45  # m, the most between the two legs of one person
_LEG = 0.08  # m; an ankle, which has two returns only where beams are half this apart
_ROUGHNESS = 0.05  # m between neighbouring returns of one surface, from noise alone
_SLANT = 3.0  # beam spacings between the same, on a surface that is turned by 70°
_STRAIGHT = 1e4  # m; the radius that stands for no turn
_MOST_FOUND = 3  # objects; a lead, and what it may uncover
_THIN_HITS = 4  # scans; chance seldom lines up this many stray returns
_MOST_LONE = 16  # lone returns remembered, so that rain stays cheap


class Corridor:
    """What the body sweeps in a quarter turn about its axle, `front` metres behind the bumper."""

    def __init__(self, p: Parameters, curvature: float, front: float) -> None:
        self.width, self._front = (1.0 + 2.0 * MARGIN) * p.vehicle_width, front
        self._straight = not abs(curvature) > 1.0 / _STRAIGHT
        self._left = copysign(1.0, curvature)
        self._radius = _STRAIGHT if self._straight else 1.0 / abs(curvature)
        self._bumper_radius = hypot(self._radius, front)
        # Of the middle line that is drawn; any tighter, and the inner edge folds over.
        self.curvature = 0.0 if self._straight else self._left / max(self._bumper_radius,
                                                                     p.vehicle_width)

    def place(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Return the bumper's travel until the body is at each point, and how far outside each is.

        The second is negative within the corridor. A front corner sweeps the outer edge, and the
        side at the axle the inner one.
        """
        if self._straight:
            return x, np.abs(y) - 0.5 * self.width
        ahead, inwards = x + self._front, self._radius - self._left * y
        radius, inner = np.hypot(ahead, inwards) + 1e-9, self._radius - 0.5 * self.width
        touches = np.minimum(np.arcsin(np.minimum(self._front / radius, 1.0)),
                             np.arccos(np.clip(inner / radius, -1.0, 1.0)))
        turn = np.arctan2(ahead, inwards) - touches
        outside = np.maximum(inner - radius, radius - hypot(self._front, inner + self.width))
        return np.where(turn < 0.5 * pi, turn * self._bumper_radius, -np.inf), outside


@dataclass
class _Lone:
    """A return with no neighbour, followed from scan to scan."""

    first: float  # m along the corridor, at first and now
    along: float
    side: float  # m to the left
    time: float
    hits: int = 1


class Obstacles:
    """Finds what stands in a corridor."""

    def __init__(self) -> None:
        self._lone: list[_Lone] = []

    def find(self, p: Parameters, points: Any, along: Any, outside: Any, apart: Any,
             time: float) -> list[int]:
        """Return the nearest point of the nearest objects. Beams are `apart` m apart at each."""
        # Returns that follow more closely than two tracks could be told apart are one object.
        depth, end, found = 2.0 * DEPTH * p.target_jump, -np.inf, list[int]()
        self._lone = [lone for lone in self._lone[-_MOST_LONE:]
                      if 0.0 <= time - lone.time < p.input_timeout]  # it may slip between beams
        inside = np.flatnonzero((outside <= 0.0) & (along >= 0.0))
        inside = inside[np.argsort(along[inside])]
        for index, distance in zip(inside.tolist(), along[inside].tolist()):
            if distance - end < depth:
                end = distance
            elif (_has_neighbour(points, points[index], apart[index])
                  or self._is_thin(p, distance, points[index].imag, time)):
                found.append(index)
                end = distance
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
            self._lone.append(_Lone(along, along, side, time))
        return False


def neighbourhood(apart: float) -> float:
    """Return within how many metres one surface has its next return."""
    return _ROUGHNESS + _SLANT * apart


def _has_neighbour(points: Any, point: complex, apart: float) -> bool:
    """Tell whether a second return bears one out."""
    reach = max(neighbourhood(apart), STRIDE if apart > 0.5 * _LEG else 0.0)
    return bool(np.count_nonzero(np.abs(points - point) <= reach) > 1)
