"""Do speed and yaw rate have the right signs and units? That shows once the vehicle has moved."""

from __future__ import annotations

from math import cos, isfinite, nan, remainder, sin, tau
from typing import Any

from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.perception.frames.poses import Pose, heading_of

_MOVED = 2.0  # s at `stop_speed`; a shorter distance is inconclusive
_MOSTLY = 2.0  # times as far backwards as forwards
_TURNING = 0.03  # rad/s; less may be a gyro's bias
_SCALE_ERROR = 1.4  # a slipping wheel stays within this factor, and no wrong unit does
TURNED = 0.2  # rad; a smaller turn is inconclusive


class MotionSigns:
    """Adds up the distance and the turns as they are read, with `scale` applied.

    An Odometry's pose may be mirrored with its twist, as the stock F1TENTH's is. So the pose says
    nothing of the speed's sign, but only whether the yaw rate's goes with it.
    """

    def __init__(self) -> None:
        self.forwards = 0.0  # m
        self.backwards = 0.0
        self.left = 0.0  # rad
        self.right = 0.0
        self._yaw_rate = nan
        self._speed = 0.0
        self.has_stood = False
        self._pose: Pose | None = None
        self._way_agrees = 0.0  # m by the pose, counted with the sign of the speed
        self._turn_agrees = 0.0  # rad by the pose, counted with the sign of the yaw rate

    def take(self, p: Parameters, dt: float, speed: float, yaw_rate: float | None) -> None:
        """Take a step of `dt` seconds, and any new yaw rate."""
        if yaw_rate is not None:
            self._yaw_rate = yaw_rate if abs(yaw_rate) > _TURNING and isfinite(yaw_rate) else nan
        self._speed = speed if abs(speed) > AT_REST * p.stop_speed else 0.0
        self.has_stood = self.has_stood or not self._speed
        self.forwards += max(self._speed, 0.0) * dt
        self.backwards += max(-self._speed, 0.0) * dt
        if isfinite(self._yaw_rate):
            self.left += max(self._yaw_rate, 0.0) * dt
            self.right += max(-self._yaw_rate, 0.0) * dt

    def take_odometry(self, message: Any) -> None:
        """Take a nav_msgs/Odometry."""
        given = message.pose.pose
        pose = Pose(given.position.x, given.position.y, heading_of(given.orientation))
        if not isfinite(sum(pose)):
            return
        before, self._pose = self._pose, pose
        if before is None:
            return
        ahead = (pose.x - before.x) * cos(pose.heading) + (pose.y - before.y) * sin(pose.heading)
        turn = remainder(pose.heading - before.heading, tau)
        if self._speed:
            self._way_agrees += ahead if self._speed > 0.0 else -ahead
        if isfinite(self._yaw_rate):
            self._turn_agrees += turn if self._yaw_rate > 0.0 else -turn

    def has_moved(self, p: Parameters) -> bool:
        """Tell whether the distance is long enough to show the speed's sign."""
        return self.forwards + self.backwards > _MOVED * p.stop_speed

    def problems(self, p: Parameters) -> list[str]:
        """Say which sign or unit is wrong, for a vehicle that has mostly gone forwards."""
        if not self.has_moved(p):
            return []
        if self.backwards > _MOSTLY * self.forwards:
            return [f'ego_speed was negative for {self.backwards:.1f} m and positive for '
                    f'{self.forwards:.1f} m; if the vehicle went forwards, flip the sign of '
                    'ego_speed.scale, and of yaw_rate.scale if left turns read negative too']
        if abs(self._turn_agrees) > TURNED and self._turn_agrees * self._way_agrees < 0.0:
            return ["yaw_rate turns against the odometry's heading; flip the sign of "
                    'yaw_rate.scale']
        least_way = _MOVED * p.stop_speed
        way = self.forwards + self.backwards
        turn = self.left + self.right
        return [*_scale_problems('ego_speed', 'm', way, abs(self._way_agrees), least_way),
                *_scale_problems('yaw_rate', 'rad', turn, abs(self._turn_agrees), TURNED)]


def _scale_problems(name: str, unit: str, read: float, by_pose: float, least: float) -> list[str]:
    """Compare with the odometry's pose, if that has moved by `least` or more."""
    if by_pose < least or 1 / _SCALE_ERROR < read / by_pose < _SCALE_ERROR:
        return []
    return [f"{name} adds up to {read:.1f} {unit}, and the odometry's pose to {by_pose:.1f}; "
            f'correct its unit with {name}.scale']
