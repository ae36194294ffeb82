"""What a pipeline gave at each step of a replay. It is the engine that then fills the trace."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterable
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.analysis.result import Foreign
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.control.selection.target import LIKELY
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.simulation.course import Course
from carfollow_ros.wiring.commands.output_settings import AMOUNTS
from carfollow_ros.wiring.commands.relay import Message
from carfollow_ros.wiring.commands.speed_command import OVERRIDE
from carfollow_ros.wiring.inputs.driver import DISENGAGED
from carfollow_ros.wiring.perception.detection_list import DetectionList
from carfollow_ros.wiring.pipeline import Pipeline

_TERMS = len(Terms._fields)


class Nearest(NamedTuple):
    """The nearest object that was likely in the path, in a step with a new list or scan."""

    time: float
    gap: float  # m; infinite for none, and NaN for a bad list
    rate: float  # m/s; NaN where it is not known


class Outcome:
    """Keeps plain numbers, as an hour of commands would take 200 MB."""

    name = 'direct'
    foreign: Foreign | None = None

    def __init__(self, pipeline: Pipeline) -> None:
        self.accelerations = array('d')
        self.nearest: list[Nearest] = []
        self.any_usable_list = False
        self._pipeline = pipeline
        self._terms = array('d')
        self._modes: list[str] = []
        self._takeovers: list[bool] = []
        self._reasons: list[str] = []
        self._dropped = 0  # detections, before the last reset
        self._forms = {topic: form for relay in pipeline.relays
                       for topic, form in relay.forms.items()}
        quantities = [quantity for quantity in AMOUNTS
                      if any(quantity in form.quantities for form in self._forms.values())]
        self._last_sent = dict.fromkeys(quantities, nan)
        self._sent = {quantity: array('d') for quantity in quantities}  # at each step
        self._recorded: dict[str, list[tuple[float, float]]] = defaultdict(list)

    @property
    def dropped_detections(self) -> int:
        """How many were bad, or too many."""
        return self._dropped + self._pipeline.pilot.controller.dropped_detections

    def engaged(self) -> np.ndarray:
        """Tell for each step whether it was engaged."""
        return ~np.isin(self._modes, DISENGAGED)

    def driving(self) -> np.ndarray:
        """Tell for each step whether the law drove. The other steps say little of its tuning."""
        return ~np.isin(self._modes, (*DISENGAGED, FAULT, HOLD, OVERRIDE))

    def before_reset(self) -> None:
        """Keep what the pipeline is about to forget."""
        self._dropped = self.dropped_detections

    def step(self, time: float, clock: float) -> None:
        """Step the pipeline at a time of the recording, which is `clock` on its own."""
        pilot = self._pipeline.pilot
        detections = self._pipeline.inbox.detections
        self.take_sent(self._pipeline.step(clock))
        command = pilot.command
        if detections:
            self.any_usable_list = self.any_usable_list or detections.usable
            if command:
                self.nearest.append(self._nearest(time, detections, command))
        if command is None:
            command = Command(0.0, pilot.driver.state, False).explained(pilot.driver.reason)
        self.accelerations.append(command.acceleration)
        self._terms.extend(command.terms)
        self._modes.append(command.mode)
        self._takeovers.append(command.takeover)
        self._reasons.append(command.reason)
        for quantity, value in self._last_sent.items():
            self._sent[quantity].append(value)

    def take_sent(self, messages: Iterable[Message]) -> None:
        """Read the stack's own command back from messages that the node would publish."""
        for topic, message in messages if self._forms else ():
            if topic in self._forms:
                self._last_sent.update(self._amounts(topic, message))

    def take_recorded(self, time: float, topic: str, message: Any) -> None:
        """The same from a message that the bag holds."""
        for quantity, value in self._amounts(topic, message).items():
            self._recorded[quantity].append((time, value))

    def sent(self) -> dict[str, np.ndarray]:
        """Return each quantity of the stack's command, as last sent at each step."""
        return {quantity: np.array(values) for quantity, values in self._sent.items()}

    def recorded(self) -> dict[str, TimeHistory]:
        """Return those that were recorded."""
        return {quantity: TimeHistory(*np.array(samples).T)
                for quantity, samples in self._recorded.items()}

    def begin(self, course: Course) -> dict[str, Any]:
        """Return the controller's parameters."""
        return course.controllers[0]

    def answer(self, course: Course) -> list[Command]:
        """Return the command of the course's present step."""
        step = course.step
        terms = Terms(*self._terms[step * _TERMS:(step + 1) * _TERMS])
        command = Command(self.accelerations[step], self._modes[step], self._takeovers[step], terms)
        return [command.explained(self._reasons[step]) if self._reasons[step] else command]

    def _amounts(self, topic: str, message: Any) -> dict[str, float]:
        read = self._forms[topic].read(message) or {}
        return {quantity: value for quantity, value in read.items() if quantity in AMOUNTS}

    def _nearest(self, time: float, detections: DetectionList, command: Command) -> Nearest:
        if not detections.usable:
            return Nearest(time, nan, nan)
        pilot = self._pipeline.pilot
        scene = pilot.controller.scene(LIKELY)
        gap = min((thing.x for thing in scene.objects if thing.in_path), default=inf)
        if scene.lead and scene.lead.x == gap:  # else the lead is in doubt, or far but pressing
            terms = command.terms
            return Nearest(time, terms.tracked_range, terms.tracked_speed - pilot.speed)
        rate = next((seen.vx for seen in detections.detections if seen.x == gap), None)
        return Nearest(time, max(gap, 0.0), nan if rate is None else rate)
