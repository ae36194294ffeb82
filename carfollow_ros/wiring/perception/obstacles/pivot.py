"""Has a turn on the spot left the vehicle facing a clear path?"""

from __future__ import annotations

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.perception.own_motion import Motion

_LEAST_YAW_RATE = 0.05  # rad/s; a standing vehicle's gyro may read less


def is_pivot(p: Parameters, motion: Motion) -> bool:
    """Tell whether the vehicle is turning on the spot."""
    return abs(motion.speed) < p.stop_speed and abs(motion.yaw_rate) > _LEAST_YAW_RATE


class PivotWatch:
    """What the vehicle turns away from leaves the corridor as if it had vanished.

    It may turn back, so the path counts only once the vehicle is asked to drive along it.
    """

    def __init__(self) -> None:
        self._has_turned = False  # since it last drove

    def is_leaving(self, p: Parameters, motion: Motion) -> bool:
        """Take a scan's motion, and tell whether it is about to drive off after such a turn."""
        if is_pivot(p, motion):
            self._has_turned = True
        elif abs(motion.speed) >= p.stop_speed:
            self._has_turned = False
        return self._has_turned and motion.is_asked_forwards
