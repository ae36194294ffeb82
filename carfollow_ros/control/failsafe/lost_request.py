"""Has a moving car lost the planner that steers it?"""

from __future__ import annotations

from carfollow_ros.control.faults import InputFault, request_lost
from carfollow_ros.control.parameters import Parameters


class LostRequest:
    """The fault lasts until a request comes again, also once the car stands.

    It is for vehicles that take an acceleration or pedals. One that takes a speed just stops.
    """

    def __init__(self) -> None:
        self.fault: InputFault | None = None

    def take(self, p: Parameters, trouble: str, speed: float) -> None:
        """Take what is wrong with the request, which is empty for a good one."""
        if not trouble:
            self.fault = None
        elif abs(speed) > p.stop_speed:
            self.fault = request_lost(trouble)
