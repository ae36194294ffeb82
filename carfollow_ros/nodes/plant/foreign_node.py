"""Watch over a controller node that is not ours, of which only an acceleration is asked."""

from __future__ import annotations

import time
from math import isfinite

from carfollow_ros.control.command import Command
from carfollow_ros.nodes.plant.connection import CommandParts
from carfollow_ros.simulation.engine import Stopped

# A node may command only when a range comes, so its silence counts from the first unanswered one.
_DEAD = 2.0  # s of silence; a node of 1 Hz is still alive
NOTICEABLE = 0.5  # s of silence that a result tells of


class ForeignNode:
    """One car's node, through one run."""

    def __init__(self, name: str, answers: CommandParts) -> None:
        self.longest_silence = 0.0  # s
        self._name = name
        self._answers = answers
        self._asked: float | None = None  # when the first unanswered range went out

    def note_range(self) -> None:
        """Note that a range, or a list of objects, is about to be sent."""
        if self._asked is None or self._answers.commanded > self._asked:
            self._asked = time.monotonic()

    def command(self, now: float) -> Command:
        """Return its latest command at a time of the run, or end the run."""
        answers = self._answers
        command = answers.foreign_command()
        if not isfinite(command.acceleration):
            raise Stopped(f'{self._name} sent {command.acceleration} on {answers.topic} at '
                          f'{now:.2f} s; send a finite acceleration in m/s²')
        if self._asked is not None and answers.commanded < self._asked:
            silence = time.monotonic() - self._asked
            self.longest_silence = max(self.longest_silence, silence)
            if silence > _DEAD:
                raise Stopped(f'{self._name} sent no command on {answers.topic} for {_DEAD:g} s, '
                              f'up to {now:.2f} s; see whether it has died')
        return command
