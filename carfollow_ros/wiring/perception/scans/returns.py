"""What the reader of a scan or of a cloud yields."""

from __future__ import annotations

from typing import Any, NamedTuple

from carfollow_ros.control.scan.tallies import CloudTally, LaserTally
from carfollow_ros.wiring.perception.frames.poses import Matrix, flattened

FARTHEST = 1e3  # m; a greater range is no echo


class Returns(NamedTuple):
    """The echoes of one message. Places are x + iy, in metres from the middle of the bumper."""

    points: Any  # an array of places
    sensor: complex  # its place
    resolution: float  # rad between neighbouring beams
    tally: LaserTally | CloudTally


def place_of(sensor: Matrix) -> complex:
    """Return a sensor's place, as x + iy."""
    pose = flattened(sensor)
    return complex(pose.x, pose.y)
