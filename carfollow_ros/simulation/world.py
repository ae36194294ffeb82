"""The road: the lead, the cars that follow it and their sensors, one step at a time."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from math import inf, nan
from typing import Any

from carfollow_ros.analysis.expectations import check
from carfollow_ros.analysis.metrics import car_metrics, deciding_car, overall, time_of
from carfollow_ros.analysis.result import Foreign, Result, law_label
from carfollow_ros.control.command import Command
from carfollow_ros.piecewise import interpolator
from carfollow_ros.scenario.cars import CutIn, CutOut
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.street import Street
from carfollow_ros.trace import Reading, State
from carfollow_ros.vehicle.plant import Plant
from carfollow_ros.vehicle.radar import Radar


class Lane:
    """Whichever car is ahead of the first follower, through cut-ins and cut-outs."""

    def __init__(self, scenario: Scenario) -> None:
        changes: list[CutIn | CutOut] = [*scenario.cut_outs, *scenario.cut_ins]
        self._changes = deque(sorted(changes, key=lambda change: change.time))
        self._profile: Callable[[float], float] | None = None
        self.position, self.speed, self._time = inf, nan, 0.0
        if scenario.lead and scenario.initial.gap is not None:
            self._profile, self.position = scenario.lead.profile(), scenario.initial.gap
            self.speed = self._profile(0.0)

    def advance(self, time: float, follower: Plant) -> None:
        """Move on to a time, which the follower has already reached."""
        if self._profile:
            # Simpson's rule: exact for straight pieces of speed.
            middle, speed = self._profile((self._time + time) / 2), self._profile(time)
            self.position += (self.speed + 4 * middle + speed) * (time - self._time) / 6
            self.speed = speed
        self._time = time
        while self._changes and self._changes[0].time <= time + 1e-9:
            gap, mover = self._changes.popleft().place(follower.speed)
            if gap is None:
                self._profile, self.position, self.speed = None, inf, nan
            else:
                self._profile, self.position = mover.profile(), follower.position + gap
                self.speed = self._profile(time)


class World(Course):
    """A scenario in progress."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.name, self.prefixes = scenario, scenario.name, scenario.prefixes
        self.period, self.steps, self._cars = 1 / scenario.rate, scenario.steps, scenario.cars()
        self.controllers = [car.controller for car in self._cars]
        self.street = (Street(scenario, scenario.traffic, self._cars[0].radar)
                       if scenario.traffic else None)
        self._first = self.street or Lane(scenario)
        self._plants, self._radars = [], []
        grade, position = interpolator(scenario.grade), 0.0
        for index, car in enumerate(self._cars):
            position -= car.gap if index else 0.0
            self._plants.append(Plant(car.vehicle, scenario.initial.speed, self.period, grade,
                                      position))
            self._radars.append(Radar(car.radar, self.period, scenario.seed + (index << 33),
                                      signed=car.vehicle.rolls_back))
        self._start()

    def _sense(self) -> None:
        # Whole nanoseconds, as on /clock, so that every engine and a bag see the same times.
        self.nanoseconds = round(self.step * 1e9 / self.scenario.rate)
        self.time, self.fresh = self.nanoseconds / 1e9, not self.step
        self._first.advance(self.time, self._plants[0])
        ahead: Street | Lane | Plant = self._first
        self.states, self.readings = [], []
        for plant, radar in zip(self._plants, self._radars):
            gap = ahead.position - plant.position
            if gap <= 0:
                gap, self.impact_speed = 0.0, max(plant.speed - ahead.speed, 0.0)
            self.states.append(State(gap, plant.speed, plant.acceleration, ahead.speed,
                                     plant.torque, plant.position))
            self.readings.append(radar.read(self.time, self.states[-1], plant.drivetrain.slip))
            ahead = plant
        if self.street:  # the radar still sets the timing and gives the speed, but not the range
            echo, _, speed = self.readings[0]
            self.traffic = self.street.sample(self.time, echo)
            self.readings = [Reading(None, None, speed)]

    def move(self, commands: Sequence[Command]) -> None:
        """Drive every car for a step."""
        for plant, command in zip(self._plants, commands):
            plant.advance(command.acceleration)
        self.step += 1
        self._sense()

    def result(self, engine: str, controller: dict[str, Any], stopped: str | None,
               foreign: Foreign | None = None) -> Result:
        """Sum up the run."""
        scenario, cars = self.scenario, car_metrics(self.traces, self.scenario.measure_from)
        metrics = overall(cars)
        laws = [law_label(values, foreign) for values in (controller, *self.controllers[1:])]
        checks = check(scenario.expect, laws[0], metrics, lambda metric: time_of(
            metric, self.traces[deciding_car(metric, cars)], scenario.measure_from))
        return Result(scenario.name, scenario.title, engine, controller, self.traces, metrics,
                      checks, self._cars[0].radar.windows(),
                      [*filter(None, [scenario.note]), *scenario.warnings], self.impact_speed,
                      stopped, [{'law': law, **car} for law, car in zip(laws, cars)],
                      survey=self.street.survey if self.street else None, foreign=foreign)
