"""The node parameters that say where the sensor sits."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi

from carfollow_ros.schema import flag, number


@dataclass(frozen=True)
class MountSettings:
    """The sensor's pose, from the point on the ground below the middle of the front bumper."""

    x: float = number(0.0, 'm', -50, 50, 'Ahead of the front bumper.')
    y: float = number(0.0, 'm', -10, 10, 'Left of the centre line.')
    z: float = number(0.0, 'm', -10, 10, 'Above the ground.')
    yaw: float = number(0.0, 'rad', -2 * pi, 2 * pi, 'Turned to the left.')
    front: float | None = number(
        None, 'm', 0, 50, 'From the base frame to the front bumper.',
        'half of vehicle_width, for a scan')
    from_tf: bool = flag(False, 'Take the pose from TF.')
    ignore_tf: bool = flag(False, 'Do not check the pose against TF.')
