"""Is an obstacle a standing surface that the steering has just swung the corridor along?

Steering slides the place where the corridor meets a wall, which would pass for the wall's speed.
So does a turn on the spot, or in reverse.
"""

from __future__ import annotations

import numpy as np

from carfollow_ros.control.scan.dimensions import ROUGHNESS, STRIDE, neighbourhood
from carfollow_ros.wiring.perception.obstacles.scan_history import ScanHistory

_LEAST_SWING = ROUGHNESS / 2  # m to the side; a smaller one is lost in a surface's roughness
_SURROUNDINGS = 2.0 * STRIDE  # m within which a wide surface must go on
_MOVING = 0.2  # of a thing's returns must have left their place; half of a person's do


def is_swept(history: ScanHistory, point: complex, spacing: float) -> bool:
    """Judge a point of the last scan, as x + iy from the axle, with beams `spacing` m apart."""
    if history.swing(abs(point)) < _LEAST_SWING:
        return False
    away = np.abs(history.points - point)
    is_wider_than_legs = ((away > STRIDE) & (away < _SURROUNDINGS)).any()
    if not is_wider_than_legs:
        return False
    moved = history.moved(history.points, point, neighbourhood(spacing))
    return bool(len(moved) and moved.mean() < _MOVING)
