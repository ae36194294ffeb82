"""Read a Path, and keep it on the ground for as long as the car drives along it."""

from __future__ import annotations

from math import isfinite
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.perception.frames.locator import Locator, PlacedFrame
from carfollow_ros.wiring.perception.frames.poses import ORIGIN, Points
from carfollow_ros.wiring.perception.plans.ground_plan import MOST_POINTS, GroundPlan
from carfollow_ros.wiring.perception.plans.path_message import PathPoints, read_path
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame, UnusableMessage

_AHEAD = 300.0  # m; beyond any sensor
_SPARE_TIME = 5.0  # s of driving, by which a curve is known before slowing for it must begin
_OFF_PLAN = 1.5  # vehicle widths to the side of a plan, beyond which it is not ours
_HANDED_ON = 1000.0  # m of a long path that is not kept; enough to slow gently from 40 m/s
_HANDED_ON_ASIDE = 5.0  # m to the side of such a path, beyond which it is no vehicle's own


class PlanReader:
    """Reads a Path. Unless it `keeps` them, one in the car's frame is only handed on."""

    def __init__(self, locator: Locator, keeps: bool) -> None:
        self.problem = ''  # why the kept plan is not used
        self._locator = locator
        self._keeps = keeps
        self._plan: GroundPlan | None = None

    def read(self, message: Any) -> Points | None:
        """Return a path that is good for this moment only; `None` for one that is kept."""
        self._plan = None
        self.problem = ''
        try:
            path = read_path(message)
        except UnusableMessage as reason:
            self.problem = f'path is not used: {reason}'
            return []
        with np.errstate(all='ignore'):  # a point may be NaN or infinite
            return self._place(path)

    def ahead(self, p: Parameters, stamp: float) -> Points | None:
        """Return the part of a kept plan that is ahead at a list's stamp."""
        if self._plan is None:
            return None
        self.problem = ''
        try:
            return self._part_ahead(p, self._plan, stamp)
        except UnusableMessage as reason:
            self.problem = f'path is not used: {reason}'
            return []

    def _place(self, path: PathPoints) -> Points | None:
        xs, ys = path.points.T
        placed = self._find(path.frame, path.stamp)
        if placed is None or placed.fixed:  # an unknown frame may be placed later
            return self._keep(GroundPlan(path.frame, xs, ys))
        xs, ys = placed.pose.outward(xs, ys)
        fixed_frame = self._locator.odometry.fixed_frame
        ground = self._find(fixed_frame, path.stamp) if self._keeps else None
        if ground is None:
            return _for_this_moment(xs, ys)
        xs, ys = ground.pose.inverse().outward(xs, ys)
        return self._keep(GroundPlan(fixed_frame, xs, ys))

    def _find(self, frame: str, stamp: float) -> PlacedFrame | None:
        try:
            return self._locator.find(frame, stamp)
        except UnrelatedFrame:
            return None

    def _keep(self, plan: GroundPlan) -> Points | None:
        """Keep a plan. An empty one gives the empty path, which ends the last plan."""
        if plan.is_empty:
            return []
        self._plan = plan
        return None

    def _part_ahead(self, p: Parameters, plan: GroundPlan, stamp: float) -> Points:
        ground = self._locator.find(plan.frame, stamp)
        if not ground.fixed:
            raise UnusableMessage('it came before its frame was known; publish it again')
        points = plan.ahead(ground.pose.inverse(), _OFF_PLAN * p.vehicle_width, _needed_length(p))
        if not points:
            raise UnusableMessage('the car is beside it or past its end; publish a new one')
        return points


def _for_this_moment(xs: Any, ys: Any) -> Points:
    """Return a path in the car's axes as it is, or the part ahead of a long one."""
    if len(xs) <= MOST_POINTS:
        return list(zip(xs.tolist(), ys.tolist()))
    plan = GroundPlan('', xs, ys)
    return [] if plan.is_empty else plan.ahead(ORIGIN, _HANDED_ON_ASIDE, _HANDED_ON)


def _needed_length(p: Parameters) -> float:
    """Return the metres of plan to hand on. Slowing for a curve may begin beyond any sensor."""
    if not isfinite(p.max_lateral_acceleration):
        return _AHEAD
    return max(_AHEAD, p.set_speed * (_SPARE_TIME + 0.5 * p.set_speed / p.gentle_braking))
