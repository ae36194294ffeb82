"""May the vehicle drive on automatically, without a `resume`?"""

from __future__ import annotations

from carfollow_ros.control.command import Command
from carfollow_ros.control.reasons import LEAD_VANISHED


def may_resume(command: Command, made_way: bool) -> bool:
    """Only a hold for a lead that vanished close ahead ends by itself.

    It may be under the sensor's minimum range, unless it `made_way`: a scan has seen it leave.
    """
    return made_way and command.reason_record == LEAD_VANISHED
