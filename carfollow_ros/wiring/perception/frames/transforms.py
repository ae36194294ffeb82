"""Where does one frame lie in another at a given time, by `/tf` and `/tf_static`?"""

from __future__ import annotations

from collections import OrderedDict
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import shown
from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.extrapolation import car_in_parent, frame_in_parent
from carfollow_ros.wiring.perception.frames.frame_ids import frame_of, looks_fixed, looks_on_car
from carfollow_ros.wiring.perception.frames.link import Link, Sample
from carfollow_ros.wiring.perception.frames.odometry import OdometryTrail
from carfollow_ros.wiring.perception.frames.poses import Matrix
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame

TF = 'tf2_msgs/msg/TFMessage'
_MOST_FRAMES = 1000  # static ones, and as many that move; a tracker may name one for each object


class Relation(NamedTuple):
    """How one frame lies in another."""

    matrix: Matrix
    ancestor: str  # the nearest frame that both hang from


class Transforms:
    """The tree of frames. Of too many, it forgets the one least recently published or used."""

    def __init__(self) -> None:
        self._static: OrderedDict[str, Link] = OrderedDict()  # by the child's name, as is the next
        self._moving: OrderedDict[str, Link] = OrderedDict()

    def forget_motion(self) -> None:
        """Keep only the static transforms, which may never come again."""
        self._moving.clear()

    def take(self, message: Any, static: bool) -> None:
        """Remember the transforms of a TFMessage, except bad ones. One with no stamp is static."""
        for item in message.transforms:
            name = item.child_frame_id.lstrip('/')
            parent = frame_of(item)
            at = item.transform.translation
            q = item.transform.rotation
            shift = (at.x, at.y, at.z)
            quaternion = (q.x, q.y, q.z, q.w)
            joins_two_frames = name and parent and name != parent
            if joins_two_frames and isfinite(sum(shift + quaternion)) and any(quaternion):
                stamp = 0.0 if static else stamp_of(item) or 0.0
                self._add(name, parent, Sample(stamp, shift, quaternion))

    def find(self, frame: str, base: str, stamp: float,
             odometry: OdometryTrail | None = None) -> Relation:
        """Return how a frame lies in the car's `base` at a stamp; the newest for one of zero."""
        problem = f'TF has no transform from {shown(frame)} to {shown(base)}'
        above_base = self._chain(base)
        ancestor = next((name for name in self._chain(frame) if name in above_base), None)
        if ancestor is None:
            raise UnrelatedFrame(
                f'{problem}; publish one, or clear mount.from_tf; if the stack keeps TF in its '
                'namespace, as Nav2 does, remap /tf:=tf and /tf_static:=tf_static')
        driven = self._driven_frame(above_base)

        def in_ancestor(start: str) -> Matrix:
            matrix: Matrix = np.eye(4)
            for name in self._chain_below(start, ancestor):
                link = self._links_of(name)[name]
                if name in self._static or not stamp:
                    matrix = link.nearest(0.0).matrix @ matrix
                elif name == driven:
                    matrix = car_in_parent(link, matrix, stamp, odometry or OdometryTrail())
                else:
                    step = frame_in_parent(name, link, stamp)
                    matrix = None if step is None else step @ matrix
                if matrix is None:
                    raise UnrelatedFrame(f'{problem} at its stamp; check that {shown(name)} is '
                                         'still published, often enough and by the same clock')
            return matrix

        frame_matrix = in_ancestor(frame)
        base_matrix = in_ancestor(base)
        return Relation(np.linalg.solve(base_matrix, frame_matrix), ancestor)

    def moves(self, frame: str, ancestor: str) -> bool:
        """Tell whether any transform between the two is not static."""
        return any(name in self._moving for name in self._chain_below(frame, ancestor))

    def _add(self, name: str, parent: str, sample: Sample) -> None:
        self._static.pop(name, None)
        link = self._moving.pop(name, None)
        if link and link.parent == parent and sample.stamp:
            link.add(sample)
        else:
            link = Link(parent, sample)
        links = self._moving if sample.stamp else self._static
        links[name] = link
        if len(links) > _MOST_FRAMES:
            links.popitem(last=False)

    def _links_of(self, name: str) -> OrderedDict[str, Link]:
        return self._static if name in self._static else self._moving

    def _driven_frame(self, above_base: list[str]) -> str | None:
        """Return the child of the link that moves the car over the ground."""
        for name in above_base:
            link = self._moving.get(name)
            if link and not looks_on_car(link.parent) and not looks_fixed(name):
                return name
        return None

    def _chain(self, frame: str) -> list[str]:
        """Return a frame and its ancestors, and note that they are in use. A loop ends it."""
        chain = []
        while frame not in chain:
            chain.append(frame)
            links = self._links_of(frame)
            if frame in links:
                links.move_to_end(frame)
                frame = links[frame].parent
        return chain

    def _chain_below(self, frame: str, ancestor: str) -> list[str]:
        chain = self._chain(frame)
        return chain[:chain.index(ancestor)]
