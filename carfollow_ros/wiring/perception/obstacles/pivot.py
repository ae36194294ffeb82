"""Has a turn on the spot left the vehicle facing a clear path?"""

from __future__ import annotations

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.perception.own_motion import Motion

_LEAST_YAW_RATE = 0.05  # rad/s; a standing vehicle's gyro may read less


class PivotWatch:
    """What the vehicle turns away from leaves the corridor as if it had vanished.

    It may turn back, so the path counts only once the vehicle is asked to drive along it.
    """

    def __init__(self) -> None:
        self._has_turned = False  # since it last drove

    def is_leaving(self, p: Parameters, motion: Motion) -> bool:
        """Take a scan's motion, and tell whether it is about to drive off after such a turn."""
        if not abs(motion.speed) < p.stop_speed:
            self._has_turned = False
        elif abs(motion.yaw_rate) > _LEAST_YAW_RATE:
            self._has_turned = True
        return self._has_turned and motion.is_asked_forwards
