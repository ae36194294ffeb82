"""Is the planner's request missing, and has a moving car so lost what steers it?"""

from __future__ import annotations

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import InputFault, request_lost
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason, no_request


class LostRequest:
    """The fault lasts until a request comes again, also once the car stands.

    A vehicle that takes a speed, or that stands already, is just held, with a reason.
    """

    def __init__(self) -> None:
        self.fault: InputFault | None = None
        self._reason: Reason | None = None

    def take(self, p: Parameters, topic: str, trouble: str, speed: float, by_speed: bool) -> None:
        """Take what is wrong with the request on a topic, which is empty for a good one."""
        if not trouble:
            self.fault = None
            self._reason = None
            return
        self._reason = no_request(topic, trouble)
        if not by_speed and abs(speed) > p.stop_speed:
            self.fault = request_lost(trouble)

    def explain(self, command: Command) -> Command:
        """Give a missing request as the reason, unless the law's own asks something of a person."""
        own = command.reason_record
        if self._reason is None or command.takeover or (own is not None and own.needs_resume):
            return command
        return command.explained(self._reason)
