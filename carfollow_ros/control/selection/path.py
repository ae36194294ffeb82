"""Where will the car go, and how sure is that? Along a given path, else round its present turn."""

from __future__ import annotations

from bisect import bisect_left
from cmath import phase, rect
from math import atan2, cos, inf, isnan, pi, sin, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.kalman import clamp

_YAW_TIME: Final = 0.25  # s; smooths a gyro, yet follows the entry of a bend
_YAW_NOISE: Final = 0.002  # rad/s; three deviations of a common gyro, once it is smoothed
_ROAD_TIME: Final = 1.0  # s; a turn that lasts this long is the road's. Doubt fades in twice that
_BEND_DOUBT: Final = 0.08  # m/s² sideways by which even a steady road may bend otherwise ahead
_CHANGE_DOUBT: Final = 6.0  # times a recent change of curvature may be still to come, either way
_SHARP: Final = 0.02  # 1/m; a tighter turn is a junction's, and soon ends. No doubt is larger
LANE_CHANGE: Final = 1.8  # m/s to the side, counting a second ahead; a faster turn is a bend
_LANE: Final = 4.0  # m, a wide one
SETTLING: Final = 5.0  # s over which a usual line is taken, ours or another's
_CHORDS: Final = 16  # to a quarter turn stay within 0.2 % of its radius
_PLAN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place

# A point's distance along the path and its offset to the left (m), and the angle between the
# path's heading there and the car's (rad).
Place = tuple[float, float, float]


def place_on_circle(curvature: float, x: float, y: float) -> Place:
    """Place a point on the circle that leaves the bumper along the car's heading."""
    ahead, across = curvature * x, 1.0 - curvature * y
    side = (2.0 * y - curvature * (x * x + y * y)) / (1.0 + sqrt(ahead * ahead + across * across))
    angle = atan2(ahead, across)
    return angle / curvature if curvature else x, side, angle


def arc(curvature: float, length: float) -> list[tuple[float, float]]:
    """Return points of that circle for `length` metres, and at most a quarter turn."""
    curvature = curvature or 1e-12  # as good as straight
    step = min(length, 0.5 * pi / abs(curvature)) * curvature / _CHORDS
    return [(sin(index * step) / curvature, (1.0 - cos(index * step)) / curvature)
            for index in range(_CHORDS + 1)]


def thinned(path: list[tuple[float, float]], least: float) -> tuple[list[complex], list[float]]:
    """Return a path from its point nearest the car, in steps of over `least`, and the m to each."""
    given, points, lengths = [complex(x, y) for x, y in path], list[complex](), list[float]()
    for point in given[given.index(min(given, key=abs)) if given else 0:]:
        if not points or abs(point - points[-1]) > least:
            lengths.append(lengths[-1] + abs(point - points[-1]) if points else point.real)
            points.append(point)
    return points, lengths


class Path:
    """The way ahead, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.yaw_rate = 0.0  # rad/s, as it was `sensor_latency` ago
        self._yaw_age, self._yaw_time = inf, 0.0  # s since the last yaw rate, and since the first
        self._turn = self.road = 0.0  # 1/m, the curvature of this moment and of the last seconds
        self._change = 0.0  # 1/m, the most that they have differed of late
        self.sideways = 0.0  # m/s that turning has given the car off its usual line
        self._speed = 1.0  # m/s, and never zero
        self._plan: list[complex] = []  # a given path, as x + iy in the car's axes of that time
        self._lengths: list[float] = []  # m along it to each point
        self._here, self._heading, self._age = 0j, 0.0, 0.0  # the car in those axes; s of driving

    def follow(self, p: Parameters, points: list[tuple[float, float]]) -> None:
        """Take a given path. Under two points withdraw the last."""
        self._plan, self._lengths = thinned(points, 0.25 * p.vehicle_width)
        self._here, self._heading, self._age = 0j, 0.0, 0.0

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> None:
        """Move on by dt, and take a new yaw rate unless it is NaN."""
        self._yaw_age += dt
        self._speed = max(speed, 2.0 * p.stop_speed)  # slower, a yaw rate says little of the path
        if not isnan(yaw_rate):
            self._take_yaw_rate(p, speed, yaw_rate)
        elif self._yaw_age > p.input_timeout:
            self._turn = self.road = self._change = self.sideways = self.yaw_rate = 0.0
            if self._plan:  # the car follows it, so its bend in the next second is the yaw rate
                self.yaw_rate = self.place(speed, 0.0)[2] - self.place(0.0, 0.0)[2]
        if self._plan:
            self._here += rect(speed * dt, self._heading + 0.5 * self.yaw_rate * dt)
            self._heading += self.yaw_rate * dt
            self._age += dt if speed > p.stop_speed else 0.0
            if self._age >= _PLAN_LIFE or len(self._plan) < 2:
                self._plan = []

    def _take_yaw_rate(self, p: Parameters, speed: float, yaw_rate: float) -> None:
        dt, self._yaw_age, turn = self._yaw_age, 0.0, yaw_rate / self._speed
        if dt > p.input_timeout:
            self._turn, self.road, self.yaw_rate, self._yaw_time = turn, turn, yaw_rate, 0.0
        elif dt:
            self.yaw_rate += (yaw_rate - self.yaw_rate) * dt / (p.sensor_latency + dt)
            self._yaw_time += dt  # each is a plain mean at first
            dt *= (speed / self._speed) ** 2  # at rest the wheel keeps its last turn
            self._turn += (turn - self._turn) * dt / (min(_YAW_TIME, self._yaw_time) + dt)
            self.road += (turn - self.road) * dt / (min(_ROAD_TIME, self._yaw_time) + dt)
            self.sideways += (speed * yaw_rate - self.sideways / SETTLING) * dt
            self._change = max(self._change / (1.0 + 0.5 * dt / _ROAD_TIME),
                               abs(self._turn - self.road) - 0.5 * _YAW_NOISE / self._speed)

    def place(self, ahead: float, left: float) -> Place:
        """Place a point that is given in the car's axes."""
        if len(self._plan) < 2:
            return place_on_circle(self._turn, ahead, left)
        plan, point = self._plan, self._here + complex(ahead, left) * rect(1.0, self._heading)
        along = abs(point) if ahead > -abs(left) else 0.0
        for _ in range(3):  # project onto the segment at that distance, and try again from there
            index = min(max(bisect_left(self._lengths, along), 1), len(plan) - 1)
            angle = phase(plan[index] - plan[index - 1])
            offset = (point - plan[index - 1]) * rect(1.0, -angle)
            along = self._lengths[index - 1] + offset.real
        return along - abs(self._here), offset.imag, angle - self._heading

    def doubt(self, p: Parameters, along: float) -> float:
        """Return by how much the car may miss the path there, to either side (m).

        A given path is believed. A turn that has just changed may be a change of lane, or the
        start of a bend.
        """
        if len(self._plan) > 1:
            along = max(along - self._lengths[-1] + abs(self._here), 0.0)
        road = _BEND_DOUBT / max(self._speed, p.low_speed) ** 2
        lasts = self._in_bend() and abs(self._turn) > abs(self.road) - _YAW_NOISE / self._speed
        change = self._change if lasts else _CHANGE_DOUBT * self._change
        return 0.5 * (road + min(change, _SHARP)) * along * along

    def belief(self, along: float, side: float) -> float:
        """Return the share of the way's width in which a guess at that place is to be acted on.

        A change of lane aims for a moment at what is over a lane `aside`, and never gets there.
        """
        aside = abs(side + (self.sideways / self._speed + 0.5 * self._turn * along) * along)
        return 1.0 if self._in_bend() else clamp(1.5 - aside / _LANE, 0.3, 1.0)

    def _in_bend(self) -> bool:
        soon = self.sideways + self._turn * self._speed * self._speed * _ROAD_TIME
        return abs(soon) > LANE_CHANGE and abs(self._turn) < _SHARP

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the car's axes, for drawing; a guessed one is `length` metres long."""
        own = [(point - self._here) * rect(1.0, -self._heading) for point in self._plan]
        return [(at.real, at.imag) for at in own] if len(own) > 1 else arc(self._turn, length)
