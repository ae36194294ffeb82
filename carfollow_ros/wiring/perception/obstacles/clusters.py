"""Cluster the returns in the corridor into obstacles, and reject isolated noise."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.dimensions import LEG, STRIDE, neighbourhood
from carfollow_ros.control.scan.poles import PoleWatch
from carfollow_ros.control.tracking.association import DEPTH
from carfollow_ros.wiring.perception.obstacles.candidates import Candidates

_MOST_FOUND = 3  # objects; a lead, and what it may uncover


class Obstacle(NamedTuple):
    """The nearest point of an object."""

    point: complex  # x + iy from the bumper
    along: float  # m along the corridor
    spacing: float  # m between neighbouring beams there


class ClusterFinder:
    """An object begins at a return that a second one confirms, or that has proved to be a pole."""

    def __init__(self) -> None:
        self._poles = PoleWatch()

    def find(self, p: Parameters, now: float, candidates: Candidates) -> list[Obstacle]:
        """Return the nearest objects, the nearest first."""
        self._poles.advance(p, now)
        # Returns that follow more closely than two tracks could be told apart are one object.
        depth = 2.0 * DEPTH * p.target_jump
        inside = np.flatnonzero(candidates.outside <= 0.0)
        inside = inside[np.argsort(candidates.along[inside])]
        found: list[Obstacle] = []
        far_end = 0.0  # m along the corridor, of the last object found
        for index, along in zip(inside.tolist(), candidates.along[inside].tolist()):
            if found and along - far_end < depth:
                far_end = along
                continue
            point = complex(candidates.points[index])
            spacing = float(candidates.spacing[index])
            if (_has_neighbour(candidates.points, point, spacing)
                    or self._poles.is_pole(p, now, along, point.imag)):
                found.append(Obstacle(point, along, spacing))
                far_end = along
                if len(found) == _MOST_FOUND:
                    break
        return found


def _has_neighbour(points: Any, point: complex, spacing: float) -> bool:
    """Tell whether a second return confirms one."""
    reach = neighbourhood(spacing)
    if spacing > LEG / 2:  # a leg may have a single return, so the other leg will do
        reach = max(reach, STRIDE)
    return bool(np.count_nonzero(np.abs(points - point) <= reach) > 1)
