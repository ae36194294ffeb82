"""The one controller that the node, the simulator and every other tool step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isfinite, nan
from typing import Any

from carfollow_ros.control.command import Command, Detection
from carfollow_ros.control.health.samples import from_list, from_range
from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.paper.printed_law import PrintedLaw
from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.control.road.law import RoadLaw
from carfollow_ros.control.selection.finder import TargetFinder
from carfollow_ros.control.selection.scene import Scene, scene_of


class Controller:
    """A car-following controller. docs/parameters.md lists the keyword arguments.

    An unknown or out-of-range parameter raises `ValueError`.
    """

    def __init__(self, law: str = 'road', **parameters: Any) -> None:
        self._given = {'law': law, **parameters}
        self._parameters = resolve(self._given)
        self.reset()

    @property
    def parameters(self) -> Parameters:
        """The values in force, with every `auto` worked out. Read-only."""
        return self._parameters

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None) -> Command:
        """Take the samples that arrived since the last step and return the command.

        Units are s, m and m/s; the range rate is negative when closing. `None` is no new
        sample and NaN a bad one. A range of +inf is no lead, and -inf too close to measure.
        """
        # Plain floats, so that both builds compute alike on whole numbers and numpy's scalars.
        gap = None if lead_range is None else float(lead_range)
        rate = None if lead_range_rate is None else float(lead_range_rate)
        speed = None if ego_speed is None else float(ego_speed)
        if isinstance(self._law, RoadLaw):
            return self._law.take(float(time), from_range(gap, rate, speed))
        return self._law.step(float(time), gap, rate, speed)

    def step_objects(self, time: float, detections: Iterable[Detection] | None,
                     ego_speed: float | None, yaw_rate: float | None = None,
                     path: Iterable[Sequence[float]] | None = None, *,
                     straightened: bool = False) -> Command:
        """The same for a list of objects, of which the lead is chosen.

        An empty list is a clear road. The yaw rate is in rad/s, positive to the left. The path is
        (x, y) points of the lane or plan ahead, in the detections' axes. `None` is no new sample.
        `straightened`: x is along the present turn already, so the yaw rate only shows curves.
        """
        samples = from_list(detections, None if ego_speed is None else float(ego_speed),
                            None if yaw_rate is None else float(yaw_rate), path)
        samples.straightened = straightened
        command = self._law.take(float(time), samples)
        self._target = command.terms.target
        return command

    @property
    def dropped_detections(self) -> int:
        """How many detections were bad, or beyond the limit on a list's size, since the reset."""
        return self._finder.dropped

    @property
    def believed_speed(self) -> float:
        """The speed that `road` goes by, m/s. NaN until one is good, and for the other laws."""
        return self._law.believed_speed() if isinstance(self._law, RoadLaw) else nan

    def scene(self, least_chance: float = 0.0) -> Scene:
        """Return the path, the objects and the chosen lead of the last `step_objects`."""
        return scene_of(self._parameters, self._finder, self._target, float(least_chance))

    def reset(self) -> None:
        """Forget everything seen so far; keep the parameters."""
        self._finder = TargetFinder()
        self._target = nan  # the lead's number in the last step on a list
        law = RoadLaw if self._parameters.law == 'road' else PrintedLaw
        self._law: RoadLaw | PrintedLaw = law(self._parameters, self._finder)

    def resume(self) -> None:
        """Let `road` drive on from a stop whose `reason` names `resume`."""
        if isinstance(self._law, RoadLaw):
            self._law.resume()

    def override(self, acceleration: float, commanded: bool = False) -> None:
        """Say that a driver or a planner, not the last command, set this acceleration (m/s²).

        Call it before each step while that lasts; `road` carries on smoothly from it. It learns
        nothing meanwhile, unless that was `commanded` in our command's place, slope and all.
        """
        if isinstance(self._law, RoadLaw) and isfinite(acceleration):
            p = self._parameters
            limited = clamp(float(acceleration), p.min_acceleration, p.max_acceleration)
            self._law.override(limited, bool(commanded))
        elif isinstance(self._law, PrintedLaw):
            self._law.pause()

    def update(self, **parameters: Any) -> None:
        """Change parameters while running. A bad set raises `ValueError` and changes nothing."""
        given = {**self._given, **parameters}
        before = self._parameters
        self._parameters = resolve(given)
        self._given = given
        if before.law != self._parameters.law:
            self.reset()
        self._law.retune(self._parameters)
