"""Poses in the plane, and their matrices in space."""

from __future__ import annotations

from collections.abc import Sequence
from math import atan2, cos, sin
from typing import Any, NamedTuple

import numpy as np

Matrix = Any  # 4 by 4; it takes a point from a frame into the one that the frame lies in
Points = list[tuple[float, float]]  # x and y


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
        x, y = Pose(0.0, 0.0, -self.heading).outward(-self.x, -self.y)
        return Pose(x, y, -self.heading)

    def ahead(self, distance: float) -> Pose:
        """Return the pose that lies further along the heading."""
        x, y = self.outward(distance, 0.0)
        return Pose(x, y, self.heading)


ORIGIN = Pose(0.0, 0.0, 0.0)


def heading_of(q: Any) -> float:
    """Return the heading of a Quaternion message, whatever its length."""
    return atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def rigid(shift: Sequence[float], quaternion: Sequence[float]) -> Matrix:
    """Return the matrix of a shift and a quaternion of any length; one of none is no turn."""
    x, y, z = shift
    qx, qy, qz, qw = quaternion
    s = 2.0 / (qx * qx + qy * qy + qz * qz + qw * qw or 1.0)
    return np.array([
        [1 - s * (qy * qy + qz * qz), s * (qx * qy - qz * qw), s * (qx * qz + qy * qw), x],
        [s * (qx * qy + qz * qw), 1 - s * (qx * qx + qz * qz), s * (qy * qz - qx * qw), y],
        [s * (qx * qz - qy * qw), s * (qy * qz + qx * qw), 1 - s * (qx * qx + qy * qy), z],
        [0.0, 0.0, 0.0, 1.0]])


def level_matrix(x: float = 0.0, y: float = 0.0, z: float = 0.0, yaw: float = 0.0) -> Matrix:
    """Return the matrix of a frame that is not tilted."""
    return rigid((x, y, z), (0.0, 0.0, sin(yaw / 2), cos(yaw / 2)))


def flattened(matrix: Matrix) -> Pose:
    """Return a frame's pose as seen from above."""
    return Pose(float(matrix[0, 3]), float(matrix[1, 3]), atan2(matrix[1, 0], matrix[0, 0]))


def uprightness(matrix: Matrix) -> float:
    """Return the cosine of a frame's tilt: 1 if it is level, -1 if it is upside down."""
    return float(matrix[2, 2])
