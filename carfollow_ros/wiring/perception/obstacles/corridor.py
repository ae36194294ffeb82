"""Which ground will the vehicle's body sweep, and where does a point lie against it?"""

from __future__ import annotations

from math import copysign, hypot, pi
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import arc
from carfollow_ros.control.selection.in_path import MARGIN
from carfollow_ros.wiring.perception.frames.poses import Points

_STRAIGHT = 1e4  # m; a wider turn is no turn
_QUARTER_TURN = 0.5 * pi
_TINY = 1e-9  # m, so that a point at the turn's centre can be divided by


class Corridor:
    """What the body sweeps in a quarter turn about its axle, `front` metres behind the bumper."""

    def __init__(self, p: Parameters, curvature: float, front: float) -> None:
        self.width = (1.0 + 2.0 * MARGIN) * p.vehicle_width
        self.front = front
        self._vehicle_width = p.vehicle_width
        self._turns = abs(curvature) > 1.0 / _STRAIGHT
        self._left = copysign(1.0, curvature)
        self._radius = 1.0 / abs(curvature) if self._turns else _STRAIGHT
        self._bumper_radius = hypot(self._radius, front)

    def middle_line(self, length: float) -> Points:
        """Return the line along which distances are measured, for `length` metres."""
        if not self._turns:
            return arc(0.0, length)
        radius = max(self._bumper_radius, self._vehicle_width)  # or the inner edge folds over
        return arc(self._left / radius, length)

    def is_body(self, points: Any) -> Any:
        """Tell for each point whether it is on the vehicle, taken to have its axle midway."""
        return ((np.abs(points.real + self.front) < self.front)
                & (np.abs(points.imag) < self._vehicle_width / 2))

    def place(self, points: Any) -> tuple[Any, Any]:
        """Return the bumper's travel until the body is at each point, and how far outside each is.

        The first is negative for a point that the body has reached, or will not reach. The second
        is negative within the corridor. A front corner sweeps the outer edge, and the side at the
        axle the inner one.
        """
        if not self._turns:
            return points.real, np.abs(points.imag) - self.width / 2
        # About the turn's centre:
        ahead = points.real + self.front
        outwards = self._radius - self._left * points.imag
        radius = np.hypot(ahead, outwards) + _TINY
        inner_edge = self._radius - self.width / 2
        outer_edge = hypot(self.front, inner_edge + self.width)
        # The angles by which the bumper and the inner side lead the axle, at each point's radius.
        bumper_lead = np.arcsin(np.minimum(self.front / radius, 1.0))
        side_lead = np.arccos(np.clip(inner_edge / radius, -1.0, 1.0))
        turn = np.arctan2(ahead, outwards) - np.minimum(bumper_lead, side_lead)
        along = np.where(turn < _QUARTER_TURN, turn * self._bumper_radius, -np.inf)
        return along, np.maximum(inner_edge - radius, radius - outer_edge)
