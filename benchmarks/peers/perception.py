"""What `road` knows, handed to a peer: the filtered lead and the observer's estimates."""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

from carfollow_ros import Command
from carfollow_ros.control.parameters import resolve
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.health import Clock
from carfollow_ros.control.road.tracking import Tracker


class Lead(NamedTuple):
    gap: float
    speed: float
    acceleration: float


class Peer:
    """Steps like a `Controller`. A subclass says in `wish` what acceleration it wants."""

    def __init__(self, **values: Any) -> None:
        self.p = resolve({**values, 'law': 'road'})
        self.actuator, self._clock, self._tracker = Actuator(), Clock(), Tracker()
        self._speed = self._command = 0.0

    def wish(self, dt: float, speed: float, leads: list[Lead]) -> float:
        raise NotImplementedError

    def step(self, time: float, gap: float | None, rate: float | None,
             speed: float | None) -> Command:
        p, actuator, dt = self.p, self.actuator, self._clock.elapsed(time)
        self._speed = speed = self._speed if speed is None else speed
        actuator.advance(p, dt, self._command)
        actuator.observe(p, speed, learn=speed > 0.1)
        late = actuator.acceleration * p.sensor_latency if speed else 0.0
        self._tracker.step(p, dt, (speed - late) * dt, speed - late, gap, rate)
        leads = [Lead(t.gap + (t.speed - speed) * p.sensor_latency, max(t.speed, 0.0),
                      t.acceleration)
                 for t in self._tracker.targets if t.confirmed]
        wish = self.wish(dt, speed, leads) - actuator.disturbance
        self._command = min(max(wish, p.min_acceleration), p.max_acceleration)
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
