"""Runs tracking and selection in turn, for every law, and says what came of them."""

from __future__ import annotations

from math import inf, isnan
from typing import NamedTuple

from carfollow_ros.control.health.samples import Samples, Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.lead import LIKELY, Lead, View
from carfollow_ros.control.selection.path import Path
from carfollow_ros.control.selection.selector import Selector
from carfollow_ros.control.tracking.motion import Motion
from carfollow_ros.control.tracking.tracker import MOST_OBJECTS, Tracker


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


class Lookout:
    """Give it every step's samples with `receive`, and `look` once the car's speed is known."""

    def __init__(self) -> None:
        self.dropped = 0  # detections, so far
        self._tracker, self._path, self._selector = Tracker(), Path(), Selector()
        self._pending: Samples | None = None  # the last list, until it is used
        self._view = View()

    def receive(self, samples: Samples) -> None:
        """Keep a new list and a new path."""
        if samples.path is not None:
            self._path.follow(samples.path)
        if samples.sightings is not None:
            self._pending = samples
        if samples.unplaced and not samples.unplaced[0].ranged:
            self.dropped += len(samples.unplaced)

    def look(self, p: Parameters, motion: Motion, samples: Samples) -> View:
        """Move on by a step, and return the road ahead."""
        tracker, path, pending = self._tracker, self._path, self._pending
        path.move(p, motion.dt, motion.speed, samples.yaw_rate)
        tracker.predict(p, motion, path.yaw_rate * motion.dt)
        if pending is not None and pending.sightings is not None:
            tracker.take(p, motion, self._sorted(pending.sightings), pending.unplaced)
            self._pending = None
        if not isnan(samples.lone_rate):
            tracker.take_rate(p, motion, samples.lone_rate)
        self._view = self._selector.select(p, motion, tracker.tracks, path)
        return self._view

    def _sorted(self, sightings: list[Sighting]) -> list[Sighting]:
        """Return the sightings by x; of too many, those nearest the path."""
        if len(sightings) > MOST_OBJECTS:
            self.dropped += len(sightings) - MOST_OBJECTS
            sightings = sorted(sightings, key=self._remoteness)[:MOST_OBJECTS]
        return sorted(sightings, key=_x) if len(sightings) > 1 else sightings

    def _remoteness(self, seen: Sighting) -> float:
        place = self._path.place(seen.x, seen.y)
        return abs(place.side) + 0.02 * place.along if place.along >= 0.0 else inf

    def measured(self, lead: Lead, ego_speed: float) -> tuple[float, float]:
        """Return a lead's range and speed as last measured, or as tracked where they were not."""
        for track in self._tracker.tracks:
            if track.number == lead.number and not track.missed:
                place = self._path.place(track.seen.x, track.seen.y)
                # Across the car's heading, `vx` says little of an object's speed.
                unknown = isnan(track.seen.vx) or place.cosine <= 0.5 or bool(track.problem)
                return (max(place.along, 0.0),
                        lead.speed if unknown else (track.seen.vx + ego_speed) / place.cosine)
        return lead.gap, lead.speed

    def scene(self, p: Parameters, target: float) -> Scene:
        """Return the path and the listed objects, with the one numbered `target` as the lead."""
        heeded = {lead.number for lead in self._view.leads}
        things = {track.number: Thing(track.seen.x, track.seen.y, track.seen.width,
                                      track.number in heeded)
                  for track in self._tracker.tracks
                  if not track.seen.ranged and (track.number in heeded or not track.missed)}
        length = max([4.0 * p.standstill_gap, *[thing.x for thing in things.values()]])
        return Scene(self._path.points(length), list(things.values()), things.get(target))


def _x(seen: Sighting) -> float:
    return seen.x
