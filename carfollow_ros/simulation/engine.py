"""The loop of every run. An engine supplies the commands: in-process here, over DDS in `nodes`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Protocol

from carfollow_ros.analysis.result import Foreign, Result
from carfollow_ros.control.command import Command
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import Reading, TrafficSample
from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.perception.detection_list import DetectionList
from carfollow_ros.wiring.pilot import Pilot


class Stopped(Exception):
    """The run cannot go on; the message says why."""


class Engine(Protocol):
    """The source of a command for each of a course's readings."""

    name: str

    @property
    def foreign(self) -> Foreign | None:
        """The controller, if it is not ours."""

    def begin(self, course: Course) -> dict[str, Any]:
        """Get fresh controllers ready, and return the first one's parameters."""

    def answer(self, course: Course) -> list[Command]:
        """Return one command for each car."""


class DirectEngine:
    """Steps a pilot for each car in this process, as its node does."""

    name = 'direct'
    foreign: Foreign | None = None

    def begin(self, course: Course) -> dict[str, Any]:
        """Make fresh pilots."""
        self._pilots = [Pilot(values, bare=course.bare, on_objects=course.traffic is not None,
                              obeyed=course.obeyed) for values in course.controllers]
        return course.controllers[0]

    def answer(self, course: Course) -> list[Command]:
        """Step each pilot on its readings."""
        commands = []
        for pilot, reading in zip(self._pilots, course.readings):
            command = pilot.step(course.time, _inbox(reading, course.traffic))
            assert command, 'no driver disengages it'
            commands.append(command)
        return commands


def _inbox(reading: Reading, traffic: TrafficSample | None) -> Inbox:
    inbox = Inbox(lead_range=reading.lead_range, lead_range_rate=reading.lead_range_rate,
                  ego_speed=reading.ego_speed)
    if traffic:
        detections = traffic.detections()
        inbox.objects = None if detections is None else DetectionList(detections)
        inbox.yaw_rate = traffic.yaw_rate
        inbox.path = traffic.points()
    return inbox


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
    return course.result(engine.name, values, stopped, engine.foreign)


def simulate(scenario: Scenario) -> Result:
    """Run a scenario in this process, writing nothing."""
    return drive(World(scenario), DirectEngine())
