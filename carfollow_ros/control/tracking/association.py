"""Which track is each sighting of? Position and speed decide, and an identity breaks ties."""

from __future__ import annotations

from bisect import bisect_left
from math import inf, sqrt
from typing import Final

from carfollow_ros.control.health.samples import Sighting
from carfollow_ros.control.health.speedometer import MOST_BRAKING
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.noise import SensorNoise
from carfollow_ros.control.tracking.range_filter import GATE
from carfollow_ros.control.tracking.side_filter import side_variance
from carfollow_ros.control.tracking.track import Track

_DEPTH: Final = 2.0  # times `target_jump`: the echoes of one thing lie within this
_UNLIKE: Final = 3.0  # m/s; speeds that differ by this, beyond their doubt, are of two things
_TIE: Final = 0.1  # the misfit that a matching identity makes up for


def associate(p: Parameters, tracks: list[Track], sightings: list[Sighting], ego_speed: float,
              noise: SensorNoise) -> list[Track | None]:
    """Return each sighting's track, or `None`, the best fit first. The sightings are sorted by x."""
    places = [seen.x for seen in sightings]
    pairs: list[tuple[float, int, int]] = []
    for which, track in enumerate(tracks):
        gap, last, gate = track.ahead.gap, track.seen.x, _range_gate(p, track, noise)
        index = bisect_left(places, min(gap, last) - gate)
        while index < len(sightings) and sightings[index].x < max(gap, last) + gate:
            misfit = _misfit(p, track, sightings[index], gate, ego_speed, noise)
            if misfit < inf:
                pairs.append((misfit, index, which))
            index += 1
    pairs.sort()
    found: list[Track | None] = [None] * len(sightings)
    taken = [False] * len(tracks)
    for _, index, which in pairs:
        if found[index] is None and not taken[which]:
            found[index], taken[which] = tracks[which], True
    return found


def is_same_thing(p: Parameters, one: Track, other: Track) -> bool:
    """Tell whether two tracks are echoes of one object."""
    return (abs(one.ahead.gap - other.ahead.gap) < _DEPTH * p.target_jump
            and abs(one.side.y - other.side.y) < 0.5 * max(one.width(p), other.width(p))
            and abs(one.ahead.speed - other.ahead.speed) < _UNLIKE)


def may_be_of(p: Parameters, track: Track, seen: Sighting, noise: SensorNoise) -> bool:
    """Tell whether what is left of a bad position fits a track."""
    return not (abs(seen.x - track.ahead.gap) > _range_gate(p, track, noise)
                or abs(seen.y - track.side.y) > _side_gate(p, track, noise))


def _range_gate(p: Parameters, track: Track, noise: SensorNoise) -> float:
    variance = track.ahead.gap_variance + max(p.range_noise * p.range_noise, noise.range.variance)
    return max((_DEPTH if track.confirmed else 1.0) * p.target_jump, GATE * sqrt(variance))


def _side_gate(p: Parameters, track: Track, noise: SensorNoise) -> float:
    measured = side_variance(p, track.ahead.gap) * max(noise.side.variance, 1.0)
    return 0.5 * track.width(p) + GATE * sqrt(track.side.variance + measured)


def _misfit(p: Parameters, track: Track, seen: Sighting, gate: float, ego_speed: float,
            noise: SensorNoise) -> float:
    """Return how badly a sighting fits a track, in squared gates; infinite if it cannot be of it."""
    # A frozen range, or one that disagrees with its rate, stays near the last reading.
    step = abs(seen.x - track.seen.x) if track.confirmed else inf
    ahead = min(abs(seen.x - track.ahead.gap), _DEPTH * step) / gate
    side = (seen.y - track.side.y) / _side_gate(p, track, noise)
    if ahead > 1.0 or abs(side) > 1.0:
        return inf
    misfit = ahead * ahead + side * side
    doubt = _UNLIKE + MOST_BRAKING * track.unseen + GATE * sqrt(track.ahead.speed_variance)
    if abs(ego_speed + seen.vx - track.ahead.speed) > doubt:
        if not track.confirmed or (track.missed and not abs(seen.vx - track.seen.vx) < doubt):
            return inf
        misfit += 1.0  # a rate may lie, and the track weighs that for itself
    if seen.identity is not None and seen.identity == track.seen.identity:
        misfit -= _TIE
    return misfit
