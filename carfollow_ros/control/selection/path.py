"""Where will the car go? Along a given path if there is one, else round its present turn."""

from __future__ import annotations

from bisect import bisect_left
from math import atan2, cos, hypot, inf, sin, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.detections import Sighting

_YAW_TIME: Final = 0.25  # s; smooths a gyro, yet follows the entry of a bend
_MOST_YAW_RATE: Final = 10.0  # rad/s; beyond this a reading is bad
_YAW_NOISE: Final = 0.008  # rad/s; near three deviations of a common gyro
_PLAN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place
_REFINEMENTS: Final = 3  # segments tried for each object
_JITTER: Final = 0.9  # a path that comes back to this share of its distance has turned round
_SLOW: Final = 2.0  # times `stop_speed`; slower, a yaw rate says little of the path


class Pose:
    """The car's place and heading in the axes that it had at some earlier time."""

    __slots__ = ('x', 'y', 'heading')

    def __init__(self) -> None:
        self.x = self.y = self.heading = 0.0

    def advance(self, travel: float, turn: float) -> None:
        """Drive `travel` metres while turning by `turn` radians."""
        middle = self.heading + 0.5 * turn
        self.x += travel * cos(middle)
        self.y += travel * sin(middle)
        self.heading += turn


class Path:
    """Places objects by their distance along the path, and their offset to its left."""

    __slots__ = ('curvature', 'yaw_rate', 'turning_known', 'given', '_yaw_age', '_points', '_radii',
                 '_lengths', '_pose', '_plan_age', '_noise', '_samples')

    def __init__(self) -> None:
        self.curvature = self.yaw_rate = 0.0  # 1/m, smoothed; rad/s, as measured
        self.turning_known = self.given = False  # a yaw rate is coming; a path has come
        self._yaw_age = inf  # s
        self._noise = self._samples = 0.0  # 1/m², of the smoothed curvature; yaw rates so far
        self._points: list[tuple[float, float]] = []
        self._radii: list[float] = []  # m from the car to each point, rising
        self._lengths: list[float] = []  # m along the path to each point
        self._pose, self._plan_age = Pose(), 0.0  # since the path was given

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float | None) -> None:
        """Move on by dt, and take a new yaw rate if there is one."""
        self._yaw_age += dt
        if yaw_rate is not None and abs(yaw_rate) < _MOST_YAW_RATE:
            slow = _SLOW * p.stop_speed
            self._samples = 1.0 if self._yaw_age > p.input_timeout else self._samples + 1.0
            weight = 1.0 / self._samples  # a plain mean at first
            if weight < 1.0:
                weight = max(weight, self._yaw_age / (_YAW_TIME + self._yaw_age))
                weight *= min(speed / slow, 1.0) ** 2  # at rest the wheel keeps its last turn
            self._noise = ((1.0 - weight) ** 2 * self._noise
                           + (weight * _YAW_NOISE / max(speed, slow)) ** 2)
            self.curvature += weight * (yaw_rate / max(speed, slow) - self.curvature)
            self.yaw_rate, self._yaw_age = yaw_rate, 0.0
        self.turning_known = self._yaw_age <= p.input_timeout
        if not self.turning_known:
            self.curvature = self.yaw_rate = 0.0
        if self.given:
            self._pose.advance(speed * dt, self.yaw_rate * dt)
            self._plan_age += dt if speed > p.stop_speed else 0.0
            self.given = self._plan_age < _PLAN_LIFE

    def follow(self, points: list[tuple[float, float]]) -> None:
        """Take a path from its point nearest the car, for as long as it leads away."""
        radii = [hypot(x, y) for x, y in points]
        first = radii.index(min(radii)) if points else 0
        if first + 1 < len(points) and radii[first + 1] == radii[first]:  # the car is between them
            first += 1
        self._points, self._radii, self._lengths = [], [], []
        for point, radius in zip(points[first:], radii[first:]):
            if self._points and radius <= self._radii[-1]:
                if radius > self._radii[-1] * _JITTER:
                    continue
                break
            self._lengths.append(point[0] if not self._points else self._lengths[-1] + hypot(
                point[0] - self._points[-1][0], point[1] - self._points[-1][1]))
            self._points.append(point)
            self._radii.append(radius)
        self.given, self._pose, self._plan_age = len(self._points) > 1, Pose(), 0.0

    @property
    def reach(self) -> float:
        """The metres ahead for which the path is given, not guessed."""
        return self._lengths[-1] - hypot(self._pose.x, self._pose.y) if self.given else 0.0

    def place(self, sightings: list[Sighting]) -> None:
        """Fill in each one's `along`, `side` and `cosine`, which is of the path's heading there."""
        if self.given:
            for sighting in sightings:
                self._place_on_plan(sighting)
        elif self.curvature:
            # Most roads are straight, so a turn within the gyro's noise is shrunk.
            squared = self.curvature * self.curvature
            curvature = self.curvature * squared / (squared + self._noise)
            for sighting in sightings if curvature else ():
                self._place_on_circle(sighting, curvature)

    def _place_on_circle(self, seen: Sighting, curvature: float) -> None:
        ahead, across = curvature * seen.x, 1.0 - curvature * seen.y
        radius = sqrt(ahead * ahead + across * across)  # over the circle's
        squared = seen.x * seen.x + seen.y * seen.y
        seen.side = (2.0 * seen.y - curvature * squared) / (1.0 + radius)
        seen.along = atan2(ahead, across) / curvature
        seen.cosine = across / radius if radius else 1.0

    def _place_on_plan(self, seen: Sighting) -> None:
        """Project onto a segment, starting from the one that is as far away as the object is."""
        pose, points = self._pose, self._points
        c, s = cos(pose.heading), sin(pose.heading)
        x, y = pose.x + c * seen.x - s * seen.y, pose.y + s * seen.x + c * seen.y
        index = min(max(bisect_left(self._radii, hypot(x, y)), 1), len(points) - 1)
        if seen.x < 0.0 and abs(seen.y) < -seen.x:  # behind the car
            index = 1
        for _ in range(_REFINEMENTS):
            (x0, y0), (x1, y1) = points[index - 1], points[index]
            length = hypot(x1 - x0, y1 - y0)
            ux, uy = (x1 - x0) / length, (y1 - y0) / length
            along = self._lengths[index - 1] + (x - x0) * ux + (y - y0) * uy
            seen.along, seen.side = along - hypot(pose.x, pose.y), (y - y0) * ux - (x - x0) * uy
            seen.cosine = ux * c + uy * s
            tried, index = index, min(max(bisect_left(self._lengths, along), 1), len(points) - 1)
            if index == tried:
                break

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the car's axes, for drawing; a guessed one is `length` metres long."""
        if self.given:
            pose, c, s = self._pose, cos(self._pose.heading), sin(self._pose.heading)
            return [(c * (x - pose.x) + s * (y - pose.y), c * (y - pose.y) - s * (x - pose.x))
                    for x, y in self._points]
        step, walker, found = min(length, 3.0 / (abs(self.curvature) + 1e-9)) / 30.0, Pose(), []
        for _ in range(31):
            found.append((walker.x, walker.y))
            walker.advance(step, step * self.curvature)
        return found
