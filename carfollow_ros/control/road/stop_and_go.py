"""Behind a slow lead: stop, stay stopped, or go?"""

from __future__ import annotations

from math import sqrt
from typing import Final

from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import EMERGENCY, FAULT, HOLD, STOP
from carfollow_ros.control.selection.target import Target

# Multiples of `stop_speed`:
_LEAD_MOVES: Final = 0.5
_GAP_OPENED: Final = 3.0  # k2 times a spare gap that is worth moving up for

# Standard deviations by which an estimate must clear its threshold:
_CLEARLY: Final = 3.0  # a speed of this moment
_CLEAR_OF_ZERO: Final = 6.0  # the same against rest, as a long wait gives noise many tries
_ON_AVERAGE: Final = 2.0  # a mean speed, or a gap
_STILL: Final = 0.7  # a mean speed that is already being followed

_RANGE_JITTER: Final = 0.4  # 1/s; times `range_noise`, an offset of the rate that noise may cause
_GETTING_GOING: Final = 0.3  # s of a lead's acceleration that count as speed
_STOPPING: Final = 0.5  # of `comfort_acceleration`; a creeping lead that slows by more is stopping


def _offset(p: Parameters, lead: Target) -> float:
    """Return the part of a lead's speed that its range clearly does not confirm (m/s)."""
    offset = lead.motion.rate_offset
    return offset if offset > _RANGE_JITTER * p.range_noise else 0.0


def moves_off(p: Parameters, lead: Target) -> bool:
    """Tell whether a lead is surely moving: it is getting going, or has crept for a while."""
    deviation = sqrt(lead.motion.speed_variance)
    offset = _offset(p, lead)
    speed = lead.speed - offset
    soon = speed + min(_GETTING_GOING * max(lead.motion.acceleration, 0.0), speed)
    if soon > max(_LEAD_MOVES * p.stop_speed + _CLEARLY * deviation, _CLEAR_OF_ZERO * deviation):
        return True
    return min(speed, lead.mean_speed - offset) > AT_REST * p.stop_speed + _ON_AVERAGE * deviation


def must_stand(p: Parameters, mode: str, speed: float, lead: Target, desired_speed: float) -> bool:
    """Tell whether to stop, or stay stopped, behind a lead."""
    at_rest = AT_REST * p.stop_speed
    if mode in (HOLD, STOP) or (speed < at_rest and mode in (FAULT, EMERGENCY)):
        # From the gap alone: the desired speed leans on a prediction, which is noisier.
        uncertainty = _ON_AVERAGE * sqrt(max(lead.motion.gap_variance, 0.0))
        opened = p.k2 * (lead.gap - uncertainty - p.standstill_gap) > _GAP_OPENED * p.stop_speed
        return not (opened or (moves_off(p, lead) and desired_speed > 0.0))
    # One low estimate does not stop the vehicle behind a lead that has been creeping along.
    offset = _offset(p, lead)
    creeps = (lead.mean_speed - offset > at_rest + _STILL * sqrt(lead.motion.speed_variance)
              and lead.motion.sustained > -_STOPPING * p.comfort_acceleration)
    return lead.speed - offset < at_rest and not creeps and desired_speed < p.stop_speed
