"""Which behaviour is in charge. Each change of mode has its own way back, for hysteresis."""

from __future__ import annotations

from math import inf, sqrt

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead_filter import LeadFilter

CRUISE, FOLLOW, STOP, HOLD, DRIVE_OFF, EMERGENCY, FAULT = (
    'cruise', 'follow', 'stop', 'hold', 'drive_off', 'emergency', 'fault')

# As multiples of `stop_speed`:
AT_REST = 0.2  # the car stands
_LEAD_STANDS, _LEAD_MOVES = 0.2, 0.5
_GAP_OPENED = 3.0  # k2 times a spare gap that is worth moving up for
UNDER_WAY = 4.0  # faster than this, the car neither stops nor stands
CALM = 0.6  # an emergency ends at this share of the braking that began it
_LABEL_BAND = 0.35  # m/s² by which cruising or following must win, to take over from the other


def moves_off(p: Parameters, lead: LeadFilter) -> bool:
    """Tell whether a lead is surely moving."""
    beyond = lead.speed - _LEAD_MOVES * p.stop_speed
    return beyond > 0.0 and beyond * beyond > 4.0 * lead.p_vv  # by two deviations of the estimate


def must_stand(p: Parameters, mode: str, speed: float, lead: LeadFilter,
               desired_speed: float) -> bool:
    """Tell whether to stop, or stay stopped, behind a lead."""
    unit = p.stop_speed
    if mode is HOLD or mode is STOP or (speed < AT_REST * unit and mode in (FAULT, EMERGENCY)):
        # From the gap alone: the desired speed leans on a prediction, which is noisier.
        opened = p.k2 * (lead.gap - 2.0 * sqrt(lead.p_gg) - p.standstill_gap) > _GAP_OPENED * unit
        return not (opened or (moves_off(p, lead) and desired_speed > 0.0))
    return lead.speed < _LEAD_STANDS * unit and desired_speed < unit


def next_mode(p: Parameters, mode: str, speed: float, urgency: float, stand: bool,
              lead_advantage: float) -> str:
    """Return the mode while the inputs work.

    `urgency` is needed over ordinary braking, and infinite for a lead too close to measure.
    `lead_advantage` is by how much the lead asks for less acceleration than cruising does.
    """
    at_rest = speed < AT_REST * p.stop_speed
    if urgency > (CALM if mode is EMERGENCY else 1.0) and (not at_rest or urgency == inf):
        return EMERGENCY
    if stand:
        return HOLD if at_rest or (mode is HOLD and speed < UNDER_WAY * p.stop_speed) else STOP
    if mode is HOLD or (mode is DRIVE_OFF and speed < min(2 * p.stop_speed, p.set_speed / 2)):
        return DRIVE_OFF
    return FOLLOW if lead_advantage > (-_LABEL_BAND if mode is FOLLOW else _LABEL_BAND) else CRUISE
