"""Where will the car go, and how sure is that? Along a given path, else round its present turn."""

from __future__ import annotations

from bisect import bisect_left
from math import atan2, copysign, cos, hypot, inf, isnan, sin, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters

_YAW_TIME: Final = 0.25  # s; smooths a gyro, yet follows the entry of a bend
_ROAD_TIME: Final = 2.0  # s; a turn that has lasted this long is the road's, and no swerve
_YAW_NOISE: Final = 0.002  # rad/s; three deviations of a common gyro, once it is smoothed
_BEND_DOUBT: Final = 1e-4  # 1/m by which even a steady road may bend otherwise ahead
_PLAN_LIFE: Final = 3.0  # s of driving for which dead reckoning keeps a given path in place
_JITTER: Final = 0.9  # a path that comes back to this share of its distance has turned round
import os
B=float(os.environ.get('B',.08))
G=float(os.environ.get('G',3));CAP=float(os.environ.get('CAP',.02));HOLD=float(os.environ.get('HOLD',4))

class Place:
    """A point by its distance `along` the path and its offset to the left `side` (m)."""

    def __init__(self, along: float, side: float, cosine: float, sine: float) -> None:
        self.along, self.side = along, side
        self.cosine, self.sine = cosine, sine  # of the path's heading there, against the car's


def place_on_circle(curvature: float, x: float, y: float) -> Place:
    """Place a point on the circle that leaves the bumper along the car's heading."""
    if not curvature:
        return Place(x, y, 1.0, 0.0)
    ahead, across = curvature * x, 1.0 - curvature * y
    angle = atan2(ahead, across)
    side = (2.0 * y - curvature * (x * x + y * y)) / (1.0 + sqrt(ahead * ahead + across * across))
    return Place(angle / curvature, side, cos(angle), sin(angle))


def point_on_circle(curvature: float, along: float) -> tuple[float, float]:
    """Return the (x, y) of that circle at a distance along it."""
    angle = curvature * along
    return (sin(angle) / curvature, (1.0 - cos(angle)) / curvature) if angle else (along, 0.0)


class Plan:
    """A given path, from its point nearest the car for as long as it leads away."""

    def __init__(self, points: list[tuple[float, float]]) -> None:
        radii = [hypot(x, y) for x, y in points]
        first = radii.index(min(radii)) if points else 0
        if first + 1 < len(points) and radii[first + 1] == radii[first]:  # the car is between them
            first += 1
        self._points: list[tuple[float, float]] = []
        self._radii: list[float] = []  # m from the car to each point, rising
        self._lengths: list[float] = []  # m along the path to each point
        for point, radius in zip(points[first:], radii[first:]):
            if self._points and radius <= self._radii[-1]:
                if radius > self._radii[-1] * _JITTER:
                    continue
                break
            self._lengths.append(point[0] if not self._points else self._lengths[-1] + hypot(
                point[0] - self._points[-1][0], point[1] - self._points[-1][1]))
            self._points.append(point)
            self._radii.append(radius)
        self.age = 0.0 if len(self._points) > 1 else inf  # s of driving
        self._x = self._y = self._heading = 0.0  # of the car, in the axes that it had then

    def advance(self, travel: float, turn: float) -> None:
        """Drive `travel` metres while turning by `turn` radians."""
        self._x += travel * cos(self._heading + 0.5 * turn)
        self._y += travel * sin(self._heading + 0.5 * turn)
        self._heading += turn

    def reach(self) -> float:
        """Return the metres of it that lie ahead."""
        return self._lengths[-1] - hypot(self._x, self._y)

    def place(self, ahead: float, left: float) -> Place:
        """Project onto a segment, starting from the one that is as far away as the point is."""
        points, c, s = self._points, cos(self._heading), sin(self._heading)
        x, y = self._x + c * ahead - s * left, self._y + s * ahead + c * left
        behind = abs(left) < -ahead
        index = 1 if behind else min(max(bisect_left(self._radii, hypot(x, y)), 1), len(points) - 1)
        for _ in range(3):
            (x0, y0), (x1, y1) = points[index - 1], points[index]
            length = hypot(x1 - x0, y1 - y0)
            ux, uy = (x1 - x0) / length, (y1 - y0) / length
            along = self._lengths[index - 1] + (x - x0) * ux + (y - y0) * uy
            tried, index = index, min(max(bisect_left(self._lengths, along), 1), len(points) - 1)
            if index == tried:
                break
        return Place(along - hypot(self._x, self._y), (y - y0) * ux - (x - x0) * uy,
                     ux * c + uy * s, uy * c - ux * s)

    def points(self) -> list[tuple[float, float]]:
        """Return it in the car's present axes."""
        c, s = cos(self._heading), sin(self._heading)
        return [(c * (x - self._x) + s * (y - self._y), c * (y - self._y) - s * (x - self._x))
                for x, y in self._points]


class Path:
    """The way ahead, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.yaw_rate = 0.0  # rad/s, as measured `sensor_latency` ago
        self._plan: Plan | None = None
        self._yaw_age, self._yaw_time = inf, 0.0  # s since the last yaw rate, and since the first
        # Curvatures (1/m) over about `_YAW_TIME`, twice that, and `_ROAD_TIME`:
        self._turn = self._earlier = self._road = self._change = 0.0
        self._noise, self._speed = 0.0, 1.0  # 1/m of those; m/s, and never zero

    def follow(self, points: list[tuple[float, float]]) -> None:
        """Take a given path. One with under two points withdraws the last."""
        plan = Plan(points)
        self._plan = plan if plan.age < _PLAN_LIFE else None

    def move(self, p: Parameters, dt: float, speed: float, yaw_rate: float) -> None:
        """Move on by dt, and take a new yaw rate unless it is NaN."""
        self._yaw_age += dt
        plan = self._plan
        if not isnan(yaw_rate):
            self._take_yaw_rate(p, speed, yaw_rate)
        elif self._yaw_age > p.input_timeout:
            self._turn = self._earlier = self._road = self._change = self.yaw_rate = 0.0
            if plan:  # the car follows it, so its bend over the next second is the yaw rate
                self.yaw_rate = plan.place(speed, 0.0).sine - plan.place(0.0, 0.0).sine
        if plan:
            plan.advance(speed * dt, self.yaw_rate * dt)
            plan.age += dt if speed > p.stop_speed else 0.0
            if plan.age >= _PLAN_LIFE:
                self._plan = None

    def _take_yaw_rate(self, p: Parameters, speed: float, yaw_rate: float) -> None:
        dt, self._yaw_age = self._yaw_age, 0.0
        self._speed = max(speed, 2.0 * p.stop_speed)  # slower, a yaw rate says little of the path
        turn, self._noise = yaw_rate / self._speed, _YAW_NOISE / self._speed
        if dt > p.input_timeout:
            self._turn = self._earlier = self._road = turn
            self.yaw_rate, self._yaw_time = yaw_rate, 0.0
        elif dt:
            self.yaw_rate += (yaw_rate - self.yaw_rate) * dt / (p.sensor_latency + dt)
            self._yaw_time += dt  # each is a plain mean at first
            dt *= (speed / self._speed) ** 2  # at rest the wheel keeps its last turn
            self._turn += (turn - self._turn) * dt / (min(_YAW_TIME, self._yaw_time) + dt)
            self._earlier += (turn - self._earlier) * dt / (min(2 * _YAW_TIME, self._yaw_time) + dt)
            self._road += (turn - self._road) * dt / (min(_ROAD_TIME, self._yaw_time) + dt)
            self._change = max(self._change * (1.0 - dt / HOLD), abs(self._turn - self._road))

    def place(self, x: float, y: float) -> Place:
        """Place a point that is given in the car's axes."""
        return self._plan.place(x, y) if self._plan else place_on_circle(self._curvature(), x, y)

    def doubt(self, along: float) -> tuple[float, float]:
        """Return how far to the left, and to the right, the car may pass of the path there (m).

        The road may bend a little. A turn that has just changed may go back to what it was, as in
        a change of lane, or go on changing, as at the entry of a bend.
        """
        guessed = max(along - self._plan.reach(), 0.0) if self._plan else along
        change = max(self._change - 0.5 * self._noise, 0.0)
        return 0.5 * (B / max(self._speed, 5.0) ** 2 + min(G * change, CAP)) * guessed * guessed

    def points(self, length: float) -> list[tuple[float, float]]:
        """Return the path in the car's axes, for drawing; a guessed one is `length` metres long."""
        if self._plan:
            return self._plan.points()
        curvature = self._curvature()
        length = min(length, 3.0 / abs(curvature)) if curvature else length
        return [point_on_circle(curvature, length * index / 30.0) for index in range(31)]

    def _curvature(self) -> float:
        """Most roads are straight, so a turn within the gyro's noise is shrunk."""
        squared = self._turn * self._turn
        return self._turn * squared / (squared + self._noise * self._noise) if squared else 0.0

    def _beyond_noise(self, curvature: float) -> float:
        return copysign(max(abs(curvature) - 0.5 * self._noise, 0.0), curvature)
