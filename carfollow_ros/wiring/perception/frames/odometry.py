"""Where was the car at a given time, by its odometry?"""

from __future__ import annotations

from collections import deque
from math import isfinite, nan, remainder, tau
from typing import Any, NamedTuple

from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.frames.poses import Pose, heading_of
from carfollow_ros.wiring.perception.frames.time_limits import EXTRAPOLATED, KEPT
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame

ODOMETRY = 'nav_msgs/msg/Odometry'
_STUCK = 0.5  # m that the speed may claim while the pose stands still
_MOST_POSES = 2000  # those that are kept of an odometry at 1 kHz


class _StampedPose(NamedTuple):
    stamp: float  # s; zero if the sender does not stamp
    pose: Pose


class OdometryTrail:
    """The base frame's recent poses in the fixed frame."""

    def __init__(self) -> None:
        self.fixed_frame = ''
        self.base_frame = ''
        self._trail: deque[_StampedPose] = deque(maxlen=_MOST_POSES)
        self._speed = 0.0
        self._yaw_rate = 0.0
        self._claimed = 0.0  # m that the speed has added up to since the position last changed

    @property
    def has_begun(self) -> bool:
        """Whether a message has given a pose, or named the fixed frame."""
        return bool(self._trail or self.fixed_frame)

    def take(self, message: Any) -> None:
        """Remember a message's pose, unless it is a bad one."""
        trail = self._trail
        stamp = stamp_of(message) or 0.0
        frame = frame_of(message)
        if trail and (stamp <= trail[-1].stamp or frame != self.fixed_frame):
            trail.clear()
        self.fixed_frame = frame
        self.base_frame = message.child_frame_id.lstrip('/')
        pose = _pose_of(message.pose.pose)
        if not isfinite(sum(pose)):
            return
        self._speed = _finite_or_zero(message.twist.twist.linear.x)
        self._yaw_rate = _finite_or_zero(message.twist.twist.angular.z)
        if trail and pose.x == trail[-1].pose.x and pose.y == trail[-1].pose.y:
            self._claimed += self._speed * (stamp - trail[-1].stamp)
        else:
            self._claimed = 0.0
        trail.append(_StampedPose(stamp, pose))
        while stamp - trail[0].stamp > KEPT:
            trail.popleft()

    def at(self, stamp: float) -> Pose:
        """Return the pose at a stamp; the newest if either side does not stamp."""
        if not self._trail:
            raise UnrelatedFrame(
                'the odometry has no valid pose; check its position and orientation')
        if abs(self._claimed) > max(_STUCK, abs(self._speed) * EXTRAPOLATED):
            raise UnrelatedFrame("the odometry's pose stands still while its speed does not; "
                                 'use one that fills in the pose')
        later = self._trail[-1]
        if not (stamp and later.stamp):
            return later.pose
        if stamp >= later.stamp:
            return self._extrapolated(later, stamp)
        for earlier in reversed(self._trail):
            if earlier.stamp <= stamp:
                return _interpolated(earlier, later, stamp)
            later = earlier
        return self._extrapolated(self._trail[0], stamp)

    def motion(self, start: float, end: float) -> Pose | None:
        """Return the pose at one stamp as seen from that at another, if both are known."""
        if not (self._trail and self._trail[-1].stamp):
            return None
        try:
            before = self.at(start)
            after = self.at(end)
        except UnrelatedFrame:
            return None
        x, y = before.inverse().outward(after.x, after.y)
        return Pose(x, y, after.heading - before.heading)

    def _extrapolated(self, known: _StampedPose, stamp: float) -> Pose:
        """Drive on from a pose, or back, along the chord of the present turn."""
        dt = stamp - known.stamp
        if abs(dt) > EXTRAPOLATED:
            raise UnrelatedFrame('the odometry has no pose near its stamp; stamp both by one clock')
        start = known.pose
        turn = self._yaw_rate * dt
        end = Pose(start.x, start.y, start.heading + turn / 2).ahead(self._speed * dt)
        return Pose(end.x, end.y, start.heading + turn)


def _pose_of(given: Any) -> Pose:
    """Read a Pose message. A quaternion of zeros was never filled in, and has no heading."""
    q = given.orientation
    heading = heading_of(q) if q.w or q.z or q.x or q.y else nan
    return Pose(given.position.x, given.position.y, heading)


def _finite_or_zero(value: float) -> float:
    return value if isfinite(value) else 0.0


def _interpolated(earlier: _StampedPose, later: _StampedPose, stamp: float) -> Pose:
    share = (stamp - earlier.stamp) / (later.stamp - earlier.stamp)
    before, after = earlier.pose, later.pose
    turn = remainder(after.heading - before.heading, tau)
    return Pose(before.x + share * (after.x - before.x), before.y + share * (after.y - before.y),
                before.heading + share * turn)
