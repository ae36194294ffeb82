"""Drive any law, ours or a peer's, through the same scenarios, vehicle and radar."""

from __future__ import annotations

import random
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import Any

from carfollow_ros.analysis.result import Foreign, Result
from carfollow_ros.control.command import Command
from carfollow_ros.scenario import library
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_code.answers import command_of
from carfollow_ros.simulation.world import World

Factory = Callable[..., Any]

# From the road suite. Failed inputs are left out, since the peers have no rules for them.
EVERYDAY = ('stopped_car_50', 'stopped_car_100', 'slow_car_130', 'lead_brakes_gently',
            'lead_taps_brakes', 'cut_in_faster', 'cut_in_slower', 'cut_out_clear',
            'dropout_flicker', 'queue', 'hill_descent_stop', 'hill_start')
HARD = ('stopped_car_130', 'lead_brakes_hard', 'cut_in_emergency', 'cut_out_stopped_car',
        'ghost_far_is_real', 'ghost_close_is_real', 'ghost_hides_lead')
DRAWS = 60
CAR = {'lag': 0.5, 'delay': 0.1, 'min_acceleration': -10, 'max_acceleration': 4}


class Driver:
    """An engine like that of `--law FILE:CLASS`, whose controllers get every parameter."""

    name = 'direct'
    foreign = Foreign('peer', {}, ())

    def __init__(self, make: Factory) -> None:
        self._make = make

    def begin(self, course: Course) -> dict[str, Any]:
        self._controllers = [self._make(**{k: v for k, v in values.items() if k != 'law'})
                             for values in course.controllers]
        return course.controllers[0]

    def step(self, course: Course) -> list[Any]:
        return [controller.step(course.time, *reading)
                for controller, reading in zip(self._controllers, course.readings)]

    def answer(self, course: Course) -> list[Command]:
        return list(map(command_of, self.step(course)))


def shipped(name: str, **overrides: Any) -> Scenario:
    return library.load(library.find(name)[0], overrides)


def run(make: Factory, scenario: Scenario) -> Result:
    return drive(World(scenario), Driver(make))


def drawn_emergencies() -> list[Scenario]:
    """Cut-ins on the side of UN R157's boundary that must be avoided, and leads that brake hard."""
    rng, scenarios = random.Random(1), []
    for _ in range(DRAWS // 2):
        speed = rng.uniform(15, 33)
        closing = rng.uniform(5, speed - 3)
        scenarios.append(shipped('cut_in_emergency', **{
            'duration': 12, 'initial.speed': speed, 'set_speed': speed,
            'cut_ins.0.closing_speed': closing,
            'cut_ins.0.time_to_collision': closing / 12 + 0.35 + rng.uniform(0.4, 1.5)}))
        scenarios.append(shipped('lead_brakes_hard', **{
            'duration': 12, 'initial': {'speed': speed, 'gap': 5 + 1.2 * speed},
            'lead.speed': [[2, speed], [2 + speed / rng.uniform(5, 9), 0]]}))
    return scenarios


def platoon(leader: Path | None) -> Scenario:
    if not leader:
        return shipped('platoon', **{'followers': [{'count': 4}], 'vehicle': CAR})
    return shipped('platoon', **{
        'duration': 900, 'measure_from': 150, 'initial': {'gap': 5}, 'time_headway': 0.9,
        'followers': [{'count': 4}], 'vehicle': CAR,
        'lead': {'recording': {'file': str(leader.absolute()), 'speed': 'Speed1'}}})


def figures(make: Factory, leader: Path | None) -> dict[str, float]:
    """Return one law's row of the table."""
    everyday = [run(make, shipped(name)) for name in EVERYDAY]
    hard = [run(make, s) for s in (*map(shipped, HARD), *drawn_emergencies())]
    line = run(make, platoon(leader))
    return {
        'collisions': sum(r.impact_speed is not None for r in (*everyday, *hard, line)),
        'minimum gap': min(r.metrics['min_gap'] for r in (*everyday, *hard)),
        'braking': mean(r.metrics['peak_braking'] for r in everyday),
        'jerk': mean(r.metrics['peak_jerk'] for r in everyday),
        'ghost': run(make, shipped('ghost_far')).metrics['peak_braking'],
        'amplification': line.metrics['amplification'], 'mean gap': line.cars[-1]['mean_gap']}


def step_costs(makers: dict[str, Factory]) -> dict[str, float]:
    """Return the median µs of a step in the `queue` scenario, with the laws driving in turns."""
    scenario = shipped('queue')
    worlds = {name: World(scenario) for name in makers}
    drivers = {name: Driver(make) for name, make in makers.items()}
    costs: dict[str, list[float]] = {name: [] for name in makers}
    for name, world in worlds.items():
        drivers[name].begin(world)
    while not all(world.finished for world in worlds.values()):
        for name, world in worlds.items():
            for _ in range(100):
                if not world.finished:
                    start = time.perf_counter()
                    answers = drivers[name].step(world)
                    costs[name].append(time.perf_counter() - start)
                    world.advance(list(map(command_of, answers)))
    return {name: median(found) * 1e6 for name, found in costs.items()}
