"""Runs tracking and selection in turn, for every law."""

from __future__ import annotations

from math import cos, inf, isnan
from operator import attrgetter
from typing import Final

from carfollow_ros.control.health.samples import Measurement, Samples
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import PredictedPath
from carfollow_ros.control.selection.selector import select
from carfollow_ros.control.selection.target import Target, View
from carfollow_ros.control.tracking.tracker import MOST_OBJECTS, Tracker

_REMOTENESS: Final = 0.02  # m to the side that a metre ahead counts as, in an overlong list
_ALIGNED: Final = 0.5  # the cosine of 60°; further across our heading, `vx` says little of a speed
_STRAIGHT: Final = PredictedPath()


class TargetFinder:
    """Give it every step's samples with `receive`, then `track` once the ego speed is known."""

    def __init__(self) -> None:
        self.dropped = 0  # detections, so far
        self.has_seen = False  # a usable list has come
        self.tracker = Tracker()
        self.path = PredictedPath()
        self.view = View()
        self._pending: Samples | None = None  # the last list, until it is used
        self._used_path = self.path  # against which the objects are given
        self._now = 0.0
        self._selected_at = 0.0

    def receive(self, p: Parameters, samples: Samples) -> None:
        """Keep a new list and a new path."""
        if samples.path is not None:
            self.path.follow(p, samples.path)
        if samples.objects is not None:
            self._pending = samples
            self.has_seen = True
        if samples.bad_objects and not samples.bad_objects[0].is_range:
            self.dropped += len(samples.bad_objects)

    def track(self, p: Parameters, now: float, speed: float, distance: float,
              samples: Samples) -> None:
        """Bring the tracks up to date. The speed and this step's distance are as of the reading."""
        dt = now - self._now
        self._now = now
        self.path.move(p, dt, speed, samples.yaw_rate)
        path = _STRAIGHT if samples.straightened else self.path
        self._used_path = path
        tracker = self.tracker
        tracker.predict(p, now, speed, distance, path.turn.yaw_rate, path.yaw_error)
        pending = self._pending
        self._pending = None
        if pending is not None and pending.objects is not None:
            objects = self._sorted(pending.objects)
            if objects and objects[0].is_range and not path.is_straight():
                objects = [_on_path(path, objects[0], speed)]
            tracker.take(p, objects, pending.bad_objects)
        if samples.objects is None and not (isnan(samples.rate) or samples.bad_objects):
            tracker.take_rate(p, samples.rate)

    def select(self, p: Parameters, speed: float) -> View:
        """Judge the tracks as they are now, and return the road ahead."""
        dt = self._now - self._selected_at
        self._selected_at = self._now
        self.view = select(p, self._now, dt, speed, self.tracker.tracks, self._used_path, self.view)
        return self.view

    def measured(self, target: Target, ego_speed: float) -> tuple[float, float]:
        """Return a target's range and speed as last measured, or as tracked where they were not."""
        track = target.track
        if track.coasting:
            return target.gap, target.speed
        place = self.path.place(track.seen.x, track.seen.y)
        gap = max(place.along, 0.0)
        if track.fault or isnan(track.seen.vx) or cos(place.angle) <= _ALIGNED:
            return gap, target.speed
        return gap, (track.seen.vx + ego_speed) / cos(place.angle)

    def _sorted(self, objects: list[Measurement]) -> list[Measurement]:
        """Return the objects by x; of too many, those nearest the path."""
        if len(objects) > MOST_OBJECTS:
            self.dropped += len(objects) - MOST_OBJECTS
            objects = sorted(objects, key=self._remoteness)[:MOST_OBJECTS]
        return sorted(objects, key=attrgetter('x')) if len(objects) > 1 else objects

    def _remoteness(self, seen: Measurement) -> float:
        place = self.path.place(seen.x, seen.y)
        return abs(place.side) + _REMOTENESS * place.along if place.along >= 0.0 else inf


def _on_path(path: PredictedPath, seen: Measurement, ego_speed: float) -> Measurement:
    """Return a range as a list would have it, so that both feed one track in a curve."""
    point, angle = path.pose_at(seen.x)
    vx = (seen.vx + ego_speed) * cos(angle) - ego_speed
    return Measurement(point.real, point.imag, vx, seen.width, seen.identity, True)
