"""What a recording of any kind holds, once it is read."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.wiring.commands.relay import FindType
from carfollow_ros.wiring.settings import Settings

PARAMETERS_TOPIC = '/sim/parameters'  # in a recorded run: the controller's parameters, as JSON
NODE_STEP = 'a step of the recorded node'  # in place of a topic; the message is the driver's state
Progress = Callable[[int, int], None]  # messages read, of how many
_HELD = 3.0  # of its periods, for which a recorded command is in force


class TimeHistory(NamedTuple):
    """Samples in time order, in SI units. A NaN is a bad reading."""

    time: np.ndarray
    value: np.ndarray

    @property
    def period(self) -> float:
        """The usual time between samples."""
        steps = np.diff(self.time)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0

    def finite(self) -> TimeHistory:
        """Return the samples that are numbers."""
        keep = np.isfinite(self.value)
        return TimeHistory(self.time[keep], self.value[keep])

    def at(self, time: np.ndarray) -> np.ndarray:
        """Interpolate between the samples that are numbers."""
        known = self.finite()
        return np.interp(time, *known) if len(known.time) else np.full(len(time), np.nan)

    def in_force(self, time: np.ndarray, tolerance: float) -> np.ndarray:
        """Return a command at each time, and NaN where none had been sent of late."""
        before = np.searchsorted(self.time, time + tolerance) - 1
        age = time - self.time[np.maximum(before, 0)]
        is_held = (before >= 0) & (age <= _HELD * self.period + tolerance)
        return np.where(is_held, self.at(time), np.nan)


def has_neighbour(times: np.ndarray, among: np.ndarray, reach: float) -> np.ndarray:
    """Tell for each time whether one of some sorted others lies within `reach` seconds of it."""
    return np.searchsorted(among, times - reach) < np.searchsorted(among, times + reach)


@dataclass(slots=True)
class Number:
    """A sample in the shape of a Float64."""

    data: float


class Received(NamedTuple):
    """One message, at the time (s) when it was recorded."""

    time: float
    topic: str
    message: Any


class MessageLog(NamedTuple):
    """The messages of a recording, for a pipeline to receive."""

    settings: Settings  # of a node that would take them: their topics and types are the recording's
    read: Callable[[Progress], Iterator[Received]]  # in order, and anew at each call
    find_type: FindType | None = None  # where the recording knows of message types
    # The topics on which it has the stack's own command, and for each the one in `settings`.
    commands: dict[str, str] = {}


@dataclass
class Recording:
    """Signals by name, on a clock that starts at zero."""

    signals: dict[str, TimeHistory]
    notes: list[str] = field(default_factory=list)
    parameters: dict[str, Any] | None = None  # known only if a simulation made it
    # In their place, what a simulation gave to a controller that is not ours.
    foreign_parameters: dict[str, Any] = field(default_factory=dict)
    origin: int = 0  # ns, a bag's own time at that zero
    derived: set[str] = field(default_factory=set)  # signals that were worked out, not recorded
    log: MessageLog | None = None  # where it holds more than the numbers in `signals`
    node_steps: np.ndarray | None = None  # when a controller node stepped, if it holds that
