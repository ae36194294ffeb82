"""The `traffic` of a scenario in progress: it moves the cars, finds the true lead and senses."""

from __future__ import annotations

from collections import deque
from math import inf, isnan, nan

from carfollow_ros.analysis.survey import Survey
from carfollow_ros.piecewise import interpolator
from carfollow_ros.scenario.cars import OtherCar, Traffic
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.trace import TrafficSample
from carfollow_ros.vehicle.object_sensor import BAD_LIST, ObjectSensor
from carfollow_ros.vehicle.plant import Plant
from carfollow_ros.vehicle.radar import RadarModel
from carfollow_ros.vehicle.road import Outline, Road

_POST_REACH = 250.0  # m; a perfect radar's 10 km would fill the list with posts
_INSTANT = 1e-3  # s over which a side speed is taken


class Script:
    """One other car in motion."""

    def __init__(self, identity: int, car: OtherCar, road: Road) -> None:
        self._identity, self._car, self._road = identity, car, road
        self._speed, self._side = car.profile(), interpolator(car.side)
        self._sign = -1.0 if car.oncoming else 1.0
        self._along, self._time = car.gap, 0.0

    def advance(self, time: float) -> Outline:
        """Move on to a time."""
        before, speed, side = self._time, self._speed(time), self._side(time)
        # Simpson's rule: exact for straight pieces of speed.
        driven = (self._speed(before) + 4 * self._speed((before + time) / 2) + speed) / 6 * (
            time - before)
        # The inside of a curve is shorter than the lane centre, along which positions count.
        self._along += self._sign * driven / (1 - self._road.curvature(self._along) * side)
        self._time = time
        return Outline(self._identity, self._along, side, self._sign * speed,
                       (self._side(time + _INSTANT) - side) / _INSTANT, self._car.width,
                       self._car.length)


class Street:
    """`position` and `speed` are those of the nearest car that overlaps the follower's width."""

    def __init__(self, scenario: Scenario, traffic: Traffic, radar: RadarModel) -> None:
        cars, road = list(traffic.cars), Road(traffic.curvature)
        if scenario.lead and scenario.initial.gap is not None:
            cars.append(OtherCar(name='lead', gap=scenario.initial.gap, speed=scenario.lead.speed,
                                 sine=scenario.lead.sine))
        self._traffic, self._radar = traffic, radar
        self._scripts = [Script(number, car, road) for number, car in enumerate(cars, 1)]
        self.survey = Survey(
            road, [car.name or f'car {number}' for number, car in enumerate(cars, 1)],
            [(row.side, row.spacing, row.width) for row in traffic.posts], traffic.lane_width,
            traffic.ego_width, traffic.ego_length)
        # The lead-in has its own noise, so that it shifts none of the run's.
        self._sensor = ObjectSensor(traffic.sensor, radar, road, scenario.seed + (1 << 50))
        self._early = ObjectSensor(traffic.sensor, radar.faultless(), road, scenario.seed)
        self._history: deque[tuple[float, float, list[Outline]]] = deque(
            maxlen=round(radar.latency * scenario.rate) + 1)
        self._ahead: set[int] = set()
        self.position, self.speed = inf, nan

    def advance(self, time: float, follower: Plant) -> None:
        """Move on to a time, which the follower has already reached."""
        cars, front = [script.advance(time) for script in self._scripts], follower.position
        rear = front - self._traffic.ego_length
        # One that was ahead a step ago counts even if a long step has carried it right through.
        in_way = [car for car in cars if abs(car.side) < (car.width + self._traffic.ego_width) / 2
                  and (car.along + car.length > rear or car.identity in self._ahead)]
        self._ahead = {car.identity for car in in_way}
        lead = min(in_way, key=lambda car: car.along, default=None)
        self.position, self.speed = (lead.along, lead.speed) if lead else (inf, nan)
        self.survey.append(cars, lead.identity if lead else 0)
        self._history.append((front, follower.speed, cars))

    def sample(self, time: float, echo: float | None) -> TrafficSample:
        """Return what arrives now. `echo` is the radar's range: `None` if silent, NaN if bad."""
        yaw_rate = self._sensor.yaw_rate(*self._history[-1][:2])
        if echo is None:
            return TrafficSample(None, yaw_rate, None)
        seen = self._look(self._sensor, time, yaw_rate, *self._history[0])
        self.survey.add_clutter(self._history[0][0], self._sensor.clutter)
        return seen._replace(objects=BAD_LIST) if isnan(echo) else seen

    def earlier(self, seconds: float) -> TrafficSample:
        """Return the sample of some seconds before the start, had all kept their speeds."""
        position, speed, cars = self._history[0]
        return self._look(
            self._early, 0.0, self._early.yaw_rate(position, speed), position - speed * seconds,
            speed, [car._replace(along=car.along - car.speed * seconds) for car in cars])

    def _look(self, sensor: ObjectSensor, time: float, yaw_rate: float | None, position: float,
              speed: float, cars: list[Outline]) -> TrafficSample:
        posts = self.survey.posts(position, position + min(self._radar.reach, _POST_REACH))
        return TrafficSample(sensor.objects(time, position, speed, cars, posts), yaw_rate,
                             sensor.path(position))
