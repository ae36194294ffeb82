"""When a replay steps."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from carfollow_ros import signals
from carfollow_ros.errors import InputError
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.scenario.model import MAX_STEPS
from carfollow_ros.trace import NOT_RECORDED, Window

TOLERANCE = 2e-6  # s; epoch times held in floats are off by less
_HOLE = 0.5  # s; with nothing recorded for longer, the controller starts afresh


class Step(NamedTuple):
    """One step of a replay."""

    time: float
    fresh: bool  # the controller starts anew


class Timetable:
    """Steps when this controller did, if it made the recording, and otherwise at a rate."""

    def __init__(self, recording: Recording, rate: float, start: float, end: float,
                 preceding: Collection[str]) -> None:
        """At a rate, the steps begin with the first signal that is not named in `preceding`."""
        inputs = [recording.signals[signal.name] for signal in signals.BASIC
                  if signal.name in recording.signals]
        last = float(max(history.time[-1] for history in inputs))
        self.end = min(last, end)  # s
        if start > last:
            raise InputError(f'ends after {last:.2f} s, before the start at {start:g} s; '
                             'start earlier')
        self.holes = _holes(inputs)
        own = recording.node_steps
        if recording.parameters is not None and 'command' in recording.signals:
            own = recording.signals['command'].time
        self.time = np.empty(0) if own is None else own[
            (own >= start - TOLERANCE) & (own <= end + TOLERANCE)]
        self.is_recorded = len(self.time) > 0
        if not self.is_recorded:
            first = min(float(history.time[0]) for name, history in recording.signals.items()
                        if name not in preceding)
            self.time = self._at_rate(rate, max(start, first))
        pauses = np.diff(self.time)
        self.period = float(np.median(pauses)) if len(pauses) else 1 / rate
        self.fresh = np.append(True, pauses > max(_HOLE, 2 * self.period))

    def steps(self) -> Iterator[Step]:
        """Give them in order."""
        return map(Step, self.time.tolist(), self.fresh.tolist())

    def _at_rate(self, rate: float, start: float) -> np.ndarray:
        begins = np.maximum([0.0, *(hole.end for hole in self.holes)], start)
        ends = np.minimum([*(hole.start for hole in self.holes), self.end], self.end)
        counts = [int((end - begin + TOLERANCE) * rate) + 1 if end > start and end >= begin else 0
                  for begin, end in zip(begins, ends)]
        if sum(counts) > MAX_STEPS:
            raise InputError(f'lasts {self.end:.0f} s, which is more than the limit of '
                             f'{MAX_STEPS:,} steps; check the unit of its times, split it, or '
                             'lower `rate`')
        time = np.concatenate([begin + np.arange(count) / rate
                               for begin, count in zip(begins, counts)])
        if not len(time) and start < self.end:
            raise InputError(f'has nothing recorded from {start:g} to {self.end:g} s; choose '
                             'another --start or --end')
        return np.round(time * 1e9) / 1e9 if len(time) else np.array([start])


def _holes(inputs: list[TimeHistory]) -> list[Window]:
    """Return the stretches in which nothing at all was recorded."""
    time = np.unique(np.concatenate([history.time for history in inputs]))
    longest = max(_HOLE, 3 * min(history.period or inf for history in inputs))
    return [Window(NOT_RECORDED, float(time[index]), float(time[index + 1]))
            for index in np.flatnonzero(np.diff(time) > longest)]
