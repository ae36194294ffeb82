"""Send a final braking command at shutdown, even if the main pipeline has failed."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from carfollow_ros.control.command import Command
from carfollow_ros.control.failsafe.fault_stop import last_command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.commands.relay import Messages
from carfollow_ros.wiring.inputs.driver import ENGAGED
from carfollow_ros.wiring.pipeline import Pipeline


class _Step(NamedTuple):
    parameters: Parameters
    command: Command
    speed: float  # m/s


class LastCommand:
    """`spare` is a second pipeline with the same settings. It is never fed, so cannot break."""

    def __init__(self, pipeline: Pipeline, spare: Pipeline) -> None:
        self._pipeline = pipeline
        self._spare = spare
        self._last: _Step | None = None  # if that step gave a command

    def note_step(self) -> None:
        """Call after each step that has not raised, before its messages go out."""
        pilot = self._pipeline.pilot
        if pilot.command is None:
            self._last = None
        else:
            self._last = _Step(pilot.controller.parameters, pilot.command, pilot.speed)

    def send(self, publish: Callable[[Messages], None]) -> bool:
        """Send the stop if the vehicle is in our command, and tell whether it was."""
        # The pipeline's own is better, as it keeps the steering. It has none just after a reset.
        with suppress(Exception):
            if messages := self._pipeline.shut_down():
                publish(messages)
                return True
            if not self._pipeline.pilot.in_command:
                return False
        if self._last is None:
            return False
        for message in self._from_spare(self._last):
            with suppress(Exception):  # one broken publisher must not silence the others
                publish([message])
        return True

    def _from_spare(self, last: _Step) -> Messages:
        pilot = self._spare.pilot
        pilot.adopt(ENGAGED)
        pilot.command = last_command(last.parameters, last.command)
        pilot.speed = last.speed
        return self._spare.shut_down()
