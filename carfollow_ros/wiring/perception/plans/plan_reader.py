"""Read a Path, and keep it on the ground for as long as the car drives along it."""

from __future__ import annotations

from itertools import groupby
from math import isfinite
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.frames.locator import Locator, PlacedFrame
from carfollow_ros.wiring.perception.frames.poses import Points
from carfollow_ros.wiring.perception.plans.ground_plan import GroundPlan
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame, UnusableMessage

_AHEAD = 300.0  # m; beyond any sensor
_SPARE_TIME = 5.0  # s of driving, by which a bend is known before slowing for it must begin
_OFF_PLAN = 1.5  # vehicle widths to the side of a plan, beyond which it is not ours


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
        frame = frame_of(message)
        stamp = stamp_of(message) or 0.0
        points = [(pose.pose.position.x, pose.pose.position.y) for pose in message.poses]
        placed = self._find(frame, stamp)
        if placed is None or placed.fixed:  # an unknown frame may be placed later
            return self._keep(frame, points)
        points = [placed.pose.outward(x, y) for x, y in points]
        fixed_frame = self._locator.odometry.fixed_frame
        ground = self._find(fixed_frame, stamp) if self._keeps else None
        if ground is None:
            return points
        bumper = ground.pose.inverse()
        return self._keep(fixed_frame, [bumper.outward(x, y) for x, y in points])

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

    def _find(self, frame: str, stamp: float) -> PlacedFrame | None:
        try:
            return self._locator.find(frame, stamp)
        except UnrelatedFrame:
            return None

    def _keep(self, frame: str, points: Points) -> Points | None:
        """Keep a plan. One of under two points gives the empty path, which ends the last plan."""
        finite = [(x, y) for x, y in points if isfinite(x + y)]
        distinct = [point for point, _ in groupby(finite)]
        if len(distinct) < 2:
            return []
        self._plan = GroundPlan(frame, distinct)
        return None

    def _part_ahead(self, p: Parameters, plan: GroundPlan, stamp: float) -> Points:
        ground = self._locator.find(plan.frame, stamp)
        if not ground.fixed:
            raise UnusableMessage('it came before its frame was known; publish it again')
        points = plan.ahead(ground.pose.inverse(), _OFF_PLAN * p.vehicle_width, _needed_length(p))
        if not points:
            raise UnusableMessage('the car is beside it or past its end; publish a new one')
        return points


def _needed_length(p: Parameters) -> float:
    """Return the metres of plan to hand on. Slowing for a bend may begin beyond any sensor."""
    if not isfinite(p.max_lateral_acceleration):
        return _AHEAD
    return max(_AHEAD, p.set_speed * (_SPARE_TIME + 0.5 * p.set_speed / p.gentle_braking))
