"""What `road` knows, handed to a peer: the filtered lead and the observer's estimates."""

from __future__ import annotations

from math import inf, nan
from typing import Any, NamedTuple

from carfollow_ros import Command
from carfollow_ros.control.ego.estimator import EgoEstimator
from carfollow_ros.control.ego.state import Intent
from carfollow_ros.control.health.clock import Clock
from carfollow_ros.control.health.samples import from_range
from carfollow_ros.control.parameters import resolve
from carfollow_ros.control.selection.finder import TargetFinder


class Lead(NamedTuple):
    gap: float
    speed: float
    acceleration: float


class Peer:
    """Steps like a `Controller`. A subclass says in `wish` what acceleration it wants."""

    def __init__(self, **values: Any) -> None:
        self.p = resolve({**values, 'law': 'road'})
        self.estimator, self._clock, self._finder = EgoEstimator(self.p), Clock(), TargetFinder()
        self._command = self._wish = 0.0

    def wish(self, dt: float, speed: float, leads: list[Lead]) -> float:
        raise NotImplementedError

    def step(self, time: float, gap: float | None, rate: float | None,
             speed: float | None) -> Command:
        p, clock, samples = self.p, self._clock, from_range(gap, rate, speed)
        dt = clock.elapsed(p, time, samples)
        self.estimator.advance(p, clock.now, dt, self._command)
        car = self.estimator.update(p, dt, nan if speed is None else speed,
                                    self._wish, Intent(p.set_speed, False),
                                    self.estimator.ego.at_rest, True)
        self._finder.receive(p, samples)
        self._finder.track(p, clock.now, car.sensed_speed, car.sensed_distance, samples)
        view = self._finder.select(p, car.sensed_speed)
        leads = [Lead(t.gap + (t.speed - car.speed) * p.sensor_latency, max(t.speed, 0.0),
                      t.motion.acceleration) for t in view.targets]
        self._wish = self.wish(dt, car.speed, leads)
        self._command = min(max(self._wish - car.slope, p.min_acceleration), p.max_acceleration)
        return Command(self._command, 'follow', False)


class Idm(Peer):
    """The Intelligent Driver Model of Treiber, Hennecke and Helbing."""

    ACCELERATION, BRAKING = 1.5, 2.0  # m/s², its a and b

    def wish(self, dt: float, speed: float, leads: list[Lead]) -> float:
        p, crowding = self.p, 0.0
        for lead in leads:
            closing = speed * (speed - lead.speed) / (2 * (self.ACCELERATION * self.BRAKING) ** 0.5)
            desired = p.standstill_gap + max(p.time_headway * speed + closing, 0.0)
            crowding = max(crowding, desired / lead.gap if lead.gap > 0 else inf)
        return self.ACCELERATION * (1 - (speed / p.set_speed) ** 4 - crowding ** 2)
