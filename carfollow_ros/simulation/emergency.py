"""Judge one emergency: can the yardstick avoid a collision, and if so, does the controller?"""

from __future__ import annotations

from dataclasses import replace
from math import inf
from typing import Any

from carfollow_ros.control.controller import Controller
from carfollow_ros.control.parameters import resolve
from carfollow_ros.control.road.guard import needed_braking
from carfollow_ros.piecewise import ZERO, interpolator
from carfollow_ros.scenario.emergencies import EVENT, HARDEST_BRAKING, Emergencies
from carfollow_ros.scenario.model import Car, Scenario
from carfollow_ros.simulation.world import Lane
from carfollow_ros.trace import State
from carfollow_ros.vehicle.plant import Plant
from carfollow_ros.vehicle.radar import Radar

CAUSES = ('sensor delay', 'controller')
_YARDSTICK_STEP = 0.05  # s; the plant is exact, and the least gap between steps is 3 mm off at most
_SETTLED = 0.5  # s for which a run must be in hand before it ends
_SPARE = 0.6  # of full braking is the most that a run in hand needs


class _Lead:
    """The event's lead: a speed, and steady braking from the event until it stands."""

    def __init__(self, scenario: Scenario) -> None:
        points = (scenario.lead or scenario.cut_ins[0]).speed
        self.gap = scenario.initial.gap or scenario.cut_ins[0].gap or 0.0
        self.speed, self._lasts = points[0][1], points[-1][0] - points[0][0]
        self.braking = self.speed / self._lasts if self._lasts else 0.0

    def at(self, since: float) -> tuple[float, float]:
        """Return its distance from where the car was at the event, and its speed."""
        time = min(since, self._lasts) if self._lasts else since
        speed = self.speed - self.braking * time
        return self.gap + 0.5 * (self.speed + speed) * time, speed


def _full_braking(car: Car) -> float:
    """Return the vehicle's limit, or the controller's where the vehicle has none (m/s², < 0)."""
    limit = car.vehicle.min_acceleration
    return limit if limit >= HARDEST_BRAKING else resolve(car.controller).min_acceleration


def _plant(scenario: Scenario, car: Car, step: float, position: float = 0.0) -> Plant:
    grade = (lambda _: 0.0) if scenario.grade == ZERO else interpolator(scenario.grade)
    return Plant(car.vehicle, scenario.initial.speed, step, grade, position)


def yardstick_gap(scenario: Scenario, car: Car, reaction: float) -> float:
    """Return the least gap of the same vehicle if it brakes fully from `reaction` s on."""
    lead, full, start = _Lead(scenario), _full_braking(car), scenario.initial.speed * EVENT
    # Until its brakes act it holds its speed, whatever the grade.
    since = reaction + car.vehicle.delay
    plant = _plant(scenario, car._replace(vehicle=replace(car.vehicle, delay=0.0)),
                   _YARDSTICK_STEP, start + scenario.initial.speed * since)
    least = lead.gap
    while True:
        place, speed = lead.at(since)
        least = min(least, start + place - plant.position)
        opening = plant.speed <= speed and -plant.acceleration >= lead.braking
        if least <= 0 or opening or plant.speed <= 0 or EVENT + since > scenario.duration:
            return max(least, 0.0)
        plant.advance(full)
        since += _YARDSTICK_STEP


def drive(scenario: Scenario, car: Car, settings: Emergencies) -> tuple[float, float | None, float]:
    """Return the controller's least gap, its speed of impact if any, and when the run ended.

    This is the loop of `World` for one car, step for step, without the trace.
    """
    rate, braking, spare = scenario.rate, _Lead(scenario).braking, -_SPARE * _full_braking(car)
    plant = _plant(scenario, car, 1 / rate)
    radar = Radar(car.radar, 1 / rate, scenario.seed, signed=car.vehicle.rolls_back)
    lane, answer = Lane(scenario), Controller(**car.controller).step
    least, time, in_doubt = inf, 0.0, EVENT
    for step in range(scenario.steps + 1):
        time = round(step * 1e9 / rate) / 1e9
        lane.advance(time, plant)
        gap, speed = lane.position - plant.position, plant.speed
        if gap < least:
            least = gap
            if gap <= 0:
                return 0.0, max(speed - lane.speed, 0.0), time
        if time > EVENT and settings.end_early:
            # In hand: the car already brakes hard enough to keep the margin, and could do more.
            room, slowing = gap - settings.margin, -plant.acceleration
            need = needed_braking(room, speed, lane.speed, braking) if room > 0 else inf
            if speed > 0 and need and not need <= min(slowing, spare):
                in_doubt = time
            elif time - in_doubt >= _SETTLED:
                break
        state = State(gap, speed, plant.acceleration, lane.speed, 0.0, plant.position)
        plant.advance(answer(time, *radar.read(time, state)).acceleration)
    return least, None, time


def judge(scenario: Scenario, settings: Emergencies) -> dict[str, Any]:
    """Return the outcome of a run. The controller drives only where the yardstick succeeds."""
    car = scenario.cars()[0]
    kept = yardstick_gap(scenario, car, settings.reaction)
    outcome: dict[str, Any] = {'passed': True, 'avoidable': kept >= settings.margin,
                               'yardstick_gap': kept}
    if outcome['avoidable']:
        gap, impact, end = drive(scenario, car, settings)
        outcome.update(passed=impact is None, collision=impact is not None, min_gap=gap, ended=end)
        if impact is not None:
            period = 1 / (scenario.rate if isinstance(car.radar.rate, str) else car.radar.rate)
            # The sensor is to blame if the yardstick, made to wait for it, is hit as well.
            late = yardstick_gap(scenario, car, settings.reaction + car.radar.latency + period / 2)
            outcome.update(impact_speed=impact, cause=CAUSES[late > 0])
    return outcome
