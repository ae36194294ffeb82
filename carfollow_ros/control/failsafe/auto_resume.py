"""May the vehicle drive on without a `resume`, and does a `resume` vouch for the path?"""

from __future__ import annotations

from carfollow_ros.control.command import Command
from carfollow_ros.control.reasons import LEAD_VANISHED


def may_resume(command: Command, made_way: bool) -> bool:
    """Only a hold for a lead that vanished close ahead ends by itself.

    It may be under the sensor's minimum range, unless it `made_way`: a scan has seen it leave.
    """
    return made_way and command.reason_record == LEAD_VANISHED


class BlindZoneHold:
    """A hold that began while disengaged was never published, so engaging must not end it."""

    def __init__(self) -> None:
        self.is_untold = False
        self._is_holding = False

    def take(self, command: Command, is_published: bool) -> None:
        """Take what the law made of a step."""
        was_holding = self._is_holding
        self._is_holding = command.reason_record == LEAD_VANISHED
        if is_published or not self._is_holding:
            self.is_untold = False
        elif not was_holding:
            self.is_untold = True
