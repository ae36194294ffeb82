"""Keep a plan on the ground, and give the part of it that lies ahead of the car."""

from __future__ import annotations

from contextlib import suppress
from itertools import groupby
from math import isfinite
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames import Pose, Unrelated, frame_of
from carfollow_ros.wiring.perception.locator import Locator

Points = list[tuple[float, float]]
_AHEAD = 300.0  # m; beyond any sensor
_MOST = 300  # points that are handed on
_OFF_PLAN = 1.5  # vehicle widths to the side of a plan, beyond which it is not ours


class PlanReader:
    """Reads a Path. Unless it `keeps` them, one in the car's frame is only handed on."""

    def __init__(self, locator: Locator, keeps: bool) -> None:
        self._locator, self._keeps = locator, keeps
        self._plan: GroundPlan | None = None
        self._frame = self.trouble = ''

    def read(self, message: Any) -> Points | None:
        """Return a path that is good for this moment only; `None` for one that is kept."""
        frame, stamp, locator = frame_of(message), stamp_of(message) or 0.0, self._locator
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
        self._plan, self.trouble, on_car = None, '', None
        with suppress(Unrelated):  # a fixed frame may be placed later, and will be warned of then
            on_car = locator.find(frame, stamp)
        if on_car and not on_car.fixed:
            points, frame = [on_car.pose.outward(x, y) for x, y in points], locator.odometry.fixed
            if not self._keeps:
                return points
            try:
                ground = locator.find(frame, stamp).pose.inverse()
            except Unrelated:
                return points
            points = [ground.outward(x, y) for x, y in points]
        points = [point for point, _ in groupby(xy for xy in points if isfinite(sum(xy)))]
        if len(points) < 2:
            return []
        self._plan, self._frame = GroundPlan(points), frame
        return None

    def ahead(self, p: Parameters, stamp: float) -> Points | None:
        """Return the part of a kept plan that is ahead at a list's stamp."""
        if self._plan is None:
            return None
        self.trouble = ''
        try:
            frame = self._locator.find(self._frame, stamp)
            if not frame.fixed:
                raise Unrelated('it came before its frame was known; publish it again')
            # Slowing for a bend begins further off than any sensor sees.
            slowing = p.set_speed * (5.0 + 0.5 * p.set_speed / p.gentle_braking)
            length = max(_AHEAD, slowing * isfinite(p.max_lateral_acceleration))
            tolerance = _OFF_PLAN * p.vehicle_width
            if points := self._plan.ahead(frame.pose.inverse(), tolerance, length):
                return points
            raise Unrelated('the car is beside it or past its end; publish a new one')
        except Unrelated as reason:
            self.trouble = f'path is not used: {reason}'
            return []


class GroundPlan:
    """At least two distinct points in the fixed frame, in the order of driving."""

    def __init__(self, points: Points) -> None:
        self._points = np.array(points)
        self._steps = np.diff(self._points, axis=0)
        self._lengths = np.hypot(*self._steps.T)
        self._along = np.append(0.0, np.cumsum(self._lengths))

    def ahead(self, bumper: Pose, tolerance: float, length: float = _AHEAD) -> Points:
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
        last = int(np.searchsorted(self._along, self._along[first + 1] + length)) + 1
        rest = self._points[first + 1:last]
        part = np.vstack([self._points[first] + shares[first] * steps[first],
                          rest[::len(rest) // _MOST + 1]])
        xs, ys = bumper.inverse().outward(*part.T)
        return list(zip(xs.tolist(), ys.tolist()))
