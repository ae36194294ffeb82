"""The one tracker, for a range and for a list: it starts, feeds, merges and forgets tracks."""

from __future__ import annotations

from bisect import bisect_left
from math import inf, isnan, nan, sqrt
from typing import Final

from carfollow_ros.control.health.inputs import MOST_BRAKING
from carfollow_ros.control.health.monitor import Readings
from carfollow_ros.control.health.samples import Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import Noise, SideFilter
from carfollow_ros.control.tracking.range_filter import GATE, RangeFilter

_LEAST_SAMPLES: Final = 4  # of range and of rate together; any two ranges fit a straight line
_ENOUGH_SAMPLES: Final = 30  # a very noisy sensor never gives a sure speed
_KNOWN_SPEED_VARIANCE: Final = 1.0  # (m/s)²; from range alone it takes a few samples to get here
_ROUNDING: Final = 1e-6  # s; an age is a sum of steps, and falling just short costs a whole sample
_USUAL_WIDTH: Final = 1.5  # m, of an object whose width is unknown; less for a narrower vehicle
_BEARING_NOISE: Final = 0.002  # rad
DEPTH: Final = 2.0  # times `target_jump`: the echoes of one thing lie within this
_UNLIKE: Final = 3.0  # m/s; speeds that differ by this, beyond their doubt, are of two things
_TIE: Final = 0.1  # the misfit that a matching identity makes up for
MOST_OBJECTS: Final = 256  # of one list; as many again may be remembered
_MEMORY_PER_AGE: Final = 0.25  # s of memory for each second seen, so that ghosts fade quickly


class Sensor:
    """What all tracks share: where the sensor stood for its last reading, and its noise."""

    def __init__(self) -> None:
        self.now = self.speed = self.yaw_rate = 0.0  # s; m/s and rad/s of the car
        self.range, self.side, self.rate = Noise(4.0), Noise(4.0), Noise(1.0)  # cautious guesses

    def side_variance(self, p: Parameters, x: float) -> float:
        """Return the variance of a measured y at a range (m²)."""
        deviation = 0.25 * p.range_noise + _BEARING_NOISE * abs(x)
        return deviation * deviation * self.side.factor


class Track:
    """An estimate in the car's axes, for the time of the last reading: `sensor_latency` ago."""

    def __init__(self, p: Parameters, sensor: Sensor, number: float, seen: Sighting,
                 first: bool) -> None:
        self.number, self.seen, self._sensor = number, seen, sensor
        self.ahead = RangeFilter(seen.x, sensor.speed, p.range_noise * p.range_noise)
        self.ahead.gap_variance *= sensor.range.factor
        self.side = SideFilter(seen.y, sensor.side_variance(p, seen.x))
        self.readings, self.problem = Readings(sensor.now), ''
        self.age = inf if first else 0.0  # s from its first sighting to its last
        self.unseen = 0.0  # s since the last
        self.missed = self.returned = False  # it was not in the last list; it has come back before
        self.lone = False  # its last sighting is the first for long, and may be a stray's
        self.has_speed = self.confirmed = False  # it has lasted long enough to be acted on
        self._samples, self._needed = 1, 1 if first and seen.ranged else _LEAST_SAMPLES
        self.readings.take_range(p, sensor.now, seen.x, 0.0, False)
        self.take_rate(p, seen.vx)

    def width(self, p: Parameters) -> float:
        """Return its width, or a usual one."""
        return min(_USUAL_WIDTH, p.vehicle_width) if isnan(self.seen.width) else self.seen.width

    def predict(self, p: Parameters, dt: float, travel: float, turn: float) -> None:
        """Move on by dt, in which the car has driven `travel` metres and turned `turn` radians."""
        self.unseen += dt
        self.ahead.predict(dt, travel - turn * self.side.y, p.lead_jerk)
        if not self.seen.ranged:  # else the sensor keeps it dead ahead, however we turn
            self.side.predict(dt, turn * self.ahead.gap)

    def take(self, p: Parameters, seen: Sighting) -> None:
        """Take a sighting of it. With a bad position it is still there, but where is a guess."""
        sensor, placed = self._sensor, not isnan(seen.x + seen.y)
        self.lone = self.missed and self.unseen > p.input_timeout
        self.age, self.unseen = self.age + self.unseen, 0.0
        if self.readings.take_range(p, sensor.now, seen.x if placed else nan,
                                    sensor.yaw_rate * self.side.y, sensor.speed > p.stop_speed):
            self.ahead.take_range(p, seen.x, sensor.range, self.confirmed)
        if placed:
            self.seen, self.returned, self.missed = seen, self.returned or self.missed, False
            self._samples += 1
        if placed and not seen.ranged:
            change = self.side.take(seen.y, sensor.side_variance(p, seen.x))
            if self.confirmed:
                sensor.side.observe(change * sqrt(sensor.side.factor))
        self.take_rate(p, seen.vx)

    def take_rate(self, p: Parameters, rate: float) -> None:
        """Take its range rate, NaN for none, and sum up what its samples have shown."""
        sensor = self._sensor
        if not isnan(rate) and self.readings.take_rate(sensor.now, rate,
                                                       sensor.speed > p.stop_speed):
            self.ahead.take_speed(p, sensor.speed + rate, sensor.rate, self.confirmed)
            self._samples += 1
        self.problem = self.readings.problem(p, sensor.now, self.seen.ranged)
        if not self.confirmed:
            self.has_speed = (self.ahead.speed_variance < _KNOWN_SPEED_VARIANCE
                              or self._samples >= _ENOUGH_SAMPLES)
            self.confirmed = (self.has_speed and self._samples >= self._needed
                              and self.age >= p.confirm_time - _ROUNDING)

    def miss(self, p: Parameters) -> None:
        """Note a list without it. Strays line up by chance if they may skip lists for free."""
        self.missed, self._needed = True, min(self._needed + 1, 2 * _LEAST_SAMPLES)
        if self.unseen > p.confirm_time:  # never count on an unseen lead to speed up
            self.ahead.acceleration = min(self.ahead.acceleration, 0.0)

    def goes_on(self, p: Parameters, seen: Sighting) -> bool:
        """Tell whether a range plainly continues this one, so that `misfit` need not be asked."""
        return (seen.ranged and self.seen.ranged and self.confirmed and not self.missed
                and abs(seen.x - self.ahead.gap) < p.target_jump)

    def gate(self, p: Parameters) -> float:
        """Return by how much a range of it may be off (m)."""
        variance = p.range_noise * p.range_noise * self._sensor.range.factor
        if not (self.confirmed and self.missed):  # or strays would keep a lost track alive
            variance += self.ahead.gap_variance
        return max((DEPTH if self.confirmed else 1.0) * p.target_jump, GATE * sqrt(variance))

    def misfit(self, p: Parameters, seen: Sighting, gate: float, travel: float) -> float:
        """Return how badly a sighting fits, in squared gates; infinite if it cannot be of this."""
        ahead = abs(seen.x - self.ahead.gap) / gate
        if not self.missed and (self.confirmed or not isnan(seen.vx)):
            # A frozen range, or one that its rate belies, stays within a step of the last reading.
            step = abs(seen.x - self.seen.x) - (0.0 if isnan(seen.vx) else travel)
            ahead = min(ahead, 1.0) if step < p.target_jump else ahead
        side = abs(seen.y - self.side.y) / (0.5 * self.width(p) + GATE * sqrt(
            self.side.variance + self._sensor.side_variance(p, self.ahead.gap)))
        doubt = _UNLIKE + MOST_BRAKING * self.unseen + GATE * sqrt(self.ahead.speed_variance)
        unlike = abs(self._sensor.speed + seen.vx - self.ahead.speed) > doubt
        # The rate of an object in steady sight may lie, and its filter weighs that.
        steady = self.confirmed and (not self.missed or abs(seen.vx - self.seen.vx) < doubt)
        if ahead > 1.0 or side > 1.0 or (unlike and not steady):
            return inf
        named = seen.identity is not None and bool(seen.identity == self.seen.identity)
        return ahead * ahead + side * side + (1.0 if unlike else 0.0) - (_TIE if named else 0.0)

    def is_same_thing(self, p: Parameters, other: Track) -> bool:
        """Tell whether two tracks are echoes of one object."""
        return (abs(self.ahead.gap - other.ahead.gap) < DEPTH * p.target_jump
                and abs(self.side.y - other.side.y) < 0.5 * max(self.width(p), other.width(p))
                and abs(self.ahead.speed - other.ahead.speed) < _UNLIKE)


class Tracker:
    """`tracks` are the objects in sight, nearest first, and then those that were so lately."""

    def __init__(self) -> None:
        self.tracks: list[Track] = []
        self._sensor, self._count = Sensor(), 0.0
        self._first = True  # whatever is seen next has been there all along
        self._junk = 0  # bad positions in each list that are of no track

    def predict(self, p: Parameters, now: float, speed: float, travel: float, yaw: float) -> None:
        """Move on to `now`. The car has driven `travel` metres, and turns left at `yaw` rad/s."""
        dt, longest = now - self._sensor.now, p.dropout_time + p.input_timeout
        self._sensor.now, self._sensor.speed, self._sensor.yaw_rate = now, speed, yaw
        self._first = self._first or dt > longest
        for track in list(self.tracks):
            track.predict(p, dt, travel, yaw * dt)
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
            own = [seen for seen in spoilt if track.misfit(p, seen, track.gate(p), 0.0) != inf]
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
            travel = abs(self._sensor.speed) * track.unseen
            index = bisect_left(places, min(gap, last - travel) - gate)
            while index < len(sightings) and sightings[index].x < max(gap, last) + gate:
                pairs.append((track.misfit(p, sightings[index], gate, travel), index, which))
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
