"""The loop of every run. An engine supplies the commands: in-process here, over DDS in `nodes`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from carfollow_ros.analysis.result import Result
from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.world import World


class Stopped(Exception):
    """The run cannot go on; the message says why."""


class Engine(Protocol):
    """Whatever answers a course's readings with commands."""

    name: str

    def begin(self, course: Course) -> dict[str, Any]:
        """Get fresh controllers ready, and return the first one's parameters."""

    def answer(self, course: Course) -> list[Command]:
        """Return one command for each car."""


class DirectEngine:
    """Steps the controllers in this process."""

    name = 'direct'

    def begin(self, course: Course) -> dict[str, Any]:
        """Make fresh controllers."""
        self._controllers = [Controller(**values) for values in course.controllers]
        return course.controllers[0]

    def answer(self, course: Course) -> list[Command]:
        """Step each controller on its readings."""
        if sight := course.sight:
            return [self._controllers[0].step_objects(
                course.time, sight.detections(), course.readings[0].ego_speed, sight.yaw_rate,
                sight.points())]
        return [controller.step(course.time, *reading)
                for controller, reading in zip(self._controllers, course.readings)]


def drive(course: Course, engine: Engine, watch: Callable[[], None] = lambda: None) -> Result:
    """Run a course to its end. `watch` is called after each step and may raise `Stopped`."""
    values, stopped = course.controllers[0], None
    try:
        while not course.finished:
            if course.fresh:
                values = engine.begin(course)
            course.advance(engine.answer(course))
            watch()
    except Stopped as reason:
        stopped = None if course.finished else str(reason)
    return course.result(engine.name, values, stopped)


def simulate(scenario: Scenario) -> Result:
    """Run a scenario in this process, writing nothing."""
    return drive(World(scenario), DirectEngine())
