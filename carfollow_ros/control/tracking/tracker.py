"""The one tracker, for a range and for a list: it starts, feeds, merges and forgets tracks."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.health.samples import Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.association import associate, is_same_thing, may_be_of
from carfollow_ros.control.tracking.motion import Motion
from carfollow_ros.control.tracking.noise import SensorNoise
from carfollow_ros.control.tracking.track import Track

MOST_OBJECTS: Final = 256  # of one list; as many again may be remembered
_VAGUE_SPEED_VARIANCE: Final = 25.0  # (m/s)²; a track this vague would fit any range before long
_MEMORY_PER_AGE: Final = 0.25  # s of memory for each second seen, so that ghosts fade quickly


class Tracker:
    """`tracks` are the objects in sight, and those that were so lately."""

    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._noise, self._count = SensorNoise(), 0.0
        self._first = True  # whatever is seen next has been there all along
        self._junk = 0  # bad positions in each list that are of no track

    def predict(self, p: Parameters, motion: Motion, turn: float) -> None:
        """Move on by a step, in which the car has turned `turn` radians to the left."""
        longest, stale = p.dropout_time + p.input_timeout, False
        if motion.dt > longest:  # nothing can be predicted across this
            self.tracks, self._first = [], True
        for track in self.tracks:
            track.predict(p, motion, turn)
            stale = stale or track.unseen > longest
        if stale:
            self.tracks = [track for track in self.tracks
                           if min(track.unseen, track.ahead.since_rate) <= longest]

    def take_rate(self, p: Parameters, motion: Motion, rate: float) -> None:
        """Take a range rate that came apart from its range. It is of what was ranged last."""
        for track in self.tracks:
            if track.seen.ranged and not track.missed:
                track.take_rate(p, motion, rate, self._noise)

    def take(self, p: Parameters, motion: Motion, sightings: list[Sighting],
             unplaced: list[Sighting]) -> None:
        """Take a list, sorted by x, and those of its objects whose position is bad."""
        noise = self._noise
        if not self._count:
            noise.range.expect(2.0 * p.range_noise)
        present: list[Track] = []
        lost = len(self.tracks)
        for seen, track in zip(sightings, associate(p, self.tracks, sightings, motion.speed, noise)):
            if track is None:
                self._count += 1.0
                track = Track(p, motion, self._count, seen, noise, self._first)
            else:
                track.take(p, motion, seen, noise)
                lost -= 1
            present.append(track)
        if lost:
            present += self._remembered(p, motion, present, unplaced)[:MOST_OBJECTS]
        else:
            self._junk = len(unplaced)
        self.tracks, self._first = present, False

    def _remembered(self, p: Parameters, motion: Motion, present: list[Track],
                    unplaced: list[Sighting]) -> list[Track]:
        """Return the tracks that have no good sighting in this list, and are kept all the same."""
        kept, listed, spoilt = [], set(present), 0
        for track in self.tracks:
            if track in listed:
                continue
            track.miss(p)
            # Some sensors send bad rows all the time. Only one more than usual is a lost track.
            own = [seen for seen in unplaced if may_be_of(p, track, seen, self._noise)]
            if own and track.confirmed and len(unplaced) > self._junk:
                track.take_bad(p, motion, own[0], self._noise)
                spoilt += 1
            if track.unseen <= _memory(p, track, present) and not _merged(p, track, present):
                kept.append(track)
        if not spoilt:
            self._junk = len(unplaced)
        return kept


def _merged(p: Parameters, lost: Track, present: list[Track]) -> bool:
    """Hand a lost track's standing to one in sight of the same thing, if there is one."""
    for track in present:
        if track.confirmed and is_same_thing(p, lost, track):
            track.age = max(track.age, lost.age)
            return True
    return False


def _memory(p: Parameters, track: Track, present: list[Track]) -> float:
    """Return for how long an unseen object is kept."""
    if not track.confirmed:  # long enough for a flickering one to prove itself
        vague = bool(present) and track.ahead.speed_variance > _VAGUE_SPEED_VARIANCE
        return -inf if vague or track.age == inf else p.input_timeout
    # A range tells of one thing at a time, so a newer one may merely be hiding this.
    hidden = bool(present) and present[0].seen.ranged and present[0].number > track.number
    if hidden or track.returned or track.age >= p.trust_time:
        return p.dropout_time
    return min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * track.age)
