"""Selection's one question: will it be in our way when we get there?"""

from __future__ import annotations

from math import copysign, inf, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import Path, Place
from carfollow_ros.control.tracking.track import Track

MARGIN: Final = 0.05  # of our width is kept clear on each side
_STICKY: Final = 0.12  # of it more, before what is in the way counts as out of it
_LENGTH: Final = 2.3  # widths; of a vehicle
_DRIFT_TIME: Final = 1.0  # s for which a side speed is taken to last, at least
_MATCHING: Final = 5.0  # m/s²; it is followed further, for as long as this takes to match speeds
_SIGNIFICANT: Final = 1.5  # deviations of a side speed that may be noise
_WEAVE: Final = 0.012  # rad by which traffic heads off its lane without leaving it
_DRIFT_DOUBT: Final = 0.25  # of a foreseen move to the side may not happen, or be exceeded


def chance(p: Parameters, track: Track, path: Path, place: Place, speed: float, ego_speed: float,
           was_in: bool) -> float:
    """Return the share of its possible places, when we get there, that overlap the car's width."""
    half = 0.5 * track.width(p) + (0.5 + MARGIN + (_STICKY if was_in else 0.0)) * p.vehicle_width
    drift = _drift(p, track, path, place, speed)
    side, moved = place.side, 0.0
    if drift:
        first, last = _meeting(p, track, place.along, ego_speed - speed)
        if speed > abs(drift):  # it travels our way, so it changes lanes and does not cross them
            first = min(first, _DRIFT_TIME) if side * drift > 0.0 else 0.0
        moved = drift * min(max(-side / drift, first), max(first, last))  # nearest to our middle
    left, right = path.doubt(place.along)
    own = sqrt(track.side.variance) + _DRIFT_DOUBT * abs(moved)
    low, high = side + moved - own - left, side + moved + own + right
    return max(min(high, half) - max(low, -half), 0.0) / (high - low)


def _drift(p: Parameters, track: Track, path: Path, place: Place, speed: float) -> float:
    """Return its speed across the path (m/s), shrunk as far as noise or weaving explains it.

    In a turn the bumper swings about an axle behind it, which looks like a side speed too.
    """
    drift = track.side.speed * place.cosine - track.ahead.speed * place.sine
    variance = (track.side.speed_variance * place.cosine * place.cosine
                + track.ahead.speed_variance * place.sine * place.sine)
    noise = (_SIGNIFICANT * _SIGNIFICANT * variance + (_WEAVE * speed) ** 2
             + (path.yaw_rate * _LENGTH * p.vehicle_width) ** 2)
    return copysign(sqrt(max(drift * drift - noise, 0.0)), drift)


def _meeting(p: Parameters, track: Track, gap: float, closing: float) -> tuple[float, float]:
    """Return how soon we can be close behind it, and how long its side speed is worth following.

    That ends when we have passed it, and before then where there is time to watch it.
    """
    room = max(gap - p.standstill_gap, 0.0)
    gaining = p.cruise_acceleration
    first = (sqrt(closing * closing + 2.0 * gaining * room) - closing) / gaining
    passed = (gap + _LENGTH * (p.vehicle_width + track.width(p))) / closing if closing > 0 else inf
    return first, min(passed, _DRIFT_TIME + max(closing, 0.0) / _MATCHING)
