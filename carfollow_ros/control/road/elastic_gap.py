"""Comfort near the desired gap: let the gap absorb noise and, in the smooth style, speed waves.

"Soft" below is that style. The gain on the gap is low, so an offset of 0.1 m/s in the range rate
shifts the steady gap by about 1 m, and by about 6 m if soft.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.kinematics import clamp, needed_braking
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.guard import LEAST_ROOM, spare_gap
from carfollow_ros.control.road.prediction import Prediction
from carfollow_ros.control.selection.target import Target
from carfollow_ros.control.tracking.kalman import Kalman

_SURE_SPEED: Final = 0.02  # (m/s)²; a variance of the lead's speed that a range rate easily beats
_STRETCH: Final = 0.7  # of the time gap may be added to it
_SQUEEZE: Final = 0.5  # of that stretch may be used up of it
_RANGE_NOISE: Final = 5.0  # times `range_noise` may always be used up, or the noise would be felt
_LIGHT: Final = 0.42  # of ordinary braking; so much may be left out if soft, none of firm braking
_LIGHT_IF_SOFT: Final = 0.5  # of that again still counts as light braking, if soft
_NOISE_REJECTION: Final = 4.0  # times what the range rate's noise would command may be left out
SOFT: Final = 0.45  # times k2: the gain on the speed difference, if soft
_FIRM: Final = 0.9  # times k2: that gain otherwise
LOOSE_GAP: Final = 0.04  # times that gain squared: the gain on the gap; more lets slow waves grow
_RIPPLE: Final = 0.05  # of `gentle_braking`; a lead's lasting braking up to this may be noise
_FORWARD: Final = 0.9  # of what goes beyond is fed forward; more would be felt after a brake tap
# The elasticity fades with a power of how much is used up. A high one keeps it until near the end.
_FADE_STRETCHED: Final = 2
_FADE_SQUEEZED: Final = 6
_FADE_BRAKING: Final = 4


def loosened(p: Parameters, lead: Target, ahead: Prediction, desired: float,
             softness: float) -> float:
    """Return the desired acceleration, moved towards just matching the lead's speed.

    Not for a large error or firm braking, and the gap gives no more than the guard can spare.
    An uncertain speed, as from range alone, is followed softly in any style, to avoid surging.
    """
    motion = lead.motion
    softness = clamp(motion.speed_variance / _SURE_SPEED - 1.0, softness, 1.0)
    time_gap = p.time_headway * ahead.speed
    error = ahead.gap - p.standstill_gap - time_gap
    stretch = _STRETCH * time_gap
    light = _LIGHT * p.ordinary_braking
    braking = max(-desired, 0.0) / (light * (1.0 + _LIGHT_IF_SOFT * softness))
    if error >= stretch or braking >= 1.0:
        return desired
    if error >= 0.0:
        used = (error / stretch) ** _FADE_STRETCHED
    else:
        spare = min(_SQUEEZE * stretch, spare_gap(p, lead, ahead.speed))
        squeeze = clamp(_RANGE_NOISE * p.range_noise, spare, time_gap)
        if -error >= squeeze:
            return desired
        used = (-error / squeeze) ** _FADE_SQUEEZED

    gain = p.k2 * (_FIRM + softness * (SOFT - _FIRM))
    loose = gain * (lead.speed - ahead.speed + LOOSE_GAP * gain * error)
    loose = _fed_forward(p, motion, ahead, loose, softness)
    loose = max(loose, min(desired, -p.coast_braking))  # it is no reason for more braking
    give = _NOISE_REJECTION * p.k2 * motion.rate_noise + softness * light
    share = (1.0 - used) * (1.0 - braking ** _FADE_BRAKING)
    return desired + share * clamp(loose - desired, -give, give)


def _fed_forward(p: Parameters, motion: Kalman, ahead: Prediction, loose: float,
                 softness: float) -> float:
    """Add a lead's lasting braking while it goes on, up to what would stop us behind it.

    Gap that is used up must be regained by braking harder than the lead, and that would grow from
    vehicle to vehicle. If soft, the stop is planned on the lead's mean braking, which is calmer.
    """
    lasting = min(-motion.lasting, ahead.lead_braking) - _RIPPLE * p.gentle_braking
    if lasting <= 0.0:
        return loose
    lead_braking = ahead.lead_braking + softness * (-motion.sustained - ahead.lead_braking)
    room = max(ahead.gap - p.standstill_gap, LEAST_ROOM * p.gap_epsilon)
    need = needed_braking(room, ahead.speed, ahead.lead_speed, lead_braking)
    return clamp(-need, loose - _FORWARD * lasting, loose)
