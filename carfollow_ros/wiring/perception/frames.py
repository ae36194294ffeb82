"""Where frames lie at a given time: by the odometry, or by the tree of `/tf` and `/tf_static`.

It takes rclpy and rosbags messages alike, and needs no tf2 library.
"""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from math import atan2, cos, isfinite, nan, remainder, sin, tau
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import shown
from carfollow_ros.wiring.inputs.stamps import stamp_of

ODOMETRY = 'nav_msgs/msg/Odometry'
KEPT = 2.0  # s of poses; no usable list is older
REACH = 0.25  # s by which a pose may be carried on, to a list that is newer than the odometry
_STUCK = 0.5  # m that the speed may claim while the pose stands still
TF = 'tf2_msgs/msg/TFMessage'
Matrix = Any  # 4 by 4; it takes a point from a frame into the one that the frame lies in


class Unrelated(Exception):
    """A message says nothing usable of the way ahead. The text gives the cause and the remedy."""


class Pose(NamedTuple):
    """One frame's origin and heading (rad, to the left) in another."""

    x: float
    y: float
    heading: float

    def outward(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Take points from this frame to the one that it lies in."""
        c, s = cos(self.heading), sin(self.heading)
        return self.x + c * x - s * y, self.y + s * x + c * y

    def inverse(self) -> Pose:
        """Return the other frame's pose in this one."""
        return Pose(*Pose(0.0, 0.0, -self.heading).outward(-self.x, -self.y), -self.heading)

    def ahead(self, distance: float) -> Pose:
        """Return the pose that lies further along the heading."""
        return Pose(*self.outward(distance, 0.0), self.heading)


def heading_of(q: Any) -> float:
    """Return a quaternion's heading, whatever its length."""
    return atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def frame_of(message: Any) -> str:
    """Return a message's frame, without the leading slash of ROS 1."""
    return str(getattr(getattr(message, 'header', None), 'frame_id', '')).lstrip('/')


def looks_fixed(frame: str) -> bool:
    """Tell whether a frame has one of the usual names of those that stay with the ground."""
    return frame.rpartition('/')[2].partition('_')[0] in ('map', 'odom', 'world', 'earth', 'utm')


class Odometry:
    """The base frame's recent poses in the fixed frame."""

    def __init__(self) -> None:
        self.fixed = self.base = ''  # the frames' names
        self._poses: deque[tuple[float, Pose]] = deque(maxlen=2000)
        self._speed = self._yaw_rate = self._claimed = 0.0

    def __bool__(self) -> bool:
        return bool(self._poses)

    def take(self, message: Any) -> None:
        """Remember a message's pose, unless it is a bad one."""
        at, q = message.pose.pose.position, message.pose.pose.orientation
        twist = message.twist.twist
        stamp, poses = stamp_of(message) or 0.0, self._poses
        pose = Pose(at.x, at.y, heading_of(q) if q.w or q.z or q.x or q.y else nan)
        if poses and (stamp <= poses[-1][0] or frame_of(message) != self.fixed):
            poses.clear()
        self.fixed, self.base = frame_of(message), message.child_frame_id.lstrip('/')
        if not isfinite(sum(pose)):
            return
        self._speed, self._yaw_rate = [value if isfinite(value) else 0.0
                                       for value in (twist.linear.x, twist.angular.z)]
        still = poses and pose[:2] == poses[-1][1][:2]
        self._claimed = self._claimed + self._speed * (stamp - poses[-1][0]) if still else 0.0
        poses.append((stamp, pose))
        while stamp - poses[0][0] > KEPT:
            poses.popleft()

    def at(self, stamp: float) -> Pose:
        """Return the pose at a stamp; the newest if either side does not stamp."""
        if not self._poses:
            raise Unrelated('the odometry has no valid pose; check its position and orientation')
        if abs(self._claimed) > max(_STUCK, abs(self._speed) * REACH):
            raise Unrelated("the odometry's pose stands still while its speed does not; use one "
                            'that fills in the pose')
        late, after = self._poses[-1]
        if not (stamp and late):
            return after
        if stamp < late:
            for early, before in reversed(self._poses):
                if early <= stamp:
                    share = (stamp - early) / (late - early)
                    turn = remainder(after.heading - before.heading, tau)
                    return Pose(before.x + share * (after.x - before.x),
                                before.y + share * (after.y - before.y),
                                before.heading + share * turn)
                late, after = early, before
        if abs(dt := stamp - late) > REACH:
            raise Unrelated('the odometry has no pose near its stamp; stamp both by one clock')
        turn = self._yaw_rate * dt
        moved = Pose(after.x, after.y, after.heading + turn / 2).ahead(self._speed * dt)
        return Pose(moved.x, moved.y, after.heading + turn)


def rigid(x: float, y: float, z: float, qx: float, qy: float, qz: float, qw: float) -> Matrix:
    """Return the matrix of a shift and a quaternion of any length; one of none is no turn."""
    s = 2.0 / (qx * qx + qy * qy + qz * qz + qw * qw or 1.0)
    return np.array([
        [1 - s * (qy * qy + qz * qz), s * (qx * qy - qz * qw), s * (qx * qz + qy * qw), x],
        [s * (qx * qy + qz * qw), 1 - s * (qx * qx + qz * qz), s * (qy * qz - qx * qw), y],
        [s * (qx * qz - qy * qw), s * (qy * qz + qx * qw), 1 - s * (qx * qx + qy * qy), z],
        [0.0, 0.0, 0.0, 1.0]])


def mounted(x: float, y: float, z: float, yaw: float) -> Matrix:
    """Return the pose of a level sensor."""
    return rigid(x, y, z, 0.0, 0.0, sin(yaw / 2), cos(yaw / 2))


class _Link(NamedTuple):
    """A frame in its parent. A stamp of zero, as a static link has, holds at any time."""

    parent: str
    stamps: list[float]
    poses: list[tuple[float, ...]]  # the arguments of `rigid`

    def at(self, stamp: float) -> Matrix | None:
        """Interpolate. A quick link is carried on a little, and a slow one held for a while."""
        stamps = self.stamps
        if not (stamp and stamps[-1]):
            return rigid(*self.poses[-1])
        late = min(max(bisect_left(stamps, stamp), 1), len(stamps) - 1)
        early = max(late - 1, 0)
        span = stamps[late] - stamps[early]
        if not stamps[0] - KEPT / 2 < stamp < stamps[-1] + max(REACH, 2.0 * span):
            return None
        share = max((stamp - stamps[early]) / span, 0.0) if span else 0.0
        before, after = np.array(self.poses[early]), np.array(self.poses[late])
        if before[3:] @ after[3:] < 0.0:  # both signs of a quaternion are one turn
            after[3:] *= -1.0
        return rigid(*(before + (share if span < REACH else min(share, 1.0)) * (after - before)))


class Transforms:
    """Each frame's recent poses in its parent."""

    def __init__(self) -> None:
        self._links: dict[str, _Link] = {}

    def forget_motion(self) -> None:
        """Keep only the static links, which may never come again."""
        self._links = {name: link for name, link in self._links.items() if not link.stamps[-1]}

    def take(self, message: Any, static: bool) -> None:
        """Remember the transforms of a TFMessage, except bad ones."""
        for item in message.transforms:
            at, q = item.transform.translation, item.transform.rotation
            pose, parent = (at.x, at.y, at.z, q.x, q.y, q.z, q.w), frame_of(item)
            child, stamp = item.child_frame_id.lstrip('/'), 0.0 if static else stamp_of(item) or 0.0
            if not (isfinite(sum(pose)) and any(pose[3:])):
                continue
            link = self._links.get(child)
            link = link if link and link.parent == parent and stamp and link.stamps[-1] else None
            if link and 0.0 <= link.stamps[-1] - stamp < REACH:  # sent twice, or out of turn
                continue
            if not (link and link.stamps[-1] < stamp):
                link = self._links[child] = _Link(parent, [], [])
            link.stamps.append(stamp)
            link.poses.append(pose)
            while len(link.stamps) > 2 and stamp - link.stamps[0] > KEPT:
                del link.stamps[0], link.poses[0]

    def find(self, frame: str, base: str, stamp: float) -> tuple[Matrix, str]:
        """Return a frame's pose in `base` at a stamp, and the frame at which their chains meet."""
        chains = self._chain(frame), self._chain(base)
        problem = f'TF has no transform from {shown(frame)} to {shown(base)}'
        if (top := next((name for name in chains[0] if name in chains[1]), None)) is None:
            raise Unrelated(f'{problem}; publish one, or clear mount.from_tf')
        poses = [np.eye(4), np.eye(4)]
        for index, chain in enumerate(chains):
            for name in chain[:chain.index(top)]:
                if (step := self._links[name].at(stamp)) is None:
                    raise Unrelated(f'{problem} at its stamp; check that {shown(name)} is still '
                                    'published, and by the same clock')
                poses[index] = step @ poses[index]
        return np.linalg.solve(poses[1], poses[0]), top

    def moves(self, frame: str, ancestor: str) -> bool:
        """Tell whether any link between the two is not static."""
        chain = self._chain(frame)
        return any(self._links[name].stamps[-1] for name in chain[:chain.index(ancestor)])

    def _chain(self, frame: str) -> list[str]:
        """Return a frame and its ancestors. A loop ends it."""
        chain = [frame]
        while (link := self._links.get(chain[-1])) and link.parent not in chain:
            chain.append(link.parent)
        return chain
