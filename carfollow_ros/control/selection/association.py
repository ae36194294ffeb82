"""Which track is each sighting of? By identity where that is plausible, else the nearest."""

from __future__ import annotations

from bisect import bisect_left
from math import isnan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.rate_evidence import MOST_BRAKING
from carfollow_ros.control.selection.detections import Sighting
from carfollow_ros.control.selection.tracks import Track

_SIDE_GATE: Final = 0.6  # vehicle widths; under half a lane
_SIDE_SPREAD: Final = 0.012  # rad; the gate widens with range, for bearing noise and turning
_LONGEST: Final = 0.25  # s unseen for which the gate goes on widening
_ONE_LIST: Final = 0.1  # s; the same once the track's speed is known
_MOST_TRIED: Final = 8  # tracks on each side of a sighting's place, so that a crowd stays cheap


def associate(p: Parameters, tracks: list[Track], sightings: list[Sighting],
              ego_speed: float) -> list[Track | None]:
    """Return the track of each sighting, or `None` for a new object. No track is given twice."""
    found: list[Track | None] = [None] * len(sightings)
    named = {}
    for track in tracks:
        if track.seen.identity is not None:
            try:
                named[track.seen.identity] = track
            except TypeError:  # not hashable, so no identity
                track.seen.identity = None
    taken, unnamed = set(), []
    for index, seen in enumerate(sightings):
        try:
            own = named.pop(seen.identity, None)
        except TypeError:
            own = None
        # Sensors reuse their slots, so an identity counts only where the object can be.
        if own is not None and _misfit(p, own, seen, ego_speed) < 4.0:
            found[index] = own
            taken.add(own)
        else:
            unnamed.append(index)
    if unnamed:
        _match_nearest(p, [track for track in tracks if track not in taken], sightings, unnamed,
                       ego_speed, found)
    return found


def _expected(track: Track) -> float:
    return track.seen.along - track.closing * track.unseen


def _misfit(p: Parameters, track: Track, seen: Sighting, ego_speed: float) -> float:
    """Return the squared distance from where the track should be, in gates."""
    # The speed may be unknown, or false: the object may have stood still, or come towards us.
    unseen = track.unseen if track.unseen < _LONGEST else _LONGEST
    doubt = 1.5 * unseen if track.hits < 3 and isnan(seen.vx) else min(unseen, _ONE_LIST)
    along = (seen.along - _expected(track)) / (2.0 * p.target_jump + ego_speed * doubt)
    side = (seen.side - track.side.value - track.side.rate * unseen) / (
        _SIDE_GATE * p.vehicle_width + _SIDE_SPREAD * abs(seen.along) + p.stop_speed * unseen)
    return along * along + side * side


def _moves_unlike(p: Parameters, track: Track, seen: Sighting) -> bool:
    """Tell whether a speed rules a track out. A lead in steady sight weighs that for itself."""
    if track.lead and not track.lead.missed and seen.identity is None:
        return False
    return abs(seen.vx - track.seen.vx) > p.low_speed + MOST_BRAKING * track.unseen


def _match_nearest(p: Parameters, tracks: list[Track], sightings: list[Sighting],
                   unnamed: list[int], ego_speed: float, found: list[Track | None]) -> None:
    """Pair them off, the best fit first."""
    tracks.sort(key=_expected)
    places = [_expected(track) for track in tracks]
    reach = 2.0 * p.target_jump + 1.5 * ego_speed * _LONGEST
    pairs = []
    for index in unnamed:
        seen = sightings[index]
        middle = bisect_left(places, seen.along)
        for place in range(max(bisect_left(places, seen.along - reach), middle - _MOST_TRIED),
                           min(bisect_left(places, seen.along + reach), middle + _MOST_TRIED)):
            if abs(seen.side - tracks[place].side.value) < p.vehicle_width + 0.02 * abs(seen.along):
                misfit = _misfit(p, tracks[place], seen, ego_speed)
                if misfit < 1.0 and not _moves_unlike(p, tracks[place], seen):
                    pairs.append((misfit, index, place))
    pairs.sort()
    used = set()
    for _, index, place in pairs:
        if found[index] is None and place not in used:
            found[index] = tracks[place]
            used.add(place)
