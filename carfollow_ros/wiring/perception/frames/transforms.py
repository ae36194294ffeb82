"""Where does one frame lie in another at a given time, by `/tf` and `/tf_static`?"""

from __future__ import annotations

from bisect import bisect_left
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import shown
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of
from carfollow_ros.wiring.perception.frames.poses import Matrix, rigid
from carfollow_ros.wiring.perception.frames.time_limits import CARRIED_ON, KEPT
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame

TF = 'tf2_msgs/msg/TFMessage'
_HELD_BEFORE = KEPT / 2  # s before its oldest pose, for which a frame is taken to have had that one
_HELD_PERIODS = 2.0  # of its own, for which a slow frame keeps its last pose; one may be lost


class _Offset(NamedTuple):
    """A frame's pose in its parent."""

    shift: tuple[float, float, float]
    quaternion: tuple[float, float, float, float]  # x, y, z and w


class _ChildFrame:
    """A frame's recent poses in its parent. A stamp of zero makes it static."""

    def __init__(self, parent: str, stamp: float, offset: _Offset) -> None:
        self.parent = parent
        self.is_static = not stamp
        self._stamps = [stamp]
        self._offsets = [offset]

    @property
    def last_stamp(self) -> float:
        return self._stamps[-1]

    def add(self, stamp: float, offset: _Offset) -> None:
        """Take a newer pose. Two are kept however old, as they tell a slow frame's period."""
        self._stamps.append(stamp)
        self._offsets.append(offset)
        while len(self._stamps) > 2 and stamp - self._stamps[0] > KEPT:
            del self._stamps[0]
            del self._offsets[0]

    def at(self, stamp: float) -> Matrix | None:
        """Interpolate. A quick frame is carried on a little, and a slow one held for a while."""
        if self.is_static or not stamp:
            return rigid(*self._offsets[-1])
        stamps = self._stamps
        later = min(max(bisect_left(stamps, stamp), 1), len(stamps) - 1)
        earlier = max(later - 1, 0)
        period = stamps[later] - stamps[earlier]
        valid_from = stamps[0] - _HELD_BEFORE
        valid_until = stamps[-1] + max(CARRIED_ON, _HELD_PERIODS * period)
        if not valid_from < stamp < valid_until:
            return None
        share = max((stamp - stamps[earlier]) / period, 0.0) if period else 0.0
        if period >= CARRIED_ON:
            share = min(share, 1.0)
        return _blended(self._offsets[earlier], self._offsets[later], share)


def _blended(before: _Offset, after: _Offset, share: float) -> Matrix:
    """Return the pose that lies a share of the way from one to the other."""
    def between(first: tuple[float, ...], second: tuple[float, ...]) -> list[float]:
        return [a + share * (b - a) for a, b in zip(first, second)]

    quaternion: tuple[float, ...] = after.quaternion
    if np.dot(before.quaternion, quaternion) < 0.0:  # both signs of a quaternion are one turn
        quaternion = tuple(-part for part in quaternion)
    return rigid(between(before.shift, after.shift), between(before.quaternion, quaternion))


class Relation(NamedTuple):
    """How one frame lies in another."""

    matrix: Matrix
    ancestor: str  # the nearest frame that both hang from


class Transforms:
    """The tree of frames."""

    def __init__(self) -> None:
        self._children: dict[str, _ChildFrame] = {}

    def forget_motion(self) -> None:
        """Keep only the static transforms, which may never come again."""
        self._children = {name: child for name, child in self._children.items() if child.is_static}

    def take(self, message: Any, static: bool) -> None:
        """Remember the transforms of a TFMessage, except bad ones."""
        for item in message.transforms:
            at = item.transform.translation
            q = item.transform.rotation
            offset = _Offset((at.x, at.y, at.z), (q.x, q.y, q.z, q.w))
            if isfinite(sum(offset.shift + offset.quaternion)) and any(offset.quaternion):
                stamp = 0.0 if static else stamp_of(item) or 0.0
                self._add(item.child_frame_id.lstrip('/'), frame_of(item), stamp, offset)

    def _add(self, name: str, parent: str, stamp: float, offset: _Offset) -> None:
        child = self._children.get(name)
        if child and child.parent == parent and stamp and not child.is_static:
            if stamp > child.last_stamp:
                child.add(stamp, offset)
                return
            if child.last_stamp - stamp < CARRIED_ON:  # sent twice, or out of turn
                return
        self._children[name] = _ChildFrame(parent, stamp, offset)

    def find(self, frame: str, base: str, stamp: float) -> Relation:
        """Return how a frame lies in `base` at a stamp."""
        problem = f'TF has no transform from {shown(frame)} to {shown(base)}'
        above_base = self._chain(base)
        ancestor = next((name for name in self._chain(frame) if name in above_base), None)
        if ancestor is None:
            raise UnrelatedFrame(
                f'{problem}; publish one, or clear mount.from_tf; if the stack keeps TF in its '
                'namespace, as Nav2 does, remap /tf:=tf and /tf_static:=tf_static')

        def in_ancestor(start: str) -> Matrix:
            matrix = np.eye(4)
            for name in self._chain_below(start, ancestor):
                step = self._children[name].at(stamp)
                if step is None:
                    raise UnrelatedFrame(f'{problem} at its stamp; check that {shown(name)} is '
                                         'still published, and by the same clock')
                matrix = step @ matrix
            return matrix

        frame_matrix = in_ancestor(frame)
        base_matrix = in_ancestor(base)
        return Relation(np.linalg.solve(base_matrix, frame_matrix), ancestor)

    def moves(self, frame: str, ancestor: str) -> bool:
        """Tell whether any transform between the two is not static."""
        chain = self._chain_below(frame, ancestor)
        return not all(self._children[name].is_static for name in chain)

    def _chain(self, frame: str) -> list[str]:
        """Return a frame and its ancestors. A loop ends it."""
        chain = [frame]
        while (child := self._children.get(chain[-1])) and child.parent not in chain:
            chain.append(child.parent)
        return chain

    def _chain_below(self, frame: str, ancestor: str) -> list[str]:
        chain = self._chain(frame)
        return chain[:chain.index(ancestor)]
