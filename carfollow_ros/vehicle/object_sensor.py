"""A seeded sensor that gives a list of objects, with the yaw rate and the lane ahead."""

from __future__ import annotations

from array import array
from cmath import phase, rect
from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

from carfollow_ros.piecewise import interpolator
from carfollow_ros.schema import flag, number
from carfollow_ros.trace import ROW
from carfollow_ros.vehicle.radar import Freezer, RadarModel, Schedule, SensorRandom
from carfollow_ros.vehicle.road import Outline, Road

BAD_LIST: Sequence[float] = (nan,) * len(ROW)
_PATH_POINTS = 31
_CLUTTER_REACH, _CLUTTER_SIDE = 100.0, 8.0  # m; the box in which false positives fall


@dataclass(frozen=True)
class SensorModel:
    """What a list of objects needs beyond the `radar` section."""

    field_of_view: float = number(2.1, 'rad', 0.01, 6.3, 'Full horizontal angle.')
    side_noise: float = number(0.0, 'm', 0, 50, 'Lateral noise.')
    hiding: bool = flag(True, 'Occlusion by cars.')
    misses: float = number(0.0, '', 0, 1, 'Probability of a missed detection.')
    strays: float = number(0.0, '', 0, 20, 'Mean false positives per list.')
    has_identities: bool = flag(True, 'Detections have track IDs.')
    has_widths: bool = flag(True, 'Detections have widths.')
    has_yaw_rate: bool = flag(True, 'The yaw rate is measured.')
    yaw_rate_noise: float = number(0.0, 'rad/s', 0, 1, 'Yaw rate noise.')
    path: float = number(0.0, 'm', 0, 1000, 'Length of the path; 0 for none.')


class ObjectSensor:
    """Turns true bodies into rows of `ROW`. The caller decides when it looks, and how late."""

    def __init__(self, model: SensorModel, radar: RadarModel, road: Road, seed: int) -> None:
        self._model, self._radar, self._road = model, radar, road
        self._random = SensorRandom(seed)
        self._dropouts = Schedule(radar.dropouts)
        self._range_error = interpolator(radar.range_error)
        self._rate_error = interpolator(radar.range_rate_error)
        self._frozen = Freezer[Sequence[float]](radar.frozen)
        self._count = 0  # of false positives so far
        self.clutter: list[complex] = []  # where those of the last list were

    def yaw_rate(self, position: float, speed: float) -> float | None:
        """Return the measured yaw rate, in rad/s to the left."""
        if not self._model.has_yaw_rate:
            return None
        rate = speed * self._road.curvature(position)
        return self._random.noisy(rate, self._model.yaw_rate_noise)

    def path(self, position: float) -> Sequence[float] | None:
        """Return the middle of the lane ahead as x, y, x, y and so on."""
        if not self._model.path:
            return None
        step = self._model.path / (_PATH_POINTS - 1)
        points = (self._road.place(position + index * step, 0.0, position)[0]
                  for index in range(_PATH_POINTS))
        return array('d', [value for point in points for value in (point.real, point.imag)])

    def objects(self, time: float, position: float, speed: float, cars: Sequence[Outline],
                posts: Sequence[Outline]) -> Sequence[float]:
        """Return the list, in random order so that nothing can rely on one."""
        model, radar, noisy, rows = self._model, self._radar, self._random.noisy, []
        found = [*self._visible(position, speed, cars, posts), *self._false_positives(speed)]
        for face, vx, width, identity in [] if self._dropouts.active(time) else found:
            rows.append((
                noisy(face.real + self._range_error(time), radar.range_noise, radar.range_step),
                noisy(face.imag, model.side_noise),
                noisy(vx + self._rate_error(time), radar.range_rate_noise, radar.range_rate_step)
                if radar.has_range_rate else nan,
                width if model.has_widths else nan, identity if model.has_identities else nan))
        self._random.shuffle(rows)
        return self._frozen.apply(time, array('d', [value for row in rows for value in row]))

    def _visible(self, position: float, speed: float, cars: Sequence[Outline],
                 posts: Sequence[Outline]) -> list[tuple[complex, float, float, int]]:
        """An object is occluded if the middle of its near face is behind a car."""
        model, found = self._model, []
        shadows = [self._shadow(car, position) for car in cars if model.hiding]
        for body in (*cars, *posts):
            face, direction = self._road.place(body.along, body.side, position)
            # A car alongside is seen by its far end.
            sight = min(face, face + body.length * direction, key=lambda end: abs(phase(end)))
            if abs(face) > self._radar.reach or abs(phase(sight)) > model.field_of_view / 2:
                continue
            if any(identity != body.identity and abs(middle) < abs(face)
                   and right < phase(face / middle) < left
                   for identity, middle, right, left in shadows):
                continue
            if self._random.random() >= model.misses:
                velocity = complex(body.speed, body.side_speed) * direction
                found.append((face, velocity.real - speed, body.width, body.identity))
        return found

    def _shadow(self, car: Outline, position: float) -> tuple[int, complex, float, float]:
        """Return a car's middle, and the bearings of its edges from there, which never wrap."""
        corners = self._road.outline(car, position)
        middle = sum(corners) / 4 or 1e-9 + 0j
        bearings = [phase(corner / middle) for corner in corners]
        return car.identity, middle, min(bearings), max(bearings)

    def _false_positives(self, speed: float) -> list[tuple[complex, float, float, int]]:
        """Draw stationary false positives, each for one list. Their identities are negative."""
        draw, found, half = self._random, [], self._model.field_of_view / 2
        for _ in range(int(self._model.strays + draw.random())):
            self._count += 1
            x = draw.uniform(0.0, min(self._radar.reach, _CLUTTER_REACH))
            point = complex(x, draw.uniform(-_CLUTTER_SIDE, _CLUTTER_SIDE))
            if abs(phase(point)) > half:
                point = rect(x, draw.uniform(-half, half))
            found.append((point, -speed, draw.uniform(0.2, 2.0), -self._count))
        self.clutter = [point for point, *_ in found]
        return found
