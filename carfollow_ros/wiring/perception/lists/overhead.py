"""Does an object pass overhead? From afar, a sign looks like something on a rising road.

So what may be a road user must be higher than the road can rise. What the perception would have
classed as one, and has not, is taken for a sign while it is high up: if it does lie on the road, it
comes down as the car draws near.
"""

from __future__ import annotations

from collections.abc import Callable
from math import inf, sqrt
from typing import Any, NamedTuple

from carfollow_ros.wiring.perception.frames.poses import Matrix, rigid
from carfollow_ros.wiring.perception.lists.boxes import Box

# By how much the grade is taken to steepen at once, under ...
UNDER_ROAD_USER = 0.25  # a car park's ramp
UNDER_UNKNOWN = 0.12  # what stands, in a list with no classes for road users; a steep street
_TALLEST = 4.0  # m, of a truck; assumed for an object with no height
_HIGHEST = 30.0  # m; higher than a sensor looks, so the car's z or the object's is wrong

Vector = tuple[float, float, float]


class Ground(NamedTuple):
    """The road under the car, in a message's frame."""

    point: Vector
    up: Vector  # the car's own, of length 1
    fixed: bool  # the frame stays with the ground, so its z is up too

    @property
    def is_surveyed(self) -> bool:
        """Whether the car's z can be compared with an object's. Planar localisation leaves it 0."""
        return not self.fixed or self.point[2] != 0.0


def ground_below(sensor_height: float) -> Ground:
    """Return the ground in a level frame on the car."""
    return Ground((0.0, 0.0, -sensor_height), (0.0, 0.0, 1.0), fixed=False)


def ground_by_matrix(frame: Matrix, fixed: bool) -> Ground:
    """Return the ground in a frame that is given in the car's axes."""
    x, y, z = (-frame[:3, 3] @ frame[:3, :3]).tolist()
    up_x, up_y, up_z = frame[2, :3].tolist()
    return Ground((x, y, z), (up_x, up_y, up_z), fixed)


def ground_by_pose(pose: Any) -> Ground:
    """Return the ground in the frame of the car's Pose message."""
    at = pose.position
    q = pose.orientation
    up_x, up_y, up_z = rigid((0.0, 0.0, 0.0), (q.x, q.y, q.z, q.w))[:3, 2].tolist()
    return Ground((at.x, at.y, at.z), (up_x, up_y, up_z), fixed=True)


def is_overhead(box: Box, height: float, ground: Ground, max_height: float,
                ramp: Callable[[], float]) -> bool:
    """Tell whether a box, of that upright `height`, is over `max_height` above its road.

    `ramp`, one of the above or zero, is asked only of a box that is high up.
    """
    if box.z == 0.0:  # never filled in, which in a map below sea level would be high up
        return False
    base_x, base_y, base_z = ground.point
    up_x, up_y, up_z = ground.up
    x, y, z = box.x - base_x, box.y - base_y, box.z - base_z
    centre = x * up_x + y * up_y + z * up_z
    if not max_height < centre < _HIGHEST:
        return False
    distance = sqrt(max(x * x + y * y + z * z - centre * centre, 0.0))
    if ground.fixed:  # a descent may level out, and a braking car dives
        centre = min(centre, z)
    underside = centre - (height if 0 < height < inf else _TALLEST) / 2
    if underside <= max_height:
        return False
    rise = ramp()
    if rise == UNDER_ROAD_USER and not ground.is_surveyed:
        return False
    return underside > rise * distance
