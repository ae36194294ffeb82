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
_DRIFT_DOUBT: Final = 0.25  # of a foreseen move to the side may not happen; of a crossing, the rest
_MAKING_WAY: Final = 0.1  # rad by which oncoming traffic may steer aside
import os
WM=float(os.environ.get('WM',.5));DM=float(os.environ.get('DM',.8))
_SIGNIFICANT=float(os.environ.get('SIG',1.5));_WEAVE=float(os.environ.get('WV',.012));_MATCHING=float(os.environ.get('M',5));SH=float(os.environ.get('SH',.75));SQ=float(os.environ.get('SQ',.5));_DRIFT_TIME=float(os.environ.get('DT',1))


def chance(p: Parameters, track: Track, path: Path, place: Place, speed: float, ego_speed: float,
           was_in: bool) -> float:
    """Return the share of its possible places, when we get there, that overlap the car's width."""
    half = 0.5 * track.width(p) + (0.5 + MARGIN + (_STICKY if was_in else 0.0)) * p.vehicle_width
    side, closing = place.side, ego_speed - speed
    drift = _drift(p, track, path, place, speed)
    arrival = place.along / closing if closing > 0.0 else inf
    foreseen = _DRIFT_TIME + max(closing, 0.0) / _MATCHING
    if speed > abs(drift):
        passing = _LENGTH * (p.vehicle_width + track.width(p)) / closing if closing > 0.0 else inf
        first = min(_soonest(p, place.along, closing), _DRIFT_TIME) if side * drift > 0.0 else 0.0
        last, share = min(arrival + passing, foreseen), SH
    else:
        first, last, share = _soonest(p, place.along, closing), min(arrival, foreseen), _DRIFT_DOUBT
    moved = drift * min(max(-side / drift, first), max(first, last)) if drift else 0.0
    places = [side + share * moved, side + (1.0 + _DRIFT_DOUBT) * moved]
    if speed < 0.0 < closing:
        places.append(side + moved + copysign(_MAKING_WAY * speed * arrival, side))
    own = sqrt(track.side.variance) + path.doubt(place.along)
    low, high = min(places) - own, max(places) + own
    return max(min(high, half) - max(low, -half), 0.0) / (high - low), abs(side + moved) < half, max(-min(places), max(places)) < SQ * half


def _drift(p: Parameters, track: Track, path: Path, place: Place, speed: float) -> float:
    """Return its speed across the path (m/s), shrunk as far as noise or weaving explains it.

    In a turn the bumper swings about an axle behind it, which looks like a side speed too.
    """
    drift = track.side.speed * place.cosine - track.ahead.speed * place.sine
    swing = path.yaw_rate * _LENGTH * p.vehicle_width * place.cosine
    drift = min(max(0.0, min(drift, drift + swing)), max(drift, drift + swing))
    variance = (track.side.speed_variance * place.cosine * place.cosine
                + track.ahead.speed_variance * place.sine * place.sine)
    noise = _SIGNIFICANT * _SIGNIFICANT * variance + (min(_WEAVE * abs(speed), WM) * max(1.0 - abs(place.side - track.usual) / DM, 0.0)) ** 2
    return copysign(sqrt(max(drift * drift - noise, 0.0)), drift)


def _soonest(p: Parameters, gap: float, closing: float) -> float:
    """Return how soon we can be close behind it."""
    room, gaining = max(gap - p.standstill_gap, 0.0), p.cruise_acceleration
    return (sqrt(closing * closing + 2.0 * gaining * room) - closing) / gaining
