"""The lead's trail. While the car keeps driving over it, the lead is in its lane, bend or not."""

from __future__ import annotations

from collections import deque
from math import cos, hypot, sin
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import Pose

_SPACING: Final = 0.3  # standstill gaps between two marks
_MOST_MARKS: Final = 200
_ON_TRAIL: Final = 0.25  # of the vehicle's width: how far cars wander within a lane
_WEIGHT: Final = 0.5  # of one mark in the mean offset


class Trail:
    """Marks where one object has been, and measures how closely the car passes each mark."""

    __slots__ = ('owner', 'followed', '_pose', '_marks', '_offset')

    def __init__(self) -> None:
        self.owner: object = None
        self.followed = False
        self._pose, self._offset = Pose(), 0.0
        self._marks: deque[tuple[float, float]] = deque(maxlen=_MOST_MARKS)

    def move(self, travel: float, turn: float) -> None:
        """Move the car on by `travel` metres and `turn` radians."""
        self._pose.advance(travel, turn)

    def mark(self, p: Parameters, owner: object, x: float, y: float) -> None:
        """Take where the lead is now, in the car's axes."""
        marks, pose = self._marks, self._pose
        if owner is not self.owner:
            self.owner, self.followed, self._offset = owner, False, 0.0
            marks.clear()
        c, s = cos(pose.heading), sin(pose.heading)
        east, north = pose.x + c * x - s * y, pose.y + s * x + c * y
        if not marks or (hypot(east - marks[-1][0], north - marks[-1][1])
                         > _SPACING * p.standstill_gap):
            marks.append((east, north))
        while marks and c * (marks[0][0] - pose.x) + s * (marks[0][1] - pose.y) < 0.0:
            east, north = marks.popleft()
            self._offset += _WEIGHT * (c * (north - pose.y) - s * (east - pose.x) - self._offset)
            self.followed = abs(self._offset) < _ON_TRAIL * p.vehicle_width
