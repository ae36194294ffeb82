"""Which behaviour is in charge. Each change of mode has its own way back, for hysteresis."""

from __future__ import annotations

from math import sqrt
from typing import Final

from carfollow_ros.control.health.speedometer import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.lead import Lead

CRUISE: Final = 'cruise'
FOLLOW: Final = 'follow'
STOP: Final = 'stop'
HOLD: Final = 'hold'
DRIVE_OFF: Final = 'drive_off'
EMERGENCY: Final = 'emergency'
FAULT: Final = 'fault'

# As multiples of `stop_speed`:
_LEAD_MOVES: Final = 0.5
_GAP_OPENED: Final = 3.0  # k2 times a spare gap that is worth moving up for
UNDER_WAY: Final = 4.0  # faster than this, the car neither stops nor stands
_GETTING_GOING: Final = 0.3  # s of a lead's acceleration that count as speed
_LABEL_BAND: Final = 0.35  # m/s² by which cruising or following must win, to take over


def moves_off(p: Parameters, lead: Lead) -> bool:
    """Tell whether a lead is surely moving: it is getting going, or has crept for a while."""
    deviation = sqrt(lead.speed_variance)
    soon = lead.speed + min(_GETTING_GOING * max(lead.acceleration, 0.0), lead.speed)
    return (soon > max(_LEAD_MOVES * p.stop_speed + 3.0 * deviation, 6.0 * deviation)
            or min(lead.speed, lead.pace) > AT_REST * p.stop_speed + 2.0 * deviation)


def must_stand(p: Parameters, mode: str, speed: float, lead: Lead, desired_speed: float) -> bool:
    """Tell whether to stop, or stay stopped, behind a lead."""
    unit = p.stop_speed
    if mode in (HOLD, STOP) or (speed < AT_REST * unit and mode in (FAULT, EMERGENCY)):
        # From the gap alone: the desired speed leans on a prediction, which is noisier.
        spare = lead.gap - 2.0 * sqrt(max(lead.gap_variance, 0.0)) - p.standstill_gap
        opened = p.k2 * spare > _GAP_OPENED * unit
        return not (opened or (moves_off(p, lead) and desired_speed > 0.0))
    # One low estimate does not stop the car behind a lead that has been creeping along.
    creeps = (lead.pace > AT_REST * unit + 0.7 * sqrt(lead.speed_variance)
              and lead.sustained > -0.5 * p.comfort_acceleration)
    return lead.speed < AT_REST * unit and not creeps and desired_speed < unit


def next_mode(p: Parameters, mode: str, speed: float, stand: bool, lead_advantage: float) -> str:
    """Return the mode, short of an emergency or a fault.

    `lead_advantage` is by how much the lead asks for less acceleration than cruising does.
    """
    if stand:
        stays = speed < (UNDER_WAY if mode == HOLD else AT_REST) * p.stop_speed
        return HOLD if stays else STOP
    if mode == HOLD or (mode == DRIVE_OFF and speed < min(2.0 * p.stop_speed, p.set_speed / 2.0)):
        return DRIVE_OFF
    return FOLLOW if lead_advantage > (-_LABEL_BAND if mode == FOLLOW else _LABEL_BAND) else CRUISE
