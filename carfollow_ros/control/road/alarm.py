"""Trigger automatic emergency braking (AEB) when ordinary braking cannot keep `minimum_gap`.

The need must persist, unless the guard finds that there is no time to wait. Time in which the
track coasts, or its ranges contradict the estimate, does not count.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.demand import Demand

_PERSISTENCE: Final = 1.9  # times `confirm_time`; a false range rate swings back within 0.3 s
_RELEASE: Final = 0.6  # an emergency ends at this share of the braking that began it


class Alarm:
    """Raised while ordinary braking is not enough."""

    def __init__(self) -> None:
        self._raised = False
        self._evidence = 0.0  # s for which a target in sight has needed more than ordinary braking

    def step(self, p: Parameters, dt: float, demand: Demand) -> bool:
        """Take a step's demand, and tell whether the alarm is raised."""
        target = demand.pressing
        if target is None or demand.need <= demand.ordinary:
            self._evidence = 0.0
        elif not (target.track.coasting or target.motion.disputed):
            self._evidence += dt
        if self._raised:
            lasts = demand.need > _RELEASE * demand.ordinary
        else:
            lasts = self._evidence > _PERSISTENCE * p.confirm_time
        self._raised = lasts or demand.no_time or demand.ceiling < -demand.ordinary
        return self._raised
