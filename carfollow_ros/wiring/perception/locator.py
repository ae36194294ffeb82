"""Where is a message's frame, seen from the car? From TF, or from the odometry and `mount`."""

from __future__ import annotations

from contextlib import suppress
from math import atan2, cos, remainder, tau
from typing import NamedTuple

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import shown
from carfollow_ros.wiring.perception import frames
from carfollow_ros.wiring.perception.frames import ODOMETRY, Matrix, Pose, Unrelated, mounted
from carfollow_ros.wiring.perception.object_settings import Mount

_BASE_FRAMES = ('base_link', 'base_footprint')
_ASKEW = 0.05  # rad by which TF and `mount` may differ


class Located(NamedTuple):
    """A frame in the car's axes. From TF it is a `matrix`, which may be tilted."""

    pose: Pose
    fixed: bool  # to the ground
    matrix: Matrix | None = None

    def behind(self, distance: float) -> Located:
        """Return where a frame on the car was, before the car drove that far."""
        matrix = None if self.matrix is None else mounted(-distance, 0.0, 0.0, 0.0) @ self.matrix
        return Located(self.pose._replace(x=self.pose.x - distance), self.fixed, matrix)


def _flat(matrix: Matrix) -> Pose:
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), atan2(matrix[1, 0], matrix[0, 0]))


class Locator:
    """Give `odometry` and `transforms` their messages. What cannot be placed raises `Unrelated`."""

    def __init__(self, mount: Mount, base: str) -> None:
        self._mount, self._base = mount, base
        self.odometry, self.transforms = frames.Odometry(), frames.Transforms()
        self.disagreement: str | None = None  # of TF with `mount`; `None` until they are compared

    def reset(self) -> None:
        """Forget the motion, as after a jump in time."""
        self.odometry = frames.Odometry()
        self.transforms.forget_motion()

    def is_base(self, frame: str) -> bool:
        """Tell whether a frame is the car's own."""
        return bool(frame) and (frame == self.odometry.base
                                or frame.rpartition('/')[2] in _BASE_FRAMES)

    def is_fixed(self, frame: str) -> bool:
        """Tell whether a frame is named as one that stays with the ground."""
        return frames.looks_fixed(frame) or (bool(frame) and frame == self.odometry.fixed)

    def find(self, frame: str, stamp: float) -> Located:
        """Return a frame that is no sensor's."""
        return (self.by_tf if self._mount.from_tf else self.by_odometry)(frame, stamp)

    def by_tf(self, frame: str, stamp: float) -> Located:
        """Return a frame as TF has it. It is fixed if it hangs from one that the car moves in."""
        base = self.odometry.base or self._base
        matrix, top = self.transforms.find(frame, base, stamp)
        matrix[0, 3] -= self._mount.front or 0.0
        fixed = not self.is_base(top) and (self.is_fixed(top) or self.transforms.moves(base, top))
        return Located(_flat(matrix), fixed, matrix)

    def by_odometry(self, frame: str, stamp: float, otherwise: str = '') -> Located:
        """Return the base frame, or the odometry's fixed one."""
        fixed, odometry = bool(frame) and frame == self.odometry.fixed, self.odometry
        if not (fixed or self.is_base(frame)):
            remedy = (f"publish it in the odometry's frame {shown(odometry.fixed)} or the car's"
                      if odometry.fixed else
                      f'give ego_speed an Odometry in that frame, with ego_speed.type {ODOMETRY}')
            raise Unrelated(f'its frame {shown(frame)} is not related to the car; {remedy}, or set '
                            f'mount.from_tf{otherwise}')
        base = odometry.at(stamp) if fixed else Pose(0.0, 0.0, 0.0)
        return Located(base.ahead(self._mount.front or 0.0).inverse(), fixed)

    def by_mount(self, p: Parameters, frame: str) -> Located:
        """Return the sensor as `mount` has it, and compare that with TF once TF knows it."""
        mount = self._mount
        if self.disagreement is None:
            with suppress(Unrelated):
                self.disagreement = self._compare(p, frame, self.by_tf(frame, 0.0).matrix)
        return Located(Pose(mount.x, mount.y, mount.yaw), False)

    def _compare(self, p: Parameters, frame: str, matrix: Matrix) -> str:
        mount, (x, y, yaw) = self._mount, _flat(matrix)
        found = ['is upside down or tilted'] if matrix[2, 2] < cos(4.0 * _ASKEW) else []
        if abs(remainder(yaw - mount.yaw, tau)) > _ASKEW:
            found.append(f'has a yaw of {yaw:.2f}, not {mount.yaw:g}')
        for name, value, given in [('x', x, mount.x), ('y', y, mount.y)][mount.front is None:]:
            if abs(value - given) > p.gap_epsilon:
                found.append(f'has {name} at {value:.2f}, not {given:g}')
        return (f'TF disagrees with mount: {shown(frame)} {" and ".join(found)}; correct mount, '
                'or set mount.from_tf') if found else ''
