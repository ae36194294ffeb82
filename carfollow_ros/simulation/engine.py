"""The closed loop. An engine supplies the commands: in-process here, over DDS in `nodes`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from carfollow_ros.analysis.expectations import check
from carfollow_ros.analysis.metrics import measure
from carfollow_ros.analysis.result import Result
from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.parameters import resolve
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.world import World


class Stopped(Exception):
    """The run cannot go on; the message says why."""


class Engine(Protocol):
    """Whatever answers a world's readings with commands."""

    name: str

    def begin(self, scenario: Scenario) -> dict[str, Any]:
        """Get fresh controllers ready, and return the first one's parameters."""

    def answer(self, world: World) -> list[Command]:
        """Return one command for each follower."""


class DirectEngine:
    """Steps the controllers in this process."""

    name = 'direct'

    def begin(self, scenario: Scenario) -> dict[str, Any]:
        """Make fresh controllers."""
        self._controllers = [Controller(**scenario.controller_values())]
        return scenario.controller_values()

    def answer(self, world: World) -> list[Command]:
        """Step each controller on its readings."""
        return [controller.step(world.time, *reading)
                for controller, reading in zip(self._controllers, world.readings)]


def drive(world: World, engine: Engine, watch: Callable[[], None] = lambda: None) -> Result:
    """Run a world to its end. `watch` is called after each step and may raise `Stopped`."""
    scenario, stopped = world.scenario, None
    values = scenario.controller_values()
    try:
        values = engine.begin(scenario)
        while not world.finished:
            world.advance(engine.answer(world))
            watch()
    except Stopped as reason:
        stopped = None if world.finished else str(reason)
    parameters, metrics = resolve(values), measure(world.traces[0])
    return Result(scenario.name, scenario.title, engine.name, parameters, world.traces[0], metrics,
                  check(scenario.expect, parameters.law, metrics), scenario.radar.windows(),
                  [scenario.note] * bool(scenario.note), world.impact_speed, stopped)


def simulate(scenario: Scenario) -> Result:
    """Run a scenario in this process, writing nothing."""
    return drive(World(scenario), DirectEngine())
