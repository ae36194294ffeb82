"""Data association: which measurement is of which track, and which two tracks are of one object?"""

from __future__ import annotations

from bisect import bisect_left
from math import inf, isnan, sqrt
from typing import Final

from carfollow_ros.control.health.samples import Measurement
from carfollow_ros.control.kinematics import MOST_BRAKING
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.noise import Sensor
from carfollow_ros.control.tracking.range_filter import GATE
from carfollow_ros.control.tracking.track import Track

DEPTH: Final = 2.0  # times `target_jump`: the echoes of one object lie within this
_MISMATCH: Final = 3.0  # m/s; speeds this far apart, beyond noise, are of two objects
_MOST_SIDE_DEVIATION: Final = 1.2  # m after one missed list; enough for a crossing cyclist, at 5 Hz
_TIE: Final = 0.1  # the misfit that a matching identity makes up for


def associate(p: Parameters, sensor: Sensor, tracks: list[Track],
              objects: list[Measurement]) -> list[Track | None]:
    """Return each object's track, or `None` for a new one. The best fit comes first.

    The objects are sorted by x, so each track need only look at those near it.
    """
    ranges = [seen.x for seen in objects]
    pairs: list[tuple[float, int, int]] = []  # misfit, the object's index, the track's
    for which, track in enumerate(tracks):
        gate = range_gate(p, sensor, track)
        driven = abs(sensor.speed) * track.unseen
        nearest = min(track.ahead.gap, track.seen.x - driven) - gate
        furthest = max(track.ahead.gap, track.seen.x) + gate
        for index in range(bisect_left(ranges, nearest), bisect_left(ranges, furthest)):
            pairs.append((misfit(p, sensor, track, objects[index], gate, driven), index, which))
    pairs.sort()
    found: list[Track | None] = [None] * len(objects)
    taken = [False] * len(tracks)
    for cost, index, which in pairs:
        if cost < inf and found[index] is None and not taken[which]:
            found[index] = tracks[which]
            taken[which] = True
    return found


def continues(p: Parameters, track: Track, seen: Measurement) -> bool:
    """Tell whether a range clearly continues a track, so that there is nothing to associate."""
    return (seen.is_range and track.seen.is_range and track.confirmed and not track.coasting
            and abs(seen.x - track.ahead.gap) < p.target_jump)


def range_gate(p: Parameters, sensor: Sensor, track: Track) -> float:
    """Return by how much a range of a track may be off (m)."""
    variance = p.range_noise * p.range_noise * sensor.range.factor
    if not (track.confirmed and track.coasting):  # or clutter would keep a lost track alive
        variance += track.ahead.gap_variance
    least = DEPTH * p.target_jump if track.confirmed else p.target_jump
    return max(least, GATE * sqrt(variance))


def _side_gate(p: Parameters, sensor: Sensor, track: Track, seen: Measurement) -> float:
    """Return by how much a y of a track may be off (m).

    The more lists have missed a track, the less of its own variance counts, or clutter would line
    up into a crossing object. A bad position corrects no estimate, so for that all of it counts.
    """
    variance = track.side.variance
    if track.coasting and seen.has_position():
        variance = min(variance, (_MOST_SIDE_DEVIATION / track.missed) ** 2)
    variance += sensor.side_variance(p, track.ahead.gap)
    return 0.5 * track.width(p) + GATE * sqrt(variance)


def misfit(p: Parameters, sensor: Sensor, track: Track, seen: Measurement, gate: float,
           driven: float) -> float:
    """Return how badly a measurement fits, in squared gates; infinite if it cannot be the track's.

    The vehicle has `driven` so many metres since the track was last measured.
    """
    has_rate = not isnan(seen.vx)
    ahead = abs(seen.x - track.ahead.gap) / gate
    if not track.coasting and (track.confirmed or has_rate):
        # A frozen range, or one whose rate is false, stays within a step of the last reading.
        step = abs(seen.x - track.seen.x) - (driven if has_rate else 0.0)
        if step < p.target_jump:
            ahead = min(ahead, 1.0)
    side = abs(seen.y - track.side.y) / _side_gate(p, sensor, track, seen)
    if seen.is_range and track.seen.is_range:  # both are on the path, wherever that lies
        side = 0.0
    speed_gate = _MISMATCH + MOST_BRAKING * track.unseen + GATE * sqrt(track.ahead.speed_variance)
    mismatch = abs(sensor.speed + seen.vx - track.ahead.speed) > speed_gate
    # The rate of an object in steady sight may be false, and its filter weighs that.
    steady = track.confirmed and (not track.coasting or abs(seen.vx - track.seen.vx) < speed_gate)
    if ahead > 1.0 or side > 1.0 or (mismatch and not steady):
        return inf
    cost = ahead * ahead + side * side
    if mismatch:
        cost += 1.0
    if seen.identity is not None and bool(seen.identity == track.seen.identity):
        cost -= _TIE
    return cost


def are_one_object(p: Parameters, track: Track, other: Track) -> bool:
    """Tell whether two tracks are echoes of one object."""
    return (abs(track.ahead.gap - other.ahead.gap) < DEPTH * p.target_jump
            and abs(track.side.y - other.side.y) < 0.5 * max(track.width(p), other.width(p))
            and abs(track.ahead.speed - other.ahead.speed) < _MISMATCH)
