"""Turn an object's box into a detection: its near face, in the car's axes."""

from __future__ import annotations

from math import atan2, cos, inf, isfinite, isnan, pi, remainder, sin

import numpy as np

from carfollow_ros.control.command import Detection
from carfollow_ros.wiring.perception.frames import Pose, Unrelated
from carfollow_ros.wiring.perception.lists import Box
from carfollow_ros.wiring.perception.locator import mounted
from carfollow_ros.wiring.perception.transforms import Matrix, rigid


def levelled(box: Box, frame: Matrix) -> Box:
    """Return a box in the car's axes, from a frame that may be turned any way."""
    z = box.z
    if isnan(z):  # then it is level with the car
        if abs(frame[2, 2]) < 0.5:
            raise Unrelated('its frame is not level, and x and y are all that is read of it; '
                            'publish it in a level frame')
        z = -(frame[2] @ (box.x, box.y, 0.0, 1.0)) / frame[2, 2]
    x, y = (frame[:2] @ (box.x, box.y, z, 1.0)).tolist()
    vx, vy = (frame[:2, :3] @ (box.vx, box.vy, box.vz)).tolist()
    box = box._replace(x=x, y=y, vx=vx, vy=vy)
    if not isfinite(box.heading):
        return box
    q = box.orientation
    axes = frame @ (rigid(0, 0, 0, q.x, q.y, q.z, q.w) if q else mounted(0, 0, 0, box.heading))
    first, second = sorted(np.argsort(np.abs(axes[2, :3]))[:2])  # its two most level axes
    sizes = box.length, box.width, box.height
    return box._replace(heading=atan2(axes[1, first], axes[0, first]), length=sizes[first],
                        width=sizes[second])


def place(box: Box, frame: Pose, own_speed: float, curvature: float,
          base: float | None) -> Detection | None:
    """Return a box's detection, or `None` if it is the car itself.

    `frame` is the message's frame in the car's axes. `own_speed` is taken off the velocity.
    `base` is the x of the base frame, if the list may hold the car.
    """
    x, y = frame.outward(box.x, box.y)
    length, width = [size if 0 < size < inf else 0.0 for size in (box.length, box.width)]
    heading = remainder(box.heading + frame.heading, pi) if isfinite(box.heading) else 0.0
    # Its centre is behind the bumper, and it covers the base frame: nothing else can be there.
    if (base is not None and x < 0.1 * length and abs(x - base) < length / 2
            and abs(y) < width / 2):
        return None
    # A car that follows the bend shows its rear alone; one that stands askew shows its side too.
    bend = min(max(curvature * x, min(heading, 0.0)), max(heading, 0.0)) if isfinite(x) else 0.0
    c, s = abs(cos(heading - bend)), abs(sin(heading - bend))
    half = (c * length + s * width) / 2
    vx = cos(frame.heading) * box.vx - sin(frame.heading) * box.vy - own_speed
    return Detection(x - half * cos(bend), y - half * sin(bend), vx if isfinite(vx) else None,
                     s * length + c * width if width else None, box.identity)
