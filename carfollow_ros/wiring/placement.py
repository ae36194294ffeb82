"""Turn an object's box into a detection: its near face, in the car's axes."""

from __future__ import annotations

from math import cos, inf, isfinite, pi, remainder, sin

from carfollow_ros.control.command import Detection
from carfollow_ros.wiring.frames import Pose
from carfollow_ros.wiring.object_lists import Box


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
