"""A light track of every object: enough to say whether it is in the path, or on its way there."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead_filter import LeadFilter
from carfollow_ros.control.selection.detections import Sighting

_BEARING_NOISE: Final = 0.002  # rad
_CURVATURE_NOISE: Final = 1e-5  # 1/m, of a path from a gyro
_SIDE_JERK: Final = 0.15  # (m/s)² a second by which a side speed drifts, for a car's width of 1.9 m
_FIRST_DRIFT: Final = 0.25  # widths a second; the deviation of a new object's side speed
_SPEED_DRIFT: Final = 4.0  # (m/s)² a second, the same along the path
_FIRST_SPEED_VARIANCE: Final = 15.0 ** 2  # (m/s)²
_MOVING_TIME: Final = 0.4  # s that a speed from the range alone must last
_LEAST_COSINE: Final = 0.5  # across the car's heading, `vx` says little of an object's speed


class Line:
    """A Kalman filter for a position and its rate."""

    __slots__ = ('value', 'rate', 'rate_variance', '_variance', '_covariance')

    def __init__(self, value: float, variance: float, rate: float, rate_variance: float) -> None:
        self.value, self._variance, self._covariance = value, variance, 0.0
        self.rate, self.rate_variance = rate, rate_variance

    def take(self, dt: float, value: float, variance: float, drift: float) -> None:
        """Move on by dt, in which the rate's variance grows by `drift` a second, and correct."""
        covariance = self._covariance + dt * self.rate_variance
        own = self._variance + dt * (self._covariance + covariance)
        predicted = self.value + self.rate * dt
        error, total = value - predicted, own + variance
        self.value = predicted + own / total * error
        self.rate += covariance / total * error
        self.rate_variance += drift * dt - covariance * covariance / total
        self._variance, self._covariance = own * variance / total, covariance * variance / total


class Track:
    """One object. `side` is its offset to the path's left, and `speed` is along the path."""

    __slots__ = ('number', 'seen', 'side', 'speed', 'speed_variance', 'closing', 'age', 'unseen',
                 'step', 'hits', 'misses', 'moves', 'dwell', 'in_path', 'lead', '_moving', '_range')

    def __init__(self, p: Parameters, number: float, seen: Sighting, ego_speed: float) -> None:
        self.number, self.seen = number, seen
        self.age = self.unseen = 0.0  # s from its first sighting to its last, and since the last
        self.hits, self.misses = 1, 0  # lists that it was in, and was not
        self.step = 0.0  # s between its last two sightings
        self.dwell = 0.0  # s for which it has stood in the path
        self._moving = 0.0  # s for which it has seemed to move
        self.moves = self.in_path = False  # moves: it has been seen to travel our way
        self.lead: LeadFilter | None = None  # its close track, while it is among the most pressing
        self.side = Line(seen.side, _side_variance(p, seen), 0.0,
                         (_FIRST_DRIFT * p.vehicle_width) ** 2)
        self._range: Line | None = None  # used while the sensor gives no speed
        self.speed, self.speed_variance = nan, _FIRST_SPEED_VARIANCE  # m/s over the ground
        self.closing = 0.0  # m/s
        self._take_speed(p, 0.0, seen, ego_speed, True)

    def take(self, p: Parameters, seen: Sighting, ego_speed: float, believe_vx: bool) -> None:
        """Take a new sighting."""
        dt, self.unseen, self.seen = self.unseen, 0.0, seen
        self.age, self.step = self.age + dt, dt
        self.hits += 1
        scale = p.vehicle_width / 1.9
        self.side.take(dt, seen.side, _side_variance(p, seen), _SIDE_JERK * scale)
        self._take_speed(p, dt, seen, ego_speed, believe_vx)

    def _take_speed(self, p: Parameters, dt: float, seen: Sighting, ego_speed: float,
                    believe_vx: bool) -> None:
        if believe_vx and not isnan(seen.vx) and seen.cosine > _LEAST_COSINE:
            self.speed, self._range = (seen.vx + ego_speed) / seen.cosine, None
            self.speed_variance = p.range_rate_noise * p.range_rate_noise
        else:
            variance = p.range_noise * p.range_noise
            if self._range is None:
                self._range = Line(seen.along, variance, 0.0, _FIRST_SPEED_VARIANCE)
            else:
                self._range.take(dt, seen.along, variance, _SPEED_DRIFT)
            self.speed = ego_speed + self._range.rate
            self.speed_variance = self._range.rate_variance
        self.closing = ego_speed - self.speed
        if not self.moves:
            beyond = self.speed - 3.0 * p.stop_speed
            moving = beyond > 0.0 and beyond * beyond > 16.0 * self.speed_variance
            self._moving = self._moving + dt if moving else 0.0
            # A speed from the range alone may be that of a mix-up between two objects.
            self.moves = moving and (self._range is None or self._moving > _MOVING_TIME)

    @property
    def measures_speed(self) -> bool:
        """Whether `speed` is the sensor's own, and not worked out from the range."""
        return self._range is None


def _side_variance(p: Parameters, seen: Sighting) -> float:
    along = abs(seen.along)
    deviation = 0.25 * p.range_noise + along * (_BEARING_NOISE + 0.5 * _CURVATURE_NOISE * along)
    return deviation * deviation
