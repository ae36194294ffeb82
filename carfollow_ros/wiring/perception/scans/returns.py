"""What the reader of a scan or of a cloud yields."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.scan.tallies import CloudTally, LaserTally
from carfollow_ros.wiring.perception.frames.poses import Matrix, flattened

FARTHEST = 1e3  # m; a greater range is no echo
_MOST_TOUCHING = 2  # points for readings that are too close; two confirm each other


class Returns(NamedTuple):
    """The echoes of one message. Places are x + iy, in metres from the middle of the bumper."""

    points: Any  # an array of places
    heights: Any  # m above the sensor, of each; a laser's count as level
    sensor: complex  # its place
    resolution: float  # rad between neighbouring beams
    tally: LaserTally | CloudTally
    range_min: float = 0.0  # m, as the message states it; a cloud states neither
    range_max: float = inf

    def with_level_points(self, points: Any) -> Returns:
        """Return the same with more points, at the sensor's height."""
        if not len(points):
            return self
        return self._replace(points=np.append(self.points, points),
                             heights=np.append(self.heights, np.zeros(len(points))))

    def with_too_close(self, count: int) -> Returns:
        """Add points for readings that are too close to measure, which is as good as touching."""
        touching = max(self.sensor.real, 0.0)
        return self.with_level_points([touching] * min(count, _MOST_TOUCHING))


def place_of(sensor: Matrix) -> complex:
    """Return a sensor's place, as x + iy."""
    pose = flattened(sensor)
    return complex(pose.x, pose.y)
