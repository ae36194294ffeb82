"""The driving modes, and the transitions between them."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import AT_REST, UNDER_WAY
from carfollow_ros.control.parameters import Parameters

CRUISE: Final = 'cruise'
FOLLOW: Final = 'follow'
STOP: Final = 'stop'
HOLD: Final = 'hold'
DRIVE_OFF: Final = 'drive_off'
EMERGENCY: Final = 'emergency'
FAULT: Final = 'fault'
MODES: Final = (CRUISE, FOLLOW, STOP, HOLD, DRIVE_OFF, EMERGENCY, FAULT)

_WALKING_PACE: Final = 2.0  # times `stop_speed`: a drive-off ends there ...
_SLOW_SET_SPEED: Final = 0.5  # ... or at this share of the set speed


def next_mode(p: Parameters, mode: str, ego: Ego, stand: bool, lead_advantage: float) -> str:
    """Return the mode, short of an emergency or a fault.

    `lead_advantage` is by how much the lead asks for less acceleration than cruising does.
    """
    if stand:
        # On a climb the brakes must be on their way before the vehicle stands.
        speed = ego.speed + min(ego.slope, 0.0) * p.actuator_delay
        holds_below = UNDER_WAY if mode == HOLD else AT_REST
        return HOLD if speed < holds_below * p.stop_speed else STOP
    if mode == HOLD:
        return DRIVE_OFF
    walking_pace = min(_WALKING_PACE * p.stop_speed, _SLOW_SET_SPEED * p.set_speed)
    if mode == DRIVE_OFF and (ego.speed < walking_pace or ego.reads_zero):
        return DRIVE_OFF
    hysteresis = -p.comfort_acceleration if mode == FOLLOW else p.comfort_acceleration
    return FOLLOW if lead_advantage > hysteresis else CRUISE
