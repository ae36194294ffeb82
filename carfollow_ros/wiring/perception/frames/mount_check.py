"""Does TF agree with `mount` on where the sensor sits?"""

from __future__ import annotations

from math import cos, remainder, tau

from carfollow_ros.errors import shown
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.poses import Matrix, flattened, uprightness

_MOST_YAW = 0.05  # rad by which the two may differ
_MOST_TILT = 0.2  # rad; `mount` describes a level sensor


def disagreement(mount: MountSettings, frame: str, by_tf: Matrix, tolerance: float) -> str:
    """Return a warning, or nothing if they agree. Positions may differ by `tolerance` metres."""
    pose = flattened(by_tf)
    found = []
    if uprightness(by_tf) < cos(_MOST_TILT):
        found.append('is upside down or tilted')
    if abs(remainder(pose.heading - mount.yaw, tau)) > _MOST_YAW:
        found.append(f'has a yaw of {pose.heading:.2f}, not {mount.yaw:g}')
    # Without `front`, TF does not tell where the bumper is.
    if mount.front is not None and abs(pose.x - mount.x) > tolerance:
        found.append(f'has x at {pose.x:.2f}, not {mount.x:g}')
    if abs(pose.y - mount.y) > tolerance:
        found.append(f'has y at {pose.y:.2f}, not {mount.y:g}')
    if not found:
        return ''
    return (f'TF disagrees with mount: {shown(frame)} {" and ".join(found)}; correct mount, '
            'or set mount.from_tf')
