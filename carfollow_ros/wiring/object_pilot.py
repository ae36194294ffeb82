"""A pilot that steps on lists of objects."""

from __future__ import annotations

from math import inf, nan
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.road.modes import VANISHED
from carfollow_ros.wiring.inputs.driver import Driver
from carfollow_ros.wiring.perception.plan import Points
from carfollow_ros.wiring.perception.readers import Sight
from carfollow_ros.wiring.pilot import Pilot


class ObjectPilot(Pilot):
    """`pending` has three more places: a `Sight`, a yaw rate and a path."""

    def __init__(self, values: dict[str, Any], driver: Driver | None = None,
                 guarded: bool = True) -> None:
        super().__init__(values, driver, guarded)
        self._ask = self._ask_of_either
        self.on_objects = True  # in lockstep, each tick says which

    def reset(self) -> None:
        """Forget everything, as after a jump in time."""
        super().reset()
        self.pending += [None] * 3
        self.sight = Sight([])
        self._yaw_rate: float | None = None
        self._path: Points | None = None

    def step(self, time: float) -> Command | None:
        """Use up the pending samples; return the command, or `None` unless engaged."""
        gap, rate, speed, sight, self._yaw_rate, path = self.pending
        if self.on_objects:
            gap = rate = None
            if sight is not None:
                # The list stands in for a range, for the watch on stale input.
                self.sight, gap = sight, inf if sight.usable else nan
            if path is not None:
                self._path = path
        self.pending = [gap, rate, speed]
        command = super().step(time)
        self.pending += [None] * 3
        if command is None:  # the car moves on, and a path in its axes is soon wrong
            self._path = None
        return command

    def _ask_of_either(self, time: float, lead_range: float | None, lead_range_rate: float | None,
                       ego_speed: float | None) -> Command:
        if not self.on_objects:
            return self.controller.step(time, lead_range, lead_range_rate, ego_speed)
        sight = self.sight
        detections, path = (None, None) if lead_range is None else sight[:2]
        path, self._path = self._path if path is None else path, None
        command = self.controller.step_objects(time, detections, ego_speed, self._yaw_rate, path,
                                               straightened=bool(sight.corridor))
        if sight.made_way and command.reason == VANISHED:
            self.controller.resume()
        if sight.problem and command.fault.startswith('detections'):
            return command.with_fault(f'{command.fault}; {sight.problem}')
        return command
