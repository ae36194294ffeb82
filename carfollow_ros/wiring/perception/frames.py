"""Poses in the plane, and where the odometry had the car at a given time."""

from __future__ import annotations

from collections import deque
from math import atan2, cos, isfinite, nan, remainder, sin, tau
from typing import Any, NamedTuple

from carfollow_ros.wiring.inputs.stamps import stamp_of

ODOMETRY = 'nav_msgs/msg/Odometry'
KEPT = 2.0  # s of poses; no usable list is older
REACH = 0.25  # s by which a pose may be carried on, to a list that is newer than the odometry
_STUCK = 0.5  # m that the speed may claim while the pose stands still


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
