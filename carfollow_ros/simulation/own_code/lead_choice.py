"""Make a range and its rate of a list of objects, for a class that has no `step_objects`."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan
from typing import Any

from carfollow_ros.control.command import Terms
from carfollow_ros.control.controller import Controller
from carfollow_ros.trace import Reading, TrafficSample


class LeadChoice:
    """Runs `paper` for its target selection alone, and passes on the lead at each step."""

    def __init__(self, values: dict[str, Any]) -> None:
        self._paper = Controller(**{**values, 'law': 'paper'})
        self._speed = nan  # the last good one
        self.terms = Terms()  # those that name the lead of the last step

    def reading(self, time: float, traffic: TrafficSample, speed: float | None) -> Reading:
        """Return what `step` is to get."""
        command = self._paper.step_objects(time, traffic.detections(), speed, traffic.yaw_rate,
                                           traffic.points())
        if speed is not None and isfinite(speed):
            self._speed = speed
        lead = command.terms
        self.terms = Terms(tracked_range=lead.tracked_range, tracked_speed=lead.tracked_speed,
                           target=lead.target)
        if command.takeover:  # it still waits for the first list or speed
            return Reading(None, None, speed)
        if isnan(lead.tracked_range):
            return Reading(inf, 0.0, speed)
        return Reading(lead.tracked_range, lead.tracked_speed - self._speed, speed)
