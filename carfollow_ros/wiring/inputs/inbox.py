"""The measurements that one step is given, by the names of their signals."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace
from math import inf, nan
from typing import TYPE_CHECKING

from carfollow_ros.control.faults import DETECTIONS, EGO_SPEED, LEAD_RANGE

if TYPE_CHECKING:
    from carfollow_ros.wiring.perception.detection_list import DetectionList


@dataclass(slots=True)
class Inbox:
    """The newest sample of each input since the last step, in SI units; `None` is no sample."""

    lead_range: float | None = None
    lead_range_rate: float | None = None
    ego_speed: float | None = None
    objects: DetectionList | None = None
    scan: DetectionList | None = None
    yaw_rate: float | None = None
    path: list[tuple[float, float]] | None = None

    @property
    def detections(self) -> DetectionList | None:
        """The list of objects or the scan, of which a vehicle has one."""
        return self.objects or self.scan

    @property
    def detections_as_range(self) -> float | None:
        """Whether they came and can be used, in the values of a range: none, clear or bad."""
        if self.detections is None:
            return None
        return inf if self.detections.usable else nan

    @property
    def heard(self) -> set[str]:
        """The signals that have come, as faults name them. A list needs its transform too."""
        signals = set()
        if self.ego_speed is not None:
            signals.add(EGO_SPEED.signal)
        if self.lead_range is not None:
            signals.add(LEAD_RANGE.signal)
        if self.detections and not self.detections.lacks_transform:
            signals.add(DETECTIONS.signal)
        return signals


class Latest:
    """Keeps the last samples of the lead and the speed, for a controller that starts afresh."""

    _KEPT = ('lead_range', 'lead_range_rate', 'ego_speed', 'objects', 'scan')

    def __init__(self) -> None:
        self._steps: deque[tuple[float, Inbox]] = deque()  # each with its time, the oldest first

    def note(self, time: float, inbox: Inbox, timeout: float) -> None:
        """Take a step's samples, and forget those that are over `timeout` seconds old."""
        steps = self._steps
        steps.append((time, inbox))
        while steps and not 0.0 <= time - steps[0][0] <= timeout:
            steps.popleft()

    def refilled(self, inbox: Inbox) -> Inbox:
        """Return an inbox with the newest of the kept samples."""
        newest = {name: getattr(earlier, name) for _, earlier in self._steps for name in self._KEPT
                  if getattr(earlier, name) is not None}
        return replace(inbox, **newest)
