"""A recording as a course to drive: in open loop, or with a simulated car behind its leads."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf, isfinite
from typing import Any

import numpy as np

from carfollow_ros.analysis.events import events, fault_windows
from carfollow_ros.analysis.expectations import Expectation, check
from carfollow_ros.analysis.metrics import measure, motion_metrics, rollback
from carfollow_ros.analysis.result import RecordedCar, Result
from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import InputError
from carfollow_ros.recording.signals import Recording, TimeHistory
from carfollow_ros.scenario.model import MAX_STEPS
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.rebuild import rebuild, slope
from carfollow_ros.trace import Reading, State, Window
from carfollow_ros.vehicle.plant import Plant, Vehicle
from carfollow_ros.wiring.inputs.mapping import NAMES

TOLERANCE = 2e-6  # s; epoch times held in floats are off by less
_BLOCK = 5000  # steps turned into Python numbers at a time


def _holes(inputs: list[TimeHistory]) -> list[Window]:
    """Return the stretches in which nothing at all was recorded."""
    time = np.unique(np.concatenate([signal.time for signal in inputs]))
    longest = max(0.5, 3 * min(signal.period or inf for signal in inputs))
    return [Window('not recorded', *time[[i, i + 1]].tolist())
            for i in np.flatnonzero(np.diff(time) > longest)]


def _step_times(recording: Recording, rate: float, start: float, holes: list[Window]) -> np.ndarray:
    """Step when this controller did, if it made the recording, and otherwise at the node's rate."""
    end = max(s.time[-1] for name, s in recording.signals.items() if name in NAMES)
    if start > end:
        raise InputError(f'ends after {end:.1f} s, before the start at {start:g} s; start earlier')
    if recording.parameters is not None and 'command' in recording.signals:
        time = recording.signals['command'].time
        return time[time >= start - TOLERANCE]
    edges = np.maximum([0.0, *(t for hole in holes for t in hole[1:]), end], start).reshape(-1, 2)
    counts = [int((b - a + TOLERANCE) * rate) + 1 if b > a or a > start else 0 for a, b in edges]
    if sum(counts) > MAX_STEPS:
        raise InputError(f'lasts {end:.0f} s, which is more than the limit of {MAX_STEPS:,} steps; '
                         'check the unit of its times, split it, or lower `rate`')
    time = np.concatenate([a + np.arange(n) / rate for (a, _), n in zip(edges, counts)])
    return np.round(time * 1e9) / 1e9 if len(time) else np.array([start])


def _latched(signal: TimeHistory | None, time: np.ndarray) -> list[np.ndarray]:
    """Return, for each step, the newest sample since the step before, and whether there is one."""
    if signal is None:
        return [np.zeros(len(time)), np.zeros(len(time))]
    count = np.searchsorted(signal.time, time + TOLERANCE, side='right')
    before = np.searchsorted(signal.time, time[0] - max(signal.period, TOLERANCE))
    return [signal.value[np.maximum(count - 1, 0)], np.diff(count, prepend=before) > 0]


class Playback(Course):
    """A recording in progress. `vehicle` closes the loop."""

    def __init__(self, name: str, recording: Recording, controller: dict[str, Any], rate: float,
                 start: float = 0.0, vehicle: Vehicle | None = None,
                 expect: tuple[Expectation, ...] = (), like: Playback | None = None) -> None:
        """With `like`, the steps are at the times of that one."""
        self.name, self.controllers, self.prefixes = name, [controller], ['']
        self._recording, self._vehicle, self._expect = recording, vehicle, expect
        signals = recording.signals
        self._holes: list[Window] = like._holes if like else _holes(
            [signals[name] for name in NAMES if name in signals])
        time: np.ndarray = (like._recorded.time if like else
                            _step_times(recording, rate, start, self._holes))
        self.period = float(np.median(np.diff(time))) if len(time) > 1 else 1 / rate
        ego = signals['ego_speed'].finite()
        speed = np.maximum(ego.at(time), 0.0)
        travelled = np.append(0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2))
        leads = rebuild(signals, time, travelled)
        command = signals.get('command')
        self._recorded: RecordedCar = RecordedCar(
            time, leads.position - travelled, speed, slope(ego, time), leads.speed,
            command.at(time) if command else None)
        self._restart = restart = np.append(True, np.diff(time) > max(0.5, 2 * self.period))
        self._columns = [*self._recorded[:5], travelled, leads.car, restart,
                         *(part for name in NAMES for part in _latched(signals.get(name), time))]
        self.steps = len(time) - 1
        self.rewind()

    def times(self) -> Iterator[tuple[float, bool]]:
        """Give each step's time, and whether the controller starts afresh there."""
        return zip(self._recorded.time.tolist(), self._restart.tolist())

    def rewind(self) -> None:
        """Go back to the start."""
        self._rows = self._each_row()
        self._start()

    def _each_row(self) -> Iterator[list[float]]:
        for first in range(0, self.steps + 1, _BLOCK):
            yield from np.column_stack([c[first:first + _BLOCK] for c in self._columns]).tolist()

    def _sense(self) -> None:
        (self.time, gap, speed, acceleration, lead_speed, travelled, car, restart,
         seen, has_range, rate, has_rate, measured, has_speed) = next(self._rows)
        self.nanoseconds, self.fresh = round(self.time * 1e9), bool(restart)
        if self._vehicle:
            if restart:
                self._plant, self._car = Plant(self._vehicle, speed, self.period), -1.0
            plant = self._plant
            # A new lead appears at its recorded range from the simulated car, wherever that is by
            # now. From then on the range differs by what the two cars have driven differently.
            if car != self._car or not car:
                self._car, self._anchor = car, travelled - plant.position
            behind = travelled - plant.position - self._anchor
            gap += behind
            if isfinite(seen) and seen >= 0:
                seen = max(seen + behind, 0.0)
            rate += speed - plant.speed
            speed, acceleration, travelled = plant.speed, plant.acceleration, plant.position
            measured = speed if isfinite(measured) else measured
            if gap <= 0:
                gap, self.impact_speed = 0.0, max(speed - lead_speed, 0.0)
        self.states = [State(gap, speed, acceleration, lead_speed, position=travelled)]
        self.readings = [Reading(seen if has_range else None, rate if has_rate else None,
                                 measured if has_speed else None)]

    def move(self, commands: Sequence[Command]) -> None:
        """Go to the next step, which in open loop no command changes."""
        if self._vehicle:
            self._plant.advance(commands[0].acceleration)
        self.step += 1
        self._sense()

    def result(self, engine: str, controller: dict[str, Any], stopped: str | None) -> Result:
        """Sum up the replay."""
        trace, metrics = self.traces[0], measure(self.traces[0])
        if not self._vehicle and len(trace):  # the trace's true speed is cut off at zero
            time = trace['time']
            metrics['rollback'] = rollback(
                time, self._recording.signals['ego_speed'].finite().at(time))
        title = ('Closed loop: a simulated car follows the leads of the recording.' if self._vehicle
                 else 'Open loop: the commands answer the recorded measurements and move nothing. '
                 "Gap, speed and acceleration are the recorded car's.")
        windows = [w for w in fault_windows(trace) + self._holes
                   if w.end >= self._recorded.time[0]]
        return Result(
            self.name, title, engine, controller, self.traces, metrics,
            check(self._expect, resolve(controller).law, metrics), windows,
            list(self._recording.notes), self.impact_speed, stopped,
            loop='closed' if self._vehicle else 'open', recorded=self._recorded,
            recorded_metrics=motion_metrics(*self._recorded[:5]), events=events(trace, windows))
