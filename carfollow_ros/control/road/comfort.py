"""Comfort: what would a good driver do? Each function returns an acceleration (m/s²).

For a lead it is the paper's command, bounded by the necessary and the sufficient braking.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import clamp, needed_braking
from carfollow_ros.control.paper.shaping import wrapper
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.elastic_gap import loosened
from carfollow_ros.control.road.guard import LEAST_ROOM
from carfollow_ros.control.road.prediction import Prediction
from carfollow_ros.control.selection.target import Target

_TAPER: Final = 0.3  # of the standstill gap is held in reserve, and given up as the vehicle slows
_LAST_SHARE: Final = 0.4  # of the room is always there to plan in
_KEPT_TIME_GAP: Final = 0.5  # of `time_headway`; braking that keeps this much is enough
_KEPT_IN_A_STOP: Final = 0.25  # of that, behind a lead that brakes gently
_EASY_SHARE: Final = 0.5  # of full braking leaves enough in reserve for brakes that have faded
_SOFT_OPENING: Final = 0.5  # of `gentle_braking` is left out when a short gap is opened softly
_DEEP_INSIDE: Final = 0.5  # of the standstill gap; this far inside it, all gentle braking is added
_HOLD_GAIN: Final = 2.0  # 1/s; acts against a vehicle that rolls when it should not
_MOST_FOR_CREEP: Final = 1.0  # m/s² that a hold adds for the distance that it has crept
_CATCH_GAIN: Final = 2.0 * _HOLD_GAIN  # 1/s; acts against rolling back in a drive-off


def cruise(p: Parameters, goal: float, speed: float, traffic_speed: float) -> float:
    """Approach a speed. Keeping up with faster traffic may take more than a clear road."""
    error = goal - speed
    if error > 0.0:
        scale = p.cruise_acceleration + p.cruise_gain * max(traffic_speed - speed, 0.0)
    else:
        scale = p.gentle_braking
    scale = min(scale, p.ordinary_acceleration)
    return scale * wrapper(p.cruise_gain * error / scale)


def stop(p: Parameters, speed: float, room: float) -> float:
    """Come to rest. With `room` (m) to spare, as behind a vanished lead, do so more gently."""
    rate = min(p.k2, speed / (2.0 * room)) if room > 0.0 else p.k2
    return -max(p.comfort_acceleration, rate * speed)


def hold(p: Parameters, speed: float, crept: float, gap_lost: float) -> float:
    """Stay at rest: the braking beyond what the slope takes. More if it rolls or has crept.

    If the gap has closed, it may have rolled under the speedometer's floor.
    """
    for_creep = min(abs(crept) * _HOLD_GAIN * _HOLD_GAIN, _MOST_FOR_CREEP)
    for_gap = min(gap_lost * _HOLD_GAIN * _HOLD_GAIN, p.ordinary_braking)
    return -p.hold_braking - _HOLD_GAIN * abs(speed) - for_creep - for_gap


def never_backwards(desired: float, speed: float, rolling_back: bool) -> float:
    """Bound the acceleration at rest: on a climb, slowing on from there would be reversing."""
    if rolling_back:
        return max(desired, 0.0) - _CATCH_GAIN * speed
    return max(desired, -_HOLD_GAIN * speed)


def follow(p: Parameters, ego: Ego, lead: Target, ahead: Prediction, printed: float,
           softness: float) -> float:
    """Follow one lead, for which the paper's law asks for `printed`.

    `softness` goes from 0 for the standard style to 1 for the smooth one.
    """
    room = _planning_room(p, lead, ahead)
    desired = printed
    if desired < -p.coast_braking:
        desired = max(desired, -_sufficient_braking(p, ego, ahead, room, softness))
    desired = min(desired, _needed_acceleration(p, ahead, room))
    return loosened(p, lead, ahead, desired, softness)


def _planning_room(p: Parameters, lead: Target, ahead: Prediction) -> float:
    """Return the distance in which to match the lead's speed (m, positive).

    Aiming short makes the braking taper off. A lead that still brakes tapers it by itself.
    """
    room = ahead.gap - p.standstill_gap
    steadiness = clamp(1.0 + lead.motion.sustained / p.gentle_braking, 0.0, 1.0)
    reserve = _TAPER * p.standstill_gap * steadiness
    return max(room - reserve, _LAST_SHARE * room, LEAST_ROOM * p.gap_epsilon)


def _needed_acceleration(p: Parameters, ahead: Prediction, room: float) -> float:
    """Return the most acceleration that still arrives at the standstill gap, or restores it."""
    need = needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)
    if ahead.gap < p.standstill_gap:
        # The prediction counts on the braking going on, so it is not eased while still closing.
        spare = max(_LAST_SHARE * (ahead.gap - p.minimum_gap), room)
        need = max(need, needed_braking(spare, ahead.closing_now, 0.0, 0.0))
        inside = 1.0 - ahead.gap / p.standstill_gap
        need += p.gentle_braking * min(inside / _DEEP_INSIDE, 1.0)
    if need > p.gentle_braking:
        return -need
    # The limit fades out where the need is slight, or no gap could ever be closed.
    return (1.0 - need / p.gentle_braking) * p.ordinary_acceleration - need


def _sufficient_braking(p: Parameters, ego: Ego, ahead: Prediction, room: float,
                    softness: float) -> float:
    """Return the braking that keeps half the time gap, or that opens a short gap in good time."""
    kept = min(_KEPT_TIME_GAP * p.time_headway * ahead.lead_speed, (1.0 - _LAST_SHARE) * room)
    keeping = needed_braking(room - kept, ahead.speed, ahead.lead_speed, 0.0)
    if ahead.lead_braking:
        # Keeping it all the way to a lead's stop means braking harder than the lead, which grows
        # along a platoon. That is worth its price only as the braking nears an emergency.
        kept *= clamp(_braking_severity(p, ego, ahead.lead_braking) ** 2, _KEPT_IN_A_STOP, 1.0)
        keeping = max(keeping, needed_braking(room - kept, ahead.speed, ahead.lead_speed,
                                              ahead.lead_braking))
    opening = p.gentle_braking / (1.0 + max(ahead.lead_speed - ahead.speed, 0.0) / p.slackness)
    return max(keeping, opening * (1.0 - softness * _SOFT_OPENING), p.coast_braking)


def _braking_severity(p: Parameters, ego: Ego, braking: float) -> float:
    """Return how near a deceleration is to an emergency, or to using up the brakes' reserve.

    Faded brakes look like a descent at first, so that counts too.
    """
    return (braking + ego.descent) / min(p.ordinary_braking, -_EASY_SHARE * p.min_acceleration)
