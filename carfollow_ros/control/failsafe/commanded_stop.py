"""How to stop and hold while `stop_input` says so? It is no fault, so nobody need take over."""

from __future__ import annotations

from carfollow_ros.control.command import Command
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road.modes import HOLD, STOP


def stop_as_told(p: Parameters, command: Command, speed: float, reason: Reason) -> Command:
    """Brake at `fault_braking`, or as the law does if that is harder. A takeover still stands."""
    at_rest = abs(speed) < AT_REST * p.stop_speed
    # The brakes also carry a descent that the law has learnt and, at rest, a climb.
    compensation = command.terms.integral  # m/s², positive on a climb; NaN where there is none
    slope = max(0.0, abs(compensation) if at_rest else -compensation)
    braking = max(min(command.acceleration, -p.fault_braking - slope), p.min_acceleration)
    if command.takeover:
        return command._replace(acceleration=braking)
    return command._replace(acceleration=braking, mode=HOLD if at_rest else STOP).explained(reason)
