"""From an object's box in a message's frame to its near face in the car's axes."""

from __future__ import annotations

from collections.abc import Hashable
from math import atan2, cos, inf, isfinite, isnan, nan, pi, remainder, sin
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.wiring.perception.frames.poses import (
    Matrix,
    Pose,
    level_matrix,
    rigid,
    uprightness,
)
from carfollow_ros.wiring.perception.unusable import UnusableMessage

_NEARLY_LEVEL = 0.5  # the cosine of 60°; in a steeper frame, x and y alone fix no place
_OWN_CENTRE = 0.1  # of its length, by which the car's own centre may be listed ahead of the bumper


class Box(NamedTuple):
    """An object's centre, velocity and size in the message's frame. NaN is unknown."""

    x: float
    y: float
    heading: float = nan
    vx: float = nan
    vy: float = 0.0
    length: float = 0.0
    width: float = 0.0
    identity: Hashable | None = None
    # For a frame that is not level, and to tell what is overhead:
    z: float = nan
    vz: float = 0.0
    height: float = 0.0
    orientation: Any = None  # a quaternion, where a heading may not tell it


def levelled(box: Box, frame: Matrix) -> Box:
    """Return a box in the car's axes, from a frame that may be turned any way."""
    z = _z_level_with_car(box, frame) if isnan(box.z) else box.z
    x, y = (frame[:2] @ (box.x, box.y, z, 1.0)).tolist()
    vx, vy = (frame[:2, :3] @ (box.vx, box.vy, box.vz)).tolist()
    box = box._replace(x=x, y=y, vx=vx, vy=vy)
    if not isfinite(box.heading):
        return box
    if q := box.orientation:
        axes = frame @ rigid((0.0, 0.0, 0.0), (q.x, q.y, q.z, q.w))
    else:
        axes = frame @ level_matrix(yaw=box.heading)
    ahead, left, up = axes[:3, :3]  # the parts of each of the box's axes
    *most_level, upright = np.argsort(np.abs(up))
    lengthwise, crosswise = sorted(most_level)
    sizes = (box.length, box.width, box.height)
    return box._replace(heading=atan2(left[lengthwise], ahead[lengthwise]),
                        length=sizes[lengthwise], width=sizes[crosswise], height=sizes[upright])


def _z_level_with_car(box: Box, frame: Matrix) -> float:
    """Return the z in its own frame at which a box is at the height of the base frame."""
    if abs(uprightness(frame)) < _NEARLY_LEVEL:
        raise UnusableMessage('its frame is not level, and x and y are all that is read of it; '
                              'publish it in a level frame')
    height = frame[2] @ (box.x, box.y, 0.0, 1.0)
    return -height / uprightness(frame)


def detection_of(box: Box, frame: Pose, own_speed: float, curvature: float,
                 front: float | None) -> Detection | None:
    """Return a box's detection, or `None` if it is the car itself.

    `frame` is the message's frame in the car's axes. `own_speed` is taken off the velocity.
    The base frame is `front` metres behind the bumper, if that is known.
    """
    x, y = frame.outward(box.x, box.y)
    length = _size_or_zero(box.length)
    width = _size_or_zero(box.width)
    if front is not None and _is_own_car(x, y, length, width, front):
        return None
    heading = remainder(box.heading + frame.heading, pi) if isfinite(box.heading) else 0.0
    # A car that follows the curve shows only its rear; one at an angle shows its side too.
    curve = _heading_due_to_curve(heading, curvature * x) if isfinite(x) else 0.0
    c, s = abs(cos(heading - curve)), abs(sin(heading - curve))
    half_depth = (c * length + s * width) / 2
    vx = cos(frame.heading) * box.vx - sin(frame.heading) * box.vy - own_speed
    return Detection(x=x - half_depth * cos(curve),
                     y=y - half_depth * sin(curve),
                     vx=vx if isfinite(vx) else None,
                     width=s * length + c * width if width else None,
                     identity=box.identity)


def _size_or_zero(size: float) -> float:
    return size if 0 < size < inf else 0.0


def _is_own_car(x: float, y: float, length: float, width: float, front: float) -> bool:
    """Its centre is behind the bumper, and it covers the base frame: nothing else can be there."""
    return x < _OWN_CENTRE * length and abs(x + front) < length / 2 and abs(y) < width / 2


def _heading_due_to_curve(heading: float, road_heading: float) -> float:
    """Return the road's heading, kept between straight ahead and the object's own."""
    return min(max(road_heading, min(heading, 0.0)), max(heading, 0.0))
