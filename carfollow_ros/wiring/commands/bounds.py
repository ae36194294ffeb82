"""Apply `speed_limit` to a request that the law does not cap."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from carfollow_ros.control.kinematics import clamp


def within_limit(asked: Mapping[str, Any], speed: float, limit: float) -> dict[str, Any]:
    """Return a request's quantities, for a vehicle at a speed. Braking is never taken away.

    That is a request that reverses, or that is relayed while the node is not engaged.
    """
    bounded = dict(asked)
    if 'speed' in asked:
        bounded['speed'] = clamp(asked['speed'], -limit, limit)
    if abs(speed) < limit:
        return bounded
    if 'throttle' in asked:
        bounded['throttle'] = 0.0
    if 'acceleration' in asked and speed >= 0.0:  # stacks differ on its sign in reverse gear
        bounded['acceleration'] = min(asked['acceleration'], 0.0)
    return bounded
