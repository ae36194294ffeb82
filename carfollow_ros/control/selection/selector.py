"""From lists of detections to the few leads that the car must heed."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, nan
from typing import Any, Final, NamedTuple

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.lead_filter import LeadFilter
from carfollow_ros.control.road.noise import Noise
from carfollow_ros.control.selection import rules
from carfollow_ros.control.selection.association import associate
from carfollow_ros.control.selection.detections import Sighting, screen, screen_path
from carfollow_ros.control.selection.health import ListHealth
from carfollow_ros.control.selection.path import Path
from carfollow_ros.control.selection.tracks import Track
from carfollow_ros.control.selection.trail import Trail

MOST_OBJECTS: Final = 256  # of a longer list, those nearest the path are kept
_NEAREST: Final = 2  # leads are tracked closely for being near; one car may have two tracks
_URGENT: Final = 2  # and these for the braking that they need
_LEAST_HITS: Final = 3  # any two sightings fit a straight line
_ENOUGH_HITS: Final = 6
_KNOWN_SPEED_VARIANCE: Final = 1.0  # (m/s)²
_FAR_SIDE: Final = 5.0  # widths to the side, beyond which no rule needs asking


class Thing(NamedTuple):
    """An object as it was last seen, in the car's axes. The width is NaN if unknown."""

    x: float
    y: float
    width: float
    in_path: bool


class Scene(NamedTuple):
    """What selection makes of the road, for drawing."""

    path: list[tuple[float, float]]
    objects: list[Thing]
    lead: Thing | None


class Selector:
    """After `step`, `leads` are the objects to heed, and `seen` is the nearest of them in sight."""

    __slots__ = ('leads', 'seen', 'released', 'unsure', 'dropped', 'health', '_sightings',
                 '_tracks', '_path', '_trail', '_count', '_first', '_age', '_nearest',
                 '_range_noise', '_rate_noise', '_wary')

    def __init__(self, wary: bool) -> None:
        self._wary = wary  # of clutter at the start; a printed law cannot wait for a second list
        self.dropped = 0  # detections, so far
        self.health, self._path, self._trail = ListHealth(), Path(), Trail()
        self._range_noise, self._rate_noise = Noise(), Noise()
        self._sightings: list[Sighting] | None = None
        self._count = self._age = 0.0  # tracks so far; s since the last list
        self.clear()

    def clear(self) -> None:
        """Start again: whatever is seen next has been there all along."""
        self.leads: list[LeadFilter] = []
        self.seen: LeadFilter | None = None
        self.released: list[Lead] = []  # those that were seen to leave the path in this step
        self._tracks: list[Track] = []
        self._nearest: Track | None = None
        self.unsure = False  # something close ahead is too new to judge
        self._first = True

    def receive(self, detections: Iterable[Any] | None, path: Iterable[Any] | None) -> float | None:
        """Screen what has come. Return it as a range for health: +inf if usable, else NaN."""
        if path is not None:
            self._path.follow(screen_path(path))
        if detections is None:
            return None
        sightings, bad = screen(detections)
        self.dropped += bad
        if bad and not sightings:
            return nan
        self._sightings = sightings
        return inf

    def step(self, p: Parameters, dt: float, travel: float, speed: float,
             yaw_rate: float | None) -> None:
        """Move on by dt and `travel` metres, and use the list that was received."""
        sightings, self._sightings, self.released = self._sightings, None, []
        self._path.move(p, dt, speed, yaw_rate)
        self._trail.move(travel, self._path.yaw_rate * dt)
        self._age += dt
        for track in self._tracks:
            track.unseen += dt
        for lead in self.leads:
            lead.predict(dt, travel, p.lead_jerk)
        if sightings is not None:
            since, self._age = self._age, 0.0
            if self.health.is_new(p, since, sightings, speed, self._nearest):
                self._track(p, sightings, speed)
                self._choose(p, speed)
                self._first = False
                if self._nearest and not self._nearest.unseen:
                    self.health.watch(p, since, self._nearest)
                    self._trail.mark(p, self._nearest, self._nearest.seen.x, self._nearest.seen.y)
                return
        if self._age > p.dropout_time + p.input_timeout:  # nothing can be predicted across this
            self.clear()

    def _track(self, p: Parameters, sightings: list[Sighting], speed: float) -> None:
        self._path.place(sightings)
        if len(sightings) > MOST_OBJECTS:
            self.dropped += len(sightings) - MOST_OBJECTS
            sightings.sort(key=lambda seen: abs(seen.side) + 0.02 * abs(seen.along)
                           + (inf if seen.along < 0.0 else 0.0))
            del sightings[MOST_OBJECTS:]
        fresh, believe_vx = [], self.health.believes_vx
        for seen, track in zip(sightings, associate(p, self._tracks, sightings, speed)):
            if track is None:
                self._count += 1.0
                track = Track(p, self._count, seen, speed)
                # What is there at the start is believed at once, unless it may be clutter.
                solid = track.moves or seen.width > 0.5 * p.vehicle_width or speed < p.low_speed
                track.age = inf if self._first and (solid or not self._wary) else 0.0
            else:
                track.take(p, seen, speed, believe_vx)
            fresh.append(track)
        present = set(fresh)
        for track in self._tracks:
            if track not in present:
                track.unseen, track.misses = max(track.unseen, 1e-9), track.misses + 1
                if track.unseen <= self._memory(p, track) and len(fresh) < 2 * MOST_OBJECTS:
                    fresh.append(track)
        self._tracks = fresh

    def _memory(self, p: Parameters, track: Track) -> float:
        """Return how long an unseen object is kept. One that was seen briefly fades sooner."""
        if track.in_path and track.hits < _LEAST_HITS:  # a stray in the very first list
            return -1.0
        if track.lead is None:
            return p.input_timeout * (1.0 if track.in_path or track.hits < _LEAST_HITS else 0.6)
        return p.dropout_time if track.age >= p.trust_time else min(
            p.dropout_time, p.confirm_time + 0.25 * track.age)

    def _choose(self, p: Parameters, speed: float) -> None:
        """Apply the rules to each object in sight, and track the most pressing ones closely."""
        chosen, far, self.unsure = [], _FAR_SIDE * p.vehicle_width, False
        for track in self._tracks:
            if not track.unseen:
                near = abs(track.side.value) < far or track.in_path
                track.in_path = near and self._counts(p, track, speed)
            if track.in_path:
                chosen.append(track)
            elif track.lead is not None:
                self.released.append(track.lead)
                track.lead = None
        chosen.sort(key=lambda track: track.seen.along)
        self._nearest = chosen[0] if chosen else None
        if len(chosen) > _NEAREST + _URGENT:
            chosen[_NEAREST:] = sorted(chosen[_NEAREST:], key=_slack)
            for track in chosen[_NEAREST + _URGENT:]:
                track.lead = None
        self.leads = [self._follow(p, track) for track in chosen[:_NEAREST + _URGENT]
                      if track.lead is not None or not track.unseen]
        self.seen = min([lead for lead in self.leads if not lead.missed],
                        key=lambda lead: lead.gap, default=None)

    def _counts(self, p: Parameters, track: Track, speed: float) -> bool:
        if track.seen.along < (-p.target_jump if track.in_path else 0.0):
            return False  # alongside or behind, where braking does not help
        # Strays line up by chance if they may skip lists, so one that does must prove more.
        proven = track.hits >= _LEAST_HITS + min(track.misses, _LEAST_HITS)
        settled = track.age >= p.confirm_time and (proven or track.age == inf or track.in_path)
        # A slow or noisy sensor never gives a sure speed, and must not be waited on for ever.
        known = track.speed_variance < _KNOWN_SPEED_VARIANCE or track.hits >= _ENOUGH_HITS
        if not (settled and (known or track.in_path)):
            if (abs(track.side.value) < rules.half_corridor(p, track)
                    and track.seen.along < 2.0 * p.standstill_gap + p.time_headway * speed):
                self.unsure = True
            return False
        if track.speed < -p.low_speed:
            return rules.oncoming_counts(p, track, speed)
        nearest, path = self._nearest, self._path
        if not track.moves:
            shielded = bool(nearest and nearest.moves and nearest.seen.along < track.seen.along)
            return rules.standing_counts(p, track, speed, path.reach, shielded, self._tracks)
        on_trail = (track is self._trail.owner and self._trail.followed and track.in_path
                    and path.turning_known and track.seen.along > path.reach)
        return on_trail or rules.moving_counts(p, track, speed)

    def _follow(self, p: Parameters, track: Track) -> LeadFilter:
        """Bring an object's close track up to date, or start it from the light one."""
        lead, gap = track.lead, max(track.seen.along, 0.0)
        if lead is not None and track.unseen:
            lead.missed = True
            if lead.unseen > p.confirm_time:  # never count on an unseen lead to speed up
                lead.acceleration = min(lead.acceleration, 0.0)
            return lead
        if lead is None or not lead.take_range(p, gap, self._range_noise):
            age = lead.age if lead else inf if self._first else p.confirm_time
            track.lead = lead = LeadFilter(track.number, gap, track.speed, p.range_noise ** 2)
            lead.age, lead.confirmed = age, True
            if not track.measures_speed:
                lead.speed_variance = track.speed_variance
        if track.measures_speed:
            lead.take_speed(p, track.speed, self._rate_noise)
        return lead

    def sighting(self, lead: Lead) -> tuple[float, float]:
        """Return a lead's range and speed as measured, or as tracked where they were not."""
        for track in self._tracks:
            if track.lead is lead and not lead.missed:
                return (max(track.seen.along, 0.0),
                        track.speed if track.measures_speed else lead.speed)
        return lead.gap, lead.speed

    def scene(self, p: Parameters, target: float) -> Scene:
        """Return the path and the objects, with the one whose number is `target` as the lead."""
        things = {track.number: Thing(track.seen.x, track.seen.y, track.seen.width, track.in_path)
                  for track in self._tracks if track.in_path or not track.unseen}
        length = max([4.0 * p.standstill_gap, *[thing.x for thing in things.values()]])
        return Scene(self._path.points(length), list(things.values()), things.get(target))


def _slack(track: Track) -> float:
    """Order objects by the braking that they need, the most first."""
    return -max(track.closing, 0.0) ** 2 / max(track.seen.along, 1e-3)
