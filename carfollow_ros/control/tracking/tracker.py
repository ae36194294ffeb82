"""The one tracker, for a range and for a list: it starts, feeds, merges and forgets tracks."""

from __future__ import annotations

from bisect import bisect_left
from math import inf
from typing import Final

from carfollow_ros.control.health.samples import Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.track import DEPTH, Sensor, Track

MOST_OBJECTS: Final = 256  # of one list; as many again may be remembered
_MEMORY_PER_AGE: Final = 0.25  # s of memory for each second seen, so that ghosts fade quickly


class Tracker:
    """`tracks` are the objects in sight, nearest first, and then those that were so lately."""

    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._sensor, self._count = Sensor(), 0.0
        self._first = True  # whatever is seen next has been there all along
        self._junk = 0  # bad positions in each list that are of no track

    def predict(self, p: Parameters, now: float, speed: float, travel: float, turn: float) -> None:
        """Move on to `now`. The car has driven `travel` metres and turned `turn` radians left."""
        dt, longest = now - self._sensor.now, p.dropout_time + p.input_timeout
        self._sensor.now, self._sensor.speed = now, speed
        self._first = self._first or dt > longest
        for track in list(self.tracks):
            track.predict(p, dt, travel, turn)
            if track.unseen > longest and track.ahead.since_rate > longest:
                self.tracks.remove(track)

    def take_rate(self, p: Parameters, rate: float) -> None:
        """Take a range rate that came apart from its range. It is of what was ranged last."""
        if self.tracks and self.tracks[0].seen.ranged and not self.tracks[0].missed:
            self.tracks[0].take_rate(p, rate)

    def take(self, p: Parameters, sightings: list[Sighting], unplaced: list[Sighting]) -> None:
        """Take a list, sorted by x, and those of its objects whose position is bad."""
        if len(sightings) == len(self.tracks) == 1 and self.tracks[0].goes_on(p, sightings[0]):
            self.tracks[0].take(p, sightings[0])  # there is nothing to choose, start or forget
            return
        free, present = list(self.tracks), []
        for seen, track in zip(sightings, self._associate(p, sightings)):
            if track is None:
                self._count += 1.0
                track = Track(p, self._sensor, self._count, seen, self._first)
            else:
                track.take(p, seen)
                free.remove(track)
            present.append(track)
        # Some sensors send bad rows all the time. Only one more than usual is of a lost track.
        spoilt, junk = unplaced if len(unplaced) > self._junk else [], len(unplaced)
        kept = []
        for track in free[:MOST_OBJECTS]:
            track.miss(p)
            own = [seen for seen in spoilt if track.misfit(p, seen, track.gate(p)) != inf]
            if own and track.confirmed:
                track.take(p, own[0])
                junk = self._junk
            if track.unseen <= _memory(p, track, present) and not _merge(p, track, present):
                kept.append(track)
        self.tracks, self._first, self._junk = present + kept, False, junk

    def _associate(self, p: Parameters, sightings: list[Sighting]) -> list[Track | None]:
        """Return each sighting's track, or `None` for a new object. The best fit comes first."""
        places = [seen.x for seen in sightings]
        pairs: list[tuple[float, int, int]] = []
        for which, track in enumerate(self.tracks):
            gap, last, gate = track.ahead.gap, track.seen.x, track.gate(p)
            index = bisect_left(places, min(gap, last) - gate)
            while index < len(sightings) and sightings[index].x < max(gap, last) + gate:
                pairs.append((track.misfit(p, sightings[index], gate), index, which))
                index += 1
        pairs.sort()
        found: list[Track | None] = [None] * len(sightings)
        taken = [False] * len(self.tracks)
        for misfit, index, which in pairs:
            if misfit < inf and found[index] is None and not taken[which]:
                found[index], taken[which] = self.tracks[which], True
        return found


def _merge(p: Parameters, lost: Track, present: list[Track]) -> bool:
    """Hand a lost track's standing to one in sight of the same thing, if there is one."""
    for track in present:
        if track.confirmed and track.is_same_thing(p, lost):
            track.number, track.age = min(track.number, lost.number), max(track.age, lost.age)
            return True
    return False


def _memory(p: Parameters, track: Track, present: list[Track]) -> float:
    """Return for how long an unseen object is kept."""
    if not track.confirmed:  # long enough for a flickering one to prove itself
        vague = bool(present) and track.gate(p) > DEPTH * p.target_jump  # it would fit anything
        return -inf if vague or track.age == inf else p.input_timeout
    # A range tells of one thing at a time, so a newer one may merely be hiding this.
    hidden = bool(present) and present[0].seen.ranged and present[0].number > track.number
    if hidden or track.returned or track.age >= p.trust_time:
        return p.dropout_time
    return min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * track.age)
