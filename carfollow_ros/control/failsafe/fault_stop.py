"""How hard to brake for a fault that the law itself cannot see?"""

from __future__ import annotations

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import SHUTTING_DOWN
from carfollow_ros.control.road.modes import FAULT


def fault_command(p: Parameters, last: float) -> Command:
    """Return a command that brakes no less than `last` (m/s²) did, and asks for a takeover."""
    return Command(max(min(last, -p.fault_braking), p.min_acceleration), FAULT, True)


def _braking_after(p: Parameters, command: Command) -> Command:
    """A descent that the law has learnt takes more."""
    descent = max(0.0, -command.terms.integral)  # m/s²; 0 where the law gives no such term
    return fault_command(p, min(command.acceleration, -p.fault_braking - descent))


def stop_for(p: Parameters, command: Command, fault: InputFault) -> Command:
    """Turn the law's command into a stop."""
    braking = _braking_after(p, command)
    stop = command._replace(acceleration=braking.acceleration, mode=FAULT, takeover=True)
    return stop.with_fault(fault)


def last_command(p: Parameters, command: Command) -> Command:
    """Return what follows a command when the controller is about to end."""
    return _braking_after(p, command).explained(SHUTTING_DOWN)
