"""An object list or a scan, converted to the arguments of `step_objects`."""

from __future__ import annotations

from collections.abc import Callable
from math import isfinite, nan
from typing import NamedTuple

from carfollow_ros.control.command import Detection
from carfollow_ros.wiring.perception.frames.poses import Points

BAD_READING = Detection(nan, nan)  # a list of this alone is a bad reading to the controller


class DetectionList(NamedTuple):
    """One list or scan, and the path that goes with it; `None` leaves the path as it was."""

    detections: list[Detection]
    path: Points | None = None
    problem: str = ''  # why it is a bad reading, and the remedy
    made_way: bool = False  # what was close ahead has been seen to leave
    corridor: Points | None = None  # a scan's middle line, along which its detections are measured
    # Call it on `resume`: the scan forgets what it remembers in its blind zone.
    forget_hidden: Callable[[], None] | None = None
    lacks_transform: bool = False  # that is its `problem`

    @property
    def usable(self) -> bool:
        """Whether it is a clear road, or has an object with a position."""
        return not self.detections or any(isfinite(seen.x + seen.y) for seen in self.detections)
