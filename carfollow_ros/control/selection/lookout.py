"""Runs tracking and selection in turn, for every law, and says what came of them."""

from __future__ import annotations

from math import cos, inf, isnan
from operator import attrgetter
from typing import NamedTuple

from carfollow_ros.control.health.samples import Samples, Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import Path
from carfollow_ros.control.selection.selector import Lead, View, select
from carfollow_ros.control.tracking.tracker import MOST_OBJECTS, Tracker


class Thing(NamedTuple):
    """An object as it was last seen, in the car's axes. The width is NaN if unknown."""

    x: float
    y: float
    width: float
    in_path: bool  # surely or perhaps


class Scene(NamedTuple):
    """What selection makes of the road, for drawing."""

    path: list[tuple[float, float]]
    objects: list[Thing]
    lead: Thing | None


class Lookout:
    """Give it every step's samples with `receive`, and `look` once the car's speed is known."""

    def __init__(self) -> None:
        self.dropped = 0  # detections, so far
        self.has_seen = False  # a usable list has come
        self._tracker, self.path = Tracker(), Path()
        self._pending: Samples | None = None  # the last list, until it is used
        self._view, self._now = View(), 0.0

    def receive(self, p: Parameters, samples: Samples) -> None:
        """Keep a new list and a new path."""
        if samples.path is not None:
            self.path.follow(p, samples.path)
        if samples.sightings is not None:
            self._pending, self.has_seen = samples, True
        if samples.unplaced and not samples.unplaced[0].ranged:
            self.dropped += len(samples.unplaced)

    def look(self, p: Parameters, now: float, speed: float, travel: float,
             samples: Samples) -> View:
        """Return the road ahead. The car's speed and this step's travel are as of the reading."""
        tracker, path, pending = self._tracker, self.path, self._pending
        dt, self._now, self._pending = now - self._now, now, None
        path.move(p, dt, speed, samples.yaw_rate)
        path = Path() if samples.straightened else path
        tracker.predict(p, now, speed, travel, path.yaw_rate)
        if pending is not None and pending.sightings is not None:
            tracker.take(p, self._sorted(pending.sightings), pending.unplaced)
        if samples.sightings is None and not (isnan(samples.rate) or samples.unplaced):
            tracker.take_rate(p, samples.rate)
        self._view = select(p, now, dt, speed, tracker.tracks, path, self._view)
        return self._view

    def _sorted(self, sightings: list[Sighting]) -> list[Sighting]:
        """Return the sightings by x; of too many, those nearest the path."""
        if len(sightings) > MOST_OBJECTS:
            self.dropped += len(sightings) - MOST_OBJECTS
            sightings = sorted(sightings, key=self._remoteness)[:MOST_OBJECTS]
        return sorted(sightings, key=attrgetter('x')) if len(sightings) > 1 else sightings

    def _remoteness(self, seen: Sighting) -> float:
        along, side, _ = self.path.place(seen.x, seen.y)
        return abs(side) + 0.02 * along if along >= 0.0 else inf

    def measured(self, lead: Lead, ego_speed: float) -> tuple[float, float]:
        """Return a lead's range and speed as last measured, or as tracked where they were not."""
        track = next(track for track in self._tracker.tracks if track.number == lead.number)
        along, _, angle = self.path.place(track.seen.x, track.seen.y)
        # Across the car's heading, `vx` says little of an object's speed.
        known = not (track.missed or track.problem or isnan(track.seen.vx)) and cos(angle) > 0.5
        return (lead.gap if track.missed else max(along, 0.0),
                (track.seen.vx + ego_speed) / cos(angle) if known else lead.speed)

    def scene(self, p: Parameters, target: float, least_chance: float) -> Scene:
        """Return the path and the listed objects, with the one numbered `target` as the lead."""
        heeded = {lead.number for lead in self._view.leads if lead.chance >= least_chance}
        things = {t.number: Thing(t.seen.x, t.seen.y, t.seen.width, t.number in heeded)
                  for t in self._tracker.tracks
                  if not t.seen.ranged and (t.number in heeded or not t.missed)}
        length = max([4.0 * p.standstill_gap, *[thing.x for thing in things.values()]])
        return Scene(self.path.points(length), list(things.values()), things.get(target))
