"""Where is a message's frame, seen from the car? From TF, or from the odometry and `mount`."""

from __future__ import annotations

from typing import NamedTuple

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import shown
from carfollow_ros.wiring.perception.frames.frame_ids import (
    looks_fixed,
    looks_like_base,
    looks_optical,
)
from carfollow_ros.wiring.perception.frames.mount_check import contradiction, disagreement
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY, OdometryTrail
from carfollow_ros.wiring.perception.frames.poses import (
    ORIGIN,
    Matrix,
    Pose,
    flattened,
    level_matrix,
)
from carfollow_ros.wiring.perception.frames.transforms import Transforms
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame, UnusableMessage


class PlacedFrame(NamedTuple):
    """A frame in the car's axes. From TF it has a `matrix` too, which may be tilted."""

    pose: Pose
    fixed: bool  # to the ground
    matrix: Matrix | None = None

    def behind(self, distance: float) -> PlacedFrame:
        """Return where a frame on the car was, before the car drove that far."""
        pose = self.pose._replace(x=self.pose.x - distance)
        matrix = None if self.matrix is None else level_matrix(x=-distance) @ self.matrix
        return PlacedFrame(pose, self.fixed, matrix)


class Locator:
    """Give `odometry` and `transforms` their messages. A failure raises `UnrelatedFrame`."""

    def __init__(self, mount: MountSettings, base: str) -> None:
        self.mount = mount
        self.odometry = OdometryTrail()
        self.transforms = Transforms()
        self.warning = ''  # that TF disagrees with `mount`
        self.is_contradicted = False  # so much that the last list or scan was refused
        self.awaits_tf = False  # it has yet to place the sensor, or contradicts `mount`
        self._base = base  # unless the odometry names it
        self._front = mount.front or 0.0

    def reset(self) -> None:
        """Forget the motion, as after a jump in time."""
        self.odometry = OdometryTrail()
        self.transforms.forget_motion()

    def is_base(self, frame: str) -> bool:
        """Tell whether a frame is the car's own."""
        return looks_like_base(frame) or (bool(frame) and frame == self.odometry.base_frame)

    def is_fixed(self, frame: str) -> bool:
        """Tell whether a frame is named as one that stays with the ground."""
        return looks_fixed(frame) or self._is_odometry_frame(frame)

    def find(self, frame: str, stamp: float) -> PlacedFrame:
        """Return a frame that is no sensor's."""
        if self.mount.from_tf:
            return self.by_tf(frame, stamp)
        return self.by_odometry(frame, stamp)

    def find_scanner(self, p: Parameters, frame: str, stamp: float) -> PlacedFrame:
        """Return the frame of a scan or a cloud, which must be the sensor's own."""
        if self.is_fixed(frame):
            raise UnusableMessage(
                f"it is in the fixed frame {shown(frame)}; take the sensor's own topic")
        if self.mount.from_tf:
            return self.by_tf(frame, stamp)
        return self.by_mount(p, frame)

    def by_tf(self, frame: str, stamp: float) -> PlacedFrame:
        """Return a frame as TF has it. It is fixed if it hangs from one that the car moves in."""
        base = self._base_frame()
        matrix, ancestor = self.transforms.find(frame, base, stamp, self.odometry)
        matrix[0, 3] -= self._front  # its shift along x, now from the bumper
        fixed = not self.is_base(ancestor) and (
            self.is_fixed(ancestor) or self.transforms.moves(base, ancestor))
        return PlacedFrame(flattened(matrix), fixed, matrix)

    def by_odometry(self, frame: str, stamp: float, further_remedy: str = '') -> PlacedFrame:
        """Return the base frame, or the odometry's fixed one."""
        fixed = self._is_odometry_frame(frame)
        if not (fixed or self.is_base(frame)):
            raise UnrelatedFrame(f'its frame {shown(frame)} is not related to the car; '
                                 f'{self._remedy()}, or set mount.from_tf{further_remedy}')
        base = self.odometry.at(stamp) if fixed else ORIGIN
        return PlacedFrame(base.ahead(self._front).inverse(), fixed)

    def by_mount(self, p: Parameters, frame: str) -> PlacedFrame:
        """Return the sensor as `mount` has it. Raise `UnusableMessage` if TF contradicts that."""
        mount = self.mount
        if not mount.ignore_tf:
            self._check_mount(p, frame)
        return PlacedFrame(Pose(mount.x, mount.y, mount.yaw), fixed=False)

    def _check_mount(self, p: Parameters, frame: str) -> None:
        """Compare at every message, as TF may come late or be corrected."""
        self.warning = ''
        self.is_contradicted = False
        self.awaits_tf = True
        try:
            sensor = self.by_tf(frame, 0.0)
        except UnrelatedFrame:
            return
        # These prove nothing: a way through a fixed frame has the localiser's errors, a driver may
        # label its data with the base frame, and a camera's axes are not those of `mount`.
        is_doubtful = sensor.fixed or frame == self._base_frame() or looks_optical(frame)
        if not is_doubtful and (fault := contradiction(p, self.mount, frame, sensor.matrix)):
            self.is_contradicted = True
            raise UnusableMessage(fault)
        self.warning = disagreement(p, self.mount, frame, sensor.matrix)
        self.awaits_tf = False

    def _base_frame(self) -> str:
        return self.odometry.base_frame or self._base

    def _is_odometry_frame(self, frame: str) -> bool:
        return bool(frame) and frame == self.odometry.fixed_frame

    def _remedy(self) -> str:
        if frame := self.odometry.fixed_frame:
            return f"publish it in the odometry's frame {shown(frame)} or the car's"
        return f'give ego_speed an Odometry in that frame, with ego_speed.type {ODOMETRY}'
