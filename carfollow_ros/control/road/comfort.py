"""Comfort: what would a good driver do? Each function returns an acceleration (m/s²).

For a lead it is the paper's command, held between the braking that is needed and that is enough.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.paper.shaping import wrapper
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.guard import needed_braking, spare_gap
from carfollow_ros.control.road.outlook import Outlook
from carfollow_ros.control.selection.selector import Lead
from carfollow_ros.control.tracking.kalman import clamp

_SURE_SPEED: Final = 0.02  # (m/s)²; a variance of the lead's speed that a range rate easily beats
_PLAY: Final = 0.7  # of the time gap may be added in following loosely, or half that used up
_LIGHT: Final = 0.42  # of ordinary braking; so much may be left out if soft, none of firm braking
_CALM: Final = 4.0  # times what the range rate's noise would command may be left out
SOFT: Final = 0.5  # times k2: the gain on the speed difference then; it halves gentle braking too
_FIRM: Final = 0.9  # times k2: that gain otherwise
LOOSE_GAP: Final = 0.04  # times that gain squared: the gain on the gap; more lets slow waves grow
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


def follow(p: Parameters, lead: Lead, ahead: Outlook, printed: float, softness: float) -> float:
    """Follow one lead, for which the paper's law asks for `printed`. `softness` is from 0 to 1."""
    wish, room = printed, _planning_room(p, lead, ahead)
    if wish < -p.coast_braking:
        wish = max(wish, -_enough_braking(p, ahead, room, softness))
    return _loosened(p, lead, ahead, min(wish, _needed_acceleration(p, ahead, room)), softness)


def _loosened(p: Parameters, lead: Lead, ahead: Outlook, wish: float, softness: float) -> float:
    """Let the gap absorb noise and, if soft, small waves: just match the lead's speed.

    Not for a large error or firm braking, and the gap gives no more than the guard can spare.
    A vague speed, as from range alone, is followed softly in any style, or the car would surge.
    """
    softness = clamp(lead.speed_variance / _SURE_SPEED - 1.0, softness, 1.0)
    time_gap, light = p.time_headway * ahead.speed, _LIGHT * p.ordinary_braking
    error, play = ahead.gap - p.standstill_gap - time_gap, _PLAY * time_gap
    short = clamp(5.0 * p.range_noise, min(0.5 * play, spare_gap(p, lead, ahead.speed)), time_gap)
    braking = max(-wish, 0.0) / (light * (1.0 + 0.5 * softness))
    if not -short < error < play or braking >= 1.0:
        return wish
    gain = p.k2 * (_FIRM + softness * (SOFT - _FIRM))
    loose = gain * (lead.speed - ahead.speed + LOOSE_GAP * gain * error)
    loose = max(loose, min(wish, -p.coast_braking))  # it is no reason for more braking
    give = _CALM * p.k2 * lead.rate_noise + softness * light
    used = (error / play) ** 2 if error > 0.0 else (error / short) ** 6
    return wish + (1.0 - used) * (1.0 - braking ** 4) * clamp(loose - wish, -give, give)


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


def _enough_braking(p: Parameters, ahead: Outlook, room: float, softness: float) -> float:
    """Return the braking that keeps half the time gap, or that opens a short gap in good time."""
    room = max(room - 0.5 * p.time_headway * ahead.lead_speed, _LAST_SHARE * room)
    keeping = needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)
    opening = p.gentle_braking / (1.0 + max(ahead.lead_speed - ahead.speed, 0.0) / p.slackness)
    return max(keeping, opening * (1.0 - softness * SOFT), p.coast_braking)
