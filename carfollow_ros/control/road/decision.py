"""What the planner hands to shaping."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.command import Terms
from carfollow_ros.control.ego.state import Intent
from carfollow_ros.control.reasons import Reason

VALID_FOR: Final = 0.05  # s for which a `calm` decision is reused without new sensor data
_NO_TERMS: Final = Terms()


class Decision:
    """Accelerations are in m/s²."""

    def __init__(self, mode: str, desired: float, ceiling: float) -> None:
        self.mode = mode  # as it would be without a fault
        self.desired = desired  # of the vehicle's motion
        self.ceiling = ceiling  # of the guard, on the command
        self.intent = Intent(0.0, False)
        self.calm = False  # not even full throttle for `VALID_FOR` would trigger the guard
        self.takeover = False
        self.warning = False
        self.reason: Reason | None = None
        self.terms = _NO_TERMS
