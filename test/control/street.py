"""A straight street for closed-loop tests: things that move as told, and a sensor to spoil."""

import cmath
import math
import random
from typing import NamedTuple

import numpy as np

from carfollow_ros import Controller, Detection
from carfollow_ros.vehicle.plant import Plant, Vehicle

DT = 0.02
BUS = {'vehicle_width': 2.55, 'actuator_lag': 0.6, 'actuator_delay': 0.2, 'min_acceleration': -6,
       'ordinary_acceleration': 0.8}


class Thing(NamedTuple):
    """`speed` and `side` are numbers or functions of time."""

    gap: float
    speed: object = 0.0
    side: object = 0.0
    width: float = 1.8


class Input(NamedTuple):
    time: float
    found: object  # detections, nearest first, or None
    speed: float


def ramp(*points):
    times, values = zip(*points)
    return lambda time: float(np.interp(time, times, values))


def on_circle(radius, along):
    return radius * math.sin(along / radius), radius - radius * math.cos(along / radius)


def lane_change(start, lasts, begin, end):
    def side(time):
        share = min(max((time - start) / lasts, 0), 1)
        return begin + (end - begin) * share * share * (3 - 2 * share)

    return side


def _at(value, time):
    return value(time) if callable(value) else value


class Drive:
    """Drives at once. `spoil(time, input)` alters what the controller gets; `ranged` may vary.

    `answer(plant, command)` alters what the vehicle gets.
    """

    def __init__(self, things, speed, seconds, *, ranged=False, spoil=lambda _, given: given,
                 lane=0.0, grade=0.0, every=3, seed=1, vehicle=None, resume_at=math.inf,
                 floor=0.0, answer=lambda plant, command: command, **told):
        self.controller = Controller(**{'set_speed': speed, 'time_headway': 1.5, **told})
        p, rng = self.controller.parameters, random.Random(seed)
        plant = Plant(Vehicle(**{'lag': p.actuator_lag, 'delay': p.actuator_delay,
                                 'rolls_back': True, **(vehicle or {})}),
                      speed, DT, lambda place: _at(grade, place))
        for _ in range(0 if speed else 200):  # it has stood with its brakes on
            plant.advance(-3.0)
        plant.position, plant.speed = 0.0, speed
        places, heading, self.commands, rows = [thing.gap for thing in things], 0.0, [], []
        for step in range(round(seconds / DT)):
            time, before, found, gap = step * DT, heading, [], math.inf
            heading = math.atan2(_at(lane, time + DT) - _at(lane, time), max(plant.speed, 1) * DT)
            for index, thing in enumerate(things):
                side = _at(thing.side, time)
                place = complex(places[index] - plant.position, side - _at(lane, time))
                pace = complex(_at(thing.speed, time), (_at(thing.side, time + DT) - side) / DT)
                in_way = abs(place.imag) < (thing.width + p.vehicle_width) / 2
                gap = min(gap, place.real) if in_way and place.real > -2 else gap
                place, back = place * cmath.exp(-1j * heading), cmath.exp(-1j * heading)
                if 0 < place.real < 180 and (in_way or not _at(ranged, time)):
                    found.append(Detection(
                        place.real + rng.gauss(0, 0.15),
                        place.imag + rng.gauss(0, 0.05 + 0.0015 * place.real),
                        (pace * back).real - plant.speed + rng.gauss(0, 0.1), thing.width, index))
                places[index] += pace.real * DT
            wheels = plant.speed * (1 - plant.drivetrain.slip) * (abs(plant.speed) > floor)
            given = spoil(time, Input(time, None if step % every else sorted(found),
                                      wheels and wheels + rng.gauss(0, 0.02)))
            if time <= resume_at < time + DT:
                self.controller.resume()
            command = self._step(given, _at(ranged, time), (heading - before) / DT)
            plant.advance(answer(plant, command.acceleration))
            self.commands.append(command)
            rows.append((time, plant.position, plant.speed, plant.acceleration, gap))
        self.time, self.position, self.speed, self.acceleration, self.gap = np.array(rows).T
        self.braking = -self.acceleration[self.speed > 0].min(initial=0)
        self.rollback = (np.maximum.accumulate(self.position) - self.position).max()
        self.takeovers = self.time[[command.takeover for command in self.commands]]
        self.warnings = self.time[[command.warning for command in self.commands]]
        self.reasons = {c.reason_record.code for c in self.commands if c.reason}
        self.last = self.commands[-1]

    def _step(self, given, ranged, yaw_rate):
        if not ranged:
            return self.controller.step_objects(given.time, given.found, given.speed, yaw_rate)
        gap, rate = (given.found[0].x, given.found[0].vx) if given.found else (math.inf, None)
        return self.controller.step(given.time, None if given.found is None else gap, rate,
                                    given.speed)

    def is_uneventful(self, braking):
        return (not len(self.takeovers) and self.gap.min() > 2 and self.braking < braking
                and self.rollback < 0.5)


def appears(at):
    """Make a `spoil` that shows a clear road until then."""
    return lambda time, given: given._replace(found=given.found and []) if time < at else given


def within(reach):
    """Make a `spoil` that shows nothing from that far on."""
    return lambda _, given: given._replace(
        found=given.found and [seen for seen in given.found if seen.x < reach])


def each(change):
    """Make a `spoil` that applies `change(time, place in the list, detection)` to every one."""
    return lambda time, given: given._replace(found=given.found and [
        change(time, index, seen) for index, seen in enumerate(given.found)])
