"""The tree of `/tf` and `/tf_static`, from rclpy or rosbags messages. It needs no tf2 library."""

from __future__ import annotations

from bisect import bisect_left
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import shown
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames import KEPT, REACH, Unrelated, frame_of

TF = 'tf2_msgs/msg/TFMessage'
Matrix = Any  # 4 by 4; it takes a point from a frame into the one that the frame lies in


def rigid(x: float, y: float, z: float, qx: float, qy: float, qz: float, qw: float) -> Matrix:
    """Return the matrix of a shift and a quaternion of any length; one of none is no turn."""
    s = 2.0 / (qx * qx + qy * qy + qz * qz + qw * qw or 1.0)
    return np.array([
        [1 - s * (qy * qy + qz * qz), s * (qx * qy - qz * qw), s * (qx * qz + qy * qw), x],
        [s * (qx * qy + qz * qw), 1 - s * (qx * qx + qz * qz), s * (qy * qz - qx * qw), y],
        [s * (qx * qz - qy * qw), s * (qy * qz + qx * qw), 1 - s * (qx * qx + qy * qy), z],
        [0.0, 0.0, 0.0, 1.0]])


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
