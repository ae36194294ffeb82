"""Which ground will the body sweep along a planner's path?"""

from __future__ import annotations

from cmath import phase
from copy import copy
from math import pi
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.stopping_reach import stopping_reach
from carfollow_ros.wiring.perception.frames.poses import Points
from carfollow_ros.wiring.perception.obstacles.corridor import Corridor
from carfollow_ros.wiring.perception.own_motion import Motion

_MOST_HEADING_ERROR = 0.3  # rad between the vehicle and a plan that it follows
_COMMITTED = 0.4  # s for which the present turn holds, whatever the plan: steering takes time
_LENGTH = 2.0  # stopping reaches; a gentle approach begins before braking must
_MOST_STEPS = 60  # of the line
_FEWEST_IN_THE_WAY = 2  # returns; one alone is noise
_HALF_TURN = pi  # rad; a line that turns further may cross itself


class PlanCorridor(Corridor):
    """The plan's ground, the same beside it where the vehicle is, and the present turn's start.

    Past the plan's end it goes straight on.
    """

    def __init__(self, p: Parameters, motion: Motion, front: float, plan: Points) -> None:
        super().__init__(p, motion.curvature, front)
        speed = motion.speed if motion.speed > 0.0 else 0.0
        self._committed = p.standstill_gap + _COMMITTED * speed  # m
        length = _LENGTH * stopping_reach(p, max(speed, p.set_speed), 0.0)
        self._step = max(p.vehicle_width / 2, length / _MOST_STEPS)  # m
        line = _resampled(plan, self._step, length)
        headings = np.unwrap(np.angle(np.gradient(line)))
        kept = np.logical_and.accumulate(np.abs(headings - headings[0]) < _HALF_TURN)
        self._line = line[kept]
        self._tangents = np.exp(1j * headings[kept])
        # The axle keeps to the plan, so in a curve the bumper swings out: m to the left.
        curvatures = np.gradient(headings)[kept] / self._step
        self._swings = np.clip(-curvatures * front ** 2 / 2, -front, front)
        bumper = complex(-self._line[0] / self._tangents[0])
        self._start = -bumper.real  # m from the bumper on to the line
        self._aside = bumper.imag  # m by which the bumper is to its left
        heading_error = phase(self._tangents[0]) - float(curvatures[0]) * front
        self.is_followed = (abs(self._aside) <= p.vehicle_width
                            and abs(heading_error) <= _MOST_HEADING_ERROR)

    def middle_line(self, length: float) -> Points:
        """Return the line along which distances are measured, for `length` metres."""
        line = self._line[:int(length / self._step) + 2]
        return list(zip(line.real.tolist(), line.imag.tolist()))

    def place(self, points: Any) -> tuple[Any, Any]:
        """Return the bumper's travel until the body is at each point, and how far outside."""
        along, outside = self._place_on_plan(points)
        along_turn, outside_turn = super().place(points)
        is_committed = (along_turn >= 0.0) & (along_turn < max(self._committed, self._start))
        by_turn = is_committed & ((outside_turn < outside) | (along < 0.0))
        return np.where(by_turn, along_turn, along), np.where(by_turn, outside_turn, outside)

    def beside_the_plan(self) -> PlanCorridor:
        """Return the corridor of a vehicle that keeps its present distance from the plan."""
        beside = copy(self)
        beside._aside = float(self._swings[0])
        beside._line = self._line + 1j * self._tangents * (self._aside - beside._aside)
        return beside

    def _place_on_plan(self, points: Any) -> tuple[Any, Any]:
        line = self._line
        pairs = np.column_stack((points.real, points.imag))
        # The squared distances, but for a term that is the same for the whole line.
        nearest = (np.abs(line) ** 2 - pairs @ (2 * line.real, 2 * line.imag)).argmin(axis=1)
        offsets = (points - line[nearest]) / self._tangents[nearest]
        along = self._start + nearest * self._step + offsets.real
        swings = self._swings[nearest]
        left = np.maximum(swings, max(self._aside, 0.0))
        right = np.minimum(swings, min(self._aside, 0.0))
        outside = np.maximum(offsets.imag - left, right - offsets.imag) - self.width / 2
        return np.where(np.abs(offsets.real) <= self._step, along, -np.inf), outside


def corridor_of(p: Parameters, motion: Motion, front: float, plan: Points | None,
                points: Any) -> Corridor:
    """Return the corridor along a plan while the vehicle follows it, or else along its turn.

    It cannot return to a plan through a wall at its side, as after a jump of the map. The scan's
    `points` show that.
    """
    if plan and plan[0] != plan[-1]:
        corridor = PlanCorridor(p, motion, front, plan)
        if corridor.is_followed:
            beside = corridor.beside_the_plan()
            reach = stopping_reach(p, motion.speed, 0.0)
            return beside if _is_cut_off(corridor, beside, points, reach) else corridor
    return Corridor(p, motion.curvature, front)


def _is_cut_off(corridor: Corridor, beside: Corridor, points: Any, reach: float) -> bool:
    """Tell whether something within `reach` m blocks the plan, but not the way beside it."""
    near = points[np.abs(points) < reach + 2.0 * corridor.width]  # the plan may be a width aside
    along, outside = corridor.place(near)
    _, outside_beside = beside.place(near[(along >= 0.0) & (along < reach) & (outside <= 0.0)])
    return bool(np.count_nonzero(outside_beside > 0.0) >= _FEWEST_IN_THE_WAY)


def _resampled(plan: Points, step: float, length: float) -> Any:
    """Return places `step` m apart along a plan and straight on from its end, as x + iy."""
    places = np.array(plan) @ (1.0, 1j)
    lengths = np.append(0.0, np.cumsum(np.abs(np.diff(places))))
    last_step = places[-1] - np.interp(lengths[-1] - step, lengths, places)
    stations = step * np.arange(int(length / step) + 2)
    beyond = np.maximum(stations - lengths[-1], 0.0)
    return np.interp(stations, lengths, places) + beyond * np.exp(1j * np.angle(last_step))
