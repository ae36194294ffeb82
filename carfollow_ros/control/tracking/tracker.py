"""The one tracker, for a range and for a list: it starts, feeds, merges and forgets tracks."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.health.clock import longest_memory
from carfollow_ros.control.health.samples import Measurement
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.association import (
    DEPTH,
    are_one_object,
    associate,
    continues,
    misfit,
    range_gate,
)
from carfollow_ros.control.tracking.noise import Sensor
from carfollow_ros.control.tracking.track import Track

MOST_OBJECTS: Final = 256  # of one list; as many again may be remembered
_MEMORY_PER_AGE: Final = 0.25  # s of memory for each second seen, so that ghosts fade quickly


class Tracker:
    """`tracks` are the objects in sight, nearest first, and then the coasting ones."""

    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._sensor = Sensor()
        self._count = 0.0  # of tracks started, which numbers them
        self._at_start = True  # whatever is seen next has been there all along
        self._usual_bad = 0  # bad positions in each list that are of no track
        self._usual_at = 0.0  # s, when there were last no more than those, or a track's

    def predict(self, p: Parameters, now: float, speed: float, distance: float,
                yaw_rate: float, yaw_error: float) -> None:
        """Move on to `now`. The vehicle has driven `distance` metres since the last step."""
        sensor = self._sensor
        dt = now - sensor.now
        sensor.now = now
        sensor.speed = speed
        sensor.yaw_rate = yaw_rate
        sensor.yaw_error = yaw_error
        longest = longest_memory(p)
        if dt > longest:
            self._at_start = True
        for track in list(self.tracks):
            track.predict(p, dt, distance, yaw_rate * dt)
            if track.unseen > longest and track.ahead.since_rate > longest:
                self.tracks.remove(track)

    def revise_ego_speed(self, change: float) -> None:
        """The ego speed was wrong by `change` m/s, and so was every speed that rests on it."""
        for track in self.tracks:
            track.ahead.shift_speed(change)

    def take_rate(self, p: Parameters, rate: float) -> None:
        """Take a range rate that came apart from its range. It is of what was ranged last."""
        if self.tracks and self.tracks[0].seen.is_range and not self.tracks[0].coasting:
            self.tracks[0].take_rate(p, rate)

    def take(self, p: Parameters, objects: list[Measurement], bad: list[Measurement]) -> None:
        """Take a list, sorted by x, and those of its objects whose position is bad."""
        if len(objects) == 1 and len(self.tracks) == 1 and continues(p, self.tracks[0], objects[0]):
            self.tracks[0].take(p, objects[0])
            return
        # Clutter would lead a track astray whose position has long been bad. If its object is
        # measured again, that starts a new track, and the two merge.
        placed = [track for track in self.tracks if not (track.fault and track.check.position.bad)]
        lost = list(self.tracks)
        present = []
        for seen, track in zip(objects, associate(p, self._sensor, placed, objects)):
            if track is None:
                self._count += 1.0
                track = Track(p, self._sensor, self._count, seen, self._at_start)
            else:
                track.take(p, seen)
                lost.remove(track)
            present.append(track)
        self.tracks = present + self._coast(p, lost[:MOST_OBJECTS], present, bad)
        self._at_start = False

    def _coast(self, p: Parameters, lost: list[Track], present: list[Track],
               bad: list[Measurement]) -> list[Track]:
        """Return those of the lost tracks that are kept."""
        # Some sensors send bad rows all the time. Only one more than usual is of a lost track.
        suspects = bad if len(bad) > self._usual_bad else []
        claimed = False
        kept = []
        for track in lost:
            track.miss(p)
            own = self._bad_row_of(p, track, suspects)
            if own is not None:
                track.take(p, own)
                claimed = True
            if self._is_remembered(p, track, present) and not _merge(p, track, present):
                kept.append(track)
        self._count_bad_rows(p, len(bad), claimed)
        return kept

    def _count_bad_rows(self, p: Parameters, count: int, claimed: bool) -> None:
        """Fewer bad rows are usual at once, and more once no track has claimed them for a while."""
        now = self._sensor.now
        if claimed:
            self._usual_at = now
        elif count <= self._usual_bad or self._at_start or now - self._usual_at > p.input_timeout:
            self._usual_bad = count
            self._usual_at = now

    def _bad_row_of(self, p: Parameters, track: Track,
                    suspects: list[Measurement]) -> Measurement | None:
        """Return a measurement whose position is bad, and whose other fields fit a lost track."""
        if track.confirmed:
            for seen in suspects:
                gate = range_gate(p, self._sensor, track)
                if misfit(p, self._sensor, track, seen, gate, 0.0) != inf:
                    return seen
        return None

    def _is_remembered(self, p: Parameters, track: Track, present: list[Track]) -> bool:
        """Tell whether a coasting track is still kept."""
        if not track.confirmed:  # for long enough that a flickering one can prove itself
            fits_anything = range_gate(p, self._sensor, track) > DEPTH * p.target_jump
            if track.at_start or (present and fits_anything):
                return False
            return track.unseen <= p.input_timeout
        # A range tells of one object at a time, so a newer one may merely be hiding this.
        hidden = bool(present) and present[0].seen.is_range and present[0].number > track.number
        if hidden or track.has_returned or track.age >= p.trust_time:
            return track.unseen <= p.dropout_time
        return track.unseen <= min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * track.age)


def _merge(p: Parameters, lost: Track, present: list[Track]) -> bool:
    """Merge a lost track into one in sight of the same object, if there is one."""
    for track in present:
        if track.confirmed and are_one_object(p, track, lost):
            track.absorb(lost)
            return True
    return False
