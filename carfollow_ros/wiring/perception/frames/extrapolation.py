"""What is a link's pose at a stamp that TF has not reached? tf2's users wait, but a step cannot.

Each function returns `None` if the link's poses are too far from the stamp.
"""

from __future__ import annotations

from carfollow_ros.wiring.perception.frames.frame_ids import looks_fixed
from carfollow_ros.wiring.perception.frames.link import Link
from carfollow_ros.wiring.perception.frames.odometry import OdometryTrail
from carfollow_ros.wiring.perception.frames.poses import Matrix, level_matrix
from carfollow_ros.wiring.perception.frames.time_limits import EXTRAPOLATED, KEPT

_MOMENT = 0.01  # s for which the car may be taken to stand; 0.3 m on a motorway
_SHORT_WAY = 0.5  # m for which a slow vehicle may be extrapolated, however long that takes


def frame_in_parent(name: str, link: Link, stamp: float) -> Matrix | None:
    """Return a link that does not move the car. A fixed frame's is a correction, and is held."""
    known = link.nearest(stamp)
    late = stamp - known.stamp
    if not -KEPT < late < link.lifetime:  # a localiser may date its poses ahead
        return None
    step = link.usual_step() if late > 0.0 and not looks_fixed(name) else None
    if step is None:
        return known.matrix
    return step.continued(known, min(late, EXTRAPOLATED)).matrix


def car_in_parent(link: Link, base: Matrix, stamp: float, odometry: OdometryTrail) -> Matrix | None:
    """Return the base frame, which lies at `base` in the child of the link that moves the car.

    It drives on from the nearest pose by the odometry, or else as the link has lately moved.
    """
    known = link.nearest(stamp)
    late = stamp - known.stamp
    if late == 0.0:
        return known.matrix @ base
    if abs(late) >= link.lifetime:
        return None
    if driven := odometry.motion(known.stamp, stamp):
        return known.matrix @ base @ level_matrix(driven.x, driven.y, yaw=driven.heading)
    step = link.usual_step()
    if step and (abs(late) <= EXTRAPOLATED or step.speed * abs(late) <= _SHORT_WAY):
        return step.continued(known, late).matrix @ base
    return known.matrix @ base if abs(late) <= _MOMENT else None
