"""A recording as a course to drive: in open loop, or with a simulated car behind its leads."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from math import isfinite
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.analysis.difference import RECORDED, difference_from
from carfollow_ros.analysis.events import disengagements, events, fault_windows
from carfollow_ros.analysis.expectations import Expectation, check
from carfollow_ros.analysis.metrics import measure, motion_metrics, time_of
from carfollow_ros.analysis.result import Foreign, RecordedCar, Result, law_label
from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import resolve
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.rebuild import JUMP, rebuild, scale_of, slope_between
from carfollow_ros.recording.sensor_faults import SPEED_JUMP, true_speed
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.timetable import TOLERANCE, Timetable
from carfollow_ros.trace import Reading, State
from carfollow_ros.vehicle.plant import Plant, Vehicle

_BLOCK = 5000  # steps turned into Python numbers at a time
_GHOST_SHARE = 0.75  # of the gap; a longer range may be an outlier of the lead's own


@dataclass
class Setup:
    """How a recording is to be driven."""

    controller: dict[str, Any]
    bare: bool = False  # as for a `Course`
    vehicle: Vehicle | None = None  # which closes the loop
    expect: tuple[Expectation, ...] = ()
    # When each input had a sample that the node would drop.
    stale: Mapping[str, Sequence[float]] = field(default_factory=dict)
    # Each quantity of the stack's own command: at each step, and as recorded.
    sent: dict[str, np.ndarray] = field(default_factory=dict)
    recorded: Mapping[str, TimeHistory] = field(default_factory=dict)


class _Moment(NamedTuple):
    """The recorded drive at one step."""

    time: float
    fresh: bool
    car: int  # which lead it is, from 1; 0 with no lead
    state: State
    reading: Reading


def _without(history: TimeHistory, times: Sequence[float]) -> TimeHistory:
    before = np.searchsorted(times, history.time - TOLERANCE / 2)
    keep = before == np.searchsorted(times, history.time + TOLERANCE / 2)
    return TimeHistory(history.time[keep], history.value[keep])


def _newest(history: TimeHistory | None, time: np.ndarray) -> np.ma.MaskedArray:
    """Return, for each step, the newest sample since the step before; masked if there is none."""
    if history is None or not len(history.time):
        return np.ma.masked_all(len(time))
    count = np.searchsorted(history.time, time + TOLERANCE, side='right')
    before = np.searchsorted(history.time, time[0] - max(history.period, TOLERANCE))
    return np.ma.array(history.value[np.maximum(count - 1, 0)],
                       mask=np.diff(count, prepend=before) <= 0)


class Playback(Course):
    """A recording in progress."""

    def __init__(self, name: str, recording: Recording, timetable: Timetable, setup: Setup) -> None:
        self.name = name
        self.controllers = [setup.controller]
        self.prefixes = ['']
        self.bare = setup.bare
        self.is_closed = setup.vehicle is not None
        self.period = timetable.period
        self.steps = len(timetable.time) - 1
        self.recording = recording
        self.timetable = timetable
        self._setup = setup
        signals = recording.signals
        time = timetable.time
        ego = true_speed(signals['ego_speed'])
        self._signed_speed = ego.at(time)
        speed = np.maximum(self._signed_speed, 0.0)
        self._travelled = np.append(0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2))
        self.scale = scale_of(resolve(setup.controller).target_jump)
        leads = rebuild(signals, time, self._travelled, self.scale)
        self.cars = leads.car  # which lead it is at each step, from 1; 0 with none
        command = signals['command'].in_force(time, TOLERANCE) if 'command' in signals else None
        self.recorded = RecordedCar(time, leads.position - self._travelled, speed,
                                    slope_between(ego, time, timetable.holes), leads.speed,
                                    command, setup.recorded)
        received = {name: _without(history, setup.stale.get(name, ()))
                    for name, history in signals.items()}
        self._samples = [_newest(received.get(name), time) for name in Reading._fields]
        self.rewind()

    def rewind(self) -> None:
        """Go back to the start."""
        self._moments = self._each_moment()
        self._start()
        self.traces[0].outputs = self._setup.sent
        if not self._setup.vehicle:
            self.traces[0].signed_speed = self._signed_speed

    def _each_moment(self) -> Iterator[_Moment]:
        recorded = self.recorded
        no_torque = np.full(self.steps + 1, np.nan)
        truths = (recorded.gap, recorded.speed, recorded.acceleration, recorded.lead_speed,
                  no_torque, self._travelled)
        for first in range(0, self.steps + 1, _BLOCK):
            block = slice(first, first + _BLOCK)
            states = map(State, *(column[block].tolist() for column in truths))
            readings = map(Reading, *(column[block].tolist() for column in self._samples))
            yield from map(_Moment, recorded.time[block].tolist(),
                           self.timetable.fresh[block].tolist(), self.cars[block].tolist(),
                           states, readings)

    def _sense(self) -> None:
        moment = next(self._moments)
        if self._setup.vehicle:
            moment = self._from_simulated_car(self._setup.vehicle, moment)
        self.time = moment.time
        self.nanoseconds = round(moment.time * 1e9)
        self.fresh = moment.fresh
        self.states = [moment.state]
        self.readings = [moment.reading]

    def _from_simulated_car(self, vehicle: Vehicle, moment: _Moment) -> _Moment:
        """Return a moment as the simulated car meets it."""
        recorded = moment.state
        if moment.fresh:
            self._plant = Plant(vehicle, recorded.speed, self.period)
            self._anchors: dict[int, float] = {}  # m, by car
        plant = self._plant
        # A new lead appears at its recorded range from the simulated car, wherever that is by
        # now. From then on the range differs by what the two cars have driven differently.
        apart = recorded.position - plant.position
        behind = apart - self._anchors.setdefault(moment.car, apart) if moment.car else 0.0
        gap = recorded.gap + behind
        if gap <= 0:
            gap = 0.0
            self.impact_speed = max(plant.speed - recorded.lead_speed, 0.0)
        seen, rate, speed = moment.reading
        # A range well short of the lead is a ghost, which also appears at its recorded range.
        nearest = min(recorded.gap - self.scale * JUMP, _GHOST_SHARE * recorded.gap)
        if seen is not None and isfinite(seen) and seen >= max(nearest, 0.0):
            seen = max(seen + behind, 0.0)
        if rate is not None:
            rate += recorded.speed - plant.speed
        is_false_zero = speed == 0.0 and recorded.speed > SPEED_JUMP
        if speed is not None and isfinite(speed) and not is_false_zero:
            speed = plant.speed
        state = State(gap, plant.speed, plant.acceleration, recorded.lead_speed,
                      position=plant.position)
        return moment._replace(state=state, reading=Reading(seen, rate, speed))

    def move(self, commands: Sequence[Command]) -> None:
        """Go to the next step, which in open loop no command changes."""
        if self._setup.vehicle:
            self._plant.advance(commands[0].acceleration)
        self.step += 1
        self._sense()

    def result(self, engine: str, controller: dict[str, Any], stopped: str | None,
               foreign: Foreign | None = None) -> Result:
        """Sum up the replay."""
        trace = self.traces[0]
        recorded = self.recorded
        closed = self.is_closed
        metrics = measure(trace)
        checks = check(self._setup.expect, law_label(controller, foreign), metrics,
                       lambda metric: time_of(metric, trace))
        title = ('Closed loop: a simulated car follows the leads of the recording.' if closed
                 else 'Open loop: the commands answer the recorded measurements and move nothing. '
                 "Gap, speed and acceleration are the recorded car's.")
        windows = [window for window in fault_windows(trace) + self.timetable.holes
                   if window.end >= recorded.time[0] and window.start <= recorded.time[-1]]
        windows += disengagements(trace)
        recorded_metrics = motion_metrics(recorded.time, recorded.gap, recorded.speed,
                                          recorded.acceleration, recorded.lead_speed)
        difference = None
        if recorded.command is not None and not closed:
            difference = difference_from(RECORDED, trace, recorded.command)
        return Result(
            self.name, title, engine, controller, self.traces, metrics, checks, windows,
            list(self.recording.notes), self.impact_speed, stopped,
            loop='closed' if closed else 'open', recorded=recorded,
            recorded_metrics=recorded_metrics, events=events(trace, windows), foreign=foreign,
            difference=difference)
