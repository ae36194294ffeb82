"""Comfort: what would a good driver do? Each function returns an acceleration (m/s²).

For a lead it is the paper's command, held between the braking that is needed and that is enough.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.paper.shaping import wrapper
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.guard import needed_braking
from carfollow_ros.control.road.outlook import Outlook
from carfollow_ros.control.selection.selector import Lead
from carfollow_ros.control.tracking.kalman import clamp

_SURE_SPEED: Final = 0.02  # (m/s)²; a variance of the lead's speed that a range rate easily beats
_PLAY: Final = 0.25  # of the time gap may be used up or added in following loosely
_LOOSE_SPEED: Final = 0.5  # times k2: the gain on the speed difference meanwhile
_LOOSE_GAP: Final = 0.04  # times k2²: that on the gap; any more and slow waves grow
_TAPER: Final = 0.3  # of the standstill gap is held in reserve, and given up as the car slows
_LAST_SHARE: Final = 0.4  # of the room is always there to plan in
HOLD_GAIN: Final = 2.0  # 1/s; acts against a car that rolls when it should not


def cruise(p: Parameters, speed: float, traffic_speed: float) -> float:
    """Approach the set speed. Keeping up with faster traffic may take more than a clear road."""
    error, scale = p.set_speed - speed, p.gentle_braking
    if error > 0.0:
        scale = p.cruise_acceleration + p.cruise_gain * max(traffic_speed - speed, 0.0)
    scale = min(scale, p.ordinary_acceleration)
    return scale * wrapper(p.cruise_gain * error / scale)


def stop(p: Parameters, speed: float, room: float) -> float:
    """Come to rest. With `room` (m) to spare, as behind a vanished lead, do so more gently."""
    rate = min(p.k2, speed / (2.0 * room)) if room > 0.0 else p.k2
    return -max(p.comfort_acceleration, rate * speed)


def hold(p: Parameters, speed: float, crept: float) -> float:
    """Stay at rest: the braking beyond what the slope takes. More if the car rolls or has crept."""
    return -p.hold_braking - HOLD_GAIN * abs(speed) - min(abs(crept) * HOLD_GAIN ** 2, 1.0)


def follow(p: Parameters, lead: Lead, ahead: Outlook, printed: float) -> float:
    """Follow one lead, for which the paper's law asks for `printed`."""
    wish = _loosened(p, lead, ahead, printed)
    room = _planning_room(p, lead, ahead)
    if wish < -p.coast_braking:
        wish = max(wish, -_enough_braking(p, ahead, room))
    return min(wish, _needed_acceleration(p, ahead, room))


def _loosened(p: Parameters, lead: Lead, ahead: Outlook, wish: float) -> float:
    """While the lead's speed is vague, as from range alone, let the gap absorb its waves.

    Holding the gap tightly would turn the estimate's noise and overshoot into surging.
    """
    if lead.speed_variance <= _SURE_SPEED:
        return wish
    time_gap = p.time_headway * ahead.speed
    error, play = ahead.gap - p.standstill_gap - time_gap, _PLAY * time_gap
    if abs(error) >= play:
        return wish
    loose = p.k2 * (_LOOSE_SPEED * (lead.speed - ahead.speed) + _LOOSE_GAP * p.k2 * error)
    vagueness = min(lead.speed_variance / _SURE_SPEED - 1.0, 1.0)
    return wish + vagueness * (1.0 - (error / play) ** 4) * (loose - wish)


def _planning_room(p: Parameters, lead: Lead, ahead: Outlook) -> float:
    """Return the distance in which to match the lead's speed (m, positive).

    Aiming short makes the braking taper off. A lead that still brakes tapers it by itself.
    """
    room = ahead.gap - p.standstill_gap
    reserve = _TAPER * p.standstill_gap * clamp(1.0 + lead.sustained / p.gentle_braking, 0.0, 1.0)
    return max(room - reserve, _LAST_SHARE * room, 0.5 * p.gap_epsilon)


def _needed_acceleration(p: Parameters, ahead: Outlook, room: float) -> float:
    """Return the most acceleration that still arrives at the standstill gap, or wins it back."""
    need = needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)
    if ahead.gap < p.standstill_gap:
        # The outlook counts on the braking going on, so it is not eased while still closing.
        spare = max(_LAST_SHARE * (ahead.gap - p.minimum_gap), room)
        need = max(need, needed_braking(spare, ahead.closing_now, 0.0, 0.0))
        need += p.gentle_braking * min(2.0 * (1.0 - ahead.gap / p.standstill_gap), 1.0)
    if need > p.gentle_braking:
        return -need
    # The limit fades out where the need is slight, or no gap could ever be closed.
    return (1.0 - need / p.gentle_braking) * p.ordinary_acceleration - need


def _enough_braking(p: Parameters, ahead: Outlook, room: float) -> float:
    """Return the braking that keeps half the time gap, or that opens a short gap in good time."""
    room = max(room - 0.5 * p.time_headway * ahead.lead_speed, _LAST_SHARE * room)
    keeping = needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)
    opening = p.gentle_braking / (1.0 + max(ahead.lead_speed - ahead.speed, 0.0) / p.slackness)
    return max(keeping, opening, p.coast_braking)
