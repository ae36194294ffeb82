"""What a scenario and a recording share while they are driven."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from math import isfinite
from typing import Any

from carfollow_ros.analysis.result import Foreign, Result
from carfollow_ros.control.command import Command
from carfollow_ros.trace import Reading, State, Trace, TrafficSample


def earlier(reading: Reading, state: State, seconds: float) -> Reading:
    """Return the reading of some seconds ago, had both cars kept their speeds.

    Repeating the first reading instead would show a range that is frozen against its rate.
    """
    gap, rate = reading.lead_range, reading.lead_range_rate
    if rate is None:
        rate = state.lead_speed - state.speed
    if gap is None or not (isfinite(gap) and gap >= 0 and isfinite(rate)):
        return reading
    return reading._replace(lead_range=max(gap - rate * seconds, 0.0))


class Course(ABC):
    """A scenario or a recording in progress. The lists hold one entry for each controlled car."""

    name: str
    controllers: list[dict[str, Any]]
    prefixes: list[str]  # of each car's topics
    period: float
    steps: int
    bare = True  # `paper` and `linear` run as published, with no stop for stale input
    obeyed = True  # the cars follow the commands
    # Of the present step:
    time: float
    nanoseconds: int
    fresh: bool  # the controllers must start anew
    states: list[State]
    readings: list[Reading]
    traffic: TrafficSample | None = None  # where the one car is given lists of objects

    def _start(self) -> None:
        self.traces = [Trace() for _ in self.controllers]
        self.step, self.finished = 0, False
        self.impact_speed: float | None = None
        self._sense()

    def advance(self, commands: Sequence[Command]) -> None:
        """Record the answers to the present readings, and move on unless the run is over."""
        for trace, state, reading, command in zip(self.traces, self.states, self.readings,
                                                  commands):
            trace.append(self.time, state, reading, command)
        if self.traffic:
            self.traces[0].traffic.append(self.traffic)
        self.finished = self.impact_speed is not None or self.step == self.steps
        if not self.finished:
            self.move(commands)

    @abstractmethod
    def move(self, commands: Sequence[Command]) -> None:
        """Go to the next step, recording nothing."""

    @abstractmethod
    def _sense(self) -> None:
        """Work out the present step."""

    @abstractmethod
    def result(self, engine: str, controller: dict[str, Any], stopped: str | None,
               foreign: Foreign | None = None) -> Result:
        """Sum up the steps so far."""
