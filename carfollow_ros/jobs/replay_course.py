"""Make the course of a replay, and choose the engine that answers it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from math import inf
from typing import Any

import numpy as np

from carfollow_ros.analysis.expectations import Expectation
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import Caution, InputError
from carfollow_ros.jobs import replay_notes
from carfollow_ros.jobs.replay_defaults import Defaults, vehicle_of
from carfollow_ros.recording.contents import Progress, Recording, TimeHistory
from carfollow_ros.simulation.engine import Engine
from carfollow_ros.simulation.open_loop import OpenLoop
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.playback import Playback, Setup
from carfollow_ros.simulation.timetable import Timetable
from carfollow_ros.wiring.settings import UNUSED_CURVE_LIMIT

# Commands that are this near the recorded ones in most steps are the same, but for the recorder's
# timing and the node's start and end. With other parameters, what is learnt soon winds up.
_REPRODUCED = 0.1  # m/s²
_MOST = 90  # per cent


@dataclass
class Wish:
    """What a user has asked of a replay, beside the recording."""

    law: dict[str, Any]  # the controller's parameters, as far as given
    assigned: Collection[str]  # the names on the command line
    rate: float
    start: float
    end: float  # s; +inf for all of it
    closed_loop: bool
    ranges_only: bool  # the engine takes no messages, but a range, its rate and the speed
    expect: tuple[Expectation, ...]
    own_law: OwnLaw | None = None  # which takes no messages either


class CourseMaker:
    """Runs the node's pipeline over the messages beforehand, as the report needs its leads."""

    def __init__(self, recording: Recording, wish: Wish, progress: Progress) -> None:
        if wish.closed_loop or 'rate' in wish.assigned:  # a simulated car needs even steps
            recording.node_steps = None
        self._recording = recording
        self._wish = wish
        self._progress = progress
        self._on_objects = bool(recording.log and recording.log.settings.sensor != 'lead_range')
        # A node publishes before its sensors do. Only an open loop on a range waits as it did.
        preceding = ('mode', 'command') if wish.closed_loop or self._on_objects else ('mode',)
        self._timetable = Timetable(recording, wish.rate, wish.start, wish.end, preceding)
        self._notes = replay_notes.of_steps(recording, self._timetable, wish.start, wish.rate)
        own = recording.parameters
        self._controller = {**(own or recording.foreign_parameters), **wish.law}
        self._law = resolve(self._controller).law
        # A simulation that is run again keeps its numbers.
        self._bare = own is not None and resolve(own).law == self._law
        self._is_rerun = (own is not None and not wish.start
                          and resolve(own) == resolve(self._controller))
        # With no driver and no request:
        self._alone = wish.closed_loop or wish.ranges_only or wish.own_law is not None

    def make(self, name: str) -> tuple[Playback, Engine]:
        """Return both, and add their notes to the recording's."""
        wish = self._wish
        run = self._reproduce() or self._run_fitted()
        if run and not self._alone and not run.outcome.engaged().any():
            self._notes.append(Caution('the driver never engaged it. So that it is tested, it is '
                                       'replayed as if engaged, with no driver or request.'))
            run = self._run(obeyed=False, alone=True)
        setup = Setup(self._controller, self._bare, expect=wish.expect)
        if wish.closed_loop:
            setup.vehicle = vehicle_of(self._controller)
        engine = engine_for(wish.own_law)
        by_messages = run is not None and not self._alone
        if run:
            self._notes += replay_notes.of_messages(run, resolve(self._controller).input_timeout)
            setup.stale = {name: stale.times for stale in run.stale.values()
                           for name in stale.inputs}
            if self._on_objects:
                self._take_leads(run, by_messages)
        if run and by_messages:
            self._notes += replay_notes.of_driver(run, self._timetable)
            engine = run.outcome
            setup.sent = run.outcome.sent()
            setup.recorded = run.outcome.recorded()
        if wish.closed_loop:
            self._notes += replay_notes.of_frozen_signals(self._recording, self._timetable)
        self._note_idle_settings(by_messages)
        self._recording.notes += self._notes
        course = Playback(name, self._recording, self._timetable, setup)
        course.obeyed = wish.closed_loop or self._is_rerun
        return course, engine

    def _reproduce(self) -> OpenLoop | None:
        """Return a pass with the parameters as given, if they prove to be those that drove."""
        recording = self._recording
        recorded = recording.signals.get('command')
        if not (recording.log and recorded) or recording.parameters is not None:
            return None
        if self._wish.closed_loop or self._wish.start or self._wish.own_law:
            return None
        run = self._run(obeyed=True, alone=self._alone)
        time = self._timetable.time
        compared = run.outcome.driving() & (time >= recorded.time[0]) & (time <= recorded.time[-1])
        if not compared.any():
            return None
        apart = (np.array(run.outcome.accelerations) - recorded.at(time))[compared]
        most = float(np.percentile(np.abs(apart), _MOST))
        found = (f'With the parameters as given, {_MOST} % of the commands are within {most:.3f} '
                 'm/s² of the recorded ones')
        if not most < _REPRODUCED:
            self._notes.append(f'{found}. So those came of other parameters or another program, '
                               'or the replay begins later than the node did.')
            return None
        self._notes.append(f'{found}. So the vehicle is taken to have obeyed them.')
        return run

    def _run_fitted(self) -> OpenLoop | None:
        """Fit the parameters to the recording, and return a pass over any messages that it has."""
        wish = self._wish
        own = self._recording.parameters
        obeyed = self._is_rerun
        defaults = Defaults(self._controller)
        if own is None:
            defaults.fit_to(self._recording, wish.closed_loop)
        if wish.closed_loop:
            defaults.match_vehicle()
        elif not (obeyed or wish.own_law):
            defaults.reject_no_disturbance(unless_in=wish.assigned)
        self._controller = defaults.values
        self._notes += defaults.notes
        if not self._recording.log:
            return None
        return self._run(obeyed and not wish.closed_loop, self._alone)

    def _run(self, obeyed: bool, alone: bool) -> OpenLoop:
        run = OpenLoop(self._recording, self._controller, self._bare, obeyed, alone)
        # A simulated car on a range needs to know only which samples are stale.
        needs_steps = self._on_objects or not self._wish.closed_loop
        run.run(self._timetable.steps() if needs_steps else (), self._progress, self._wish.end)
        return run

    def _take_leads(self, run: OpenLoop, by_messages: bool) -> None:
        """Give the recording the range and range rate of the nearest object in the path."""
        if not (run.outcome.any_usable_list or run.mount_contradicted):
            raise InputError(next(iter(run.warnings), 'has no usable list of objects or scan; '
                                  'check its topic or columns'))
        if not run.outcome.engaged().all():  # the recorded car has a gap while disengaged too
            run = self._run(obeyed=False, alone=True)
        signals = dict(self._recording.signals)
        time, gap, rate = np.array(run.outcome.nearest).reshape(-1, 3).T
        if len(time):
            signals['lead_range'] = TimeHistory(time, gap)
        if np.isfinite(rate).any():
            signals['lead_range_rate'] = TimeHistory(time, rate).finite()
        self._recording = replace(self._recording, signals=signals)
        if by_messages:
            self._notes.append('The gap is that of the nearest object that was in the path.')
        else:
            self._notes.append('The leads are chosen from where the recorded car was, and the '
                               'controller is given their range alone.')

    def _note_idle_settings(self, by_messages: bool) -> None:
        log = self._recording.log
        turns = by_messages and log and log.settings.inputs.keys() & {'yaw_rate', 'path'}
        if resolve(self._controller).max_lateral_acceleration < inf and not turns:
            self._notes.append(Caution(f'{UNUSED_CURVE_LIMIT}, in open loop.'))
        if self._alone and log and (log.settings.controls or log.settings.output.request):
            self._notes.append("The driver's inputs and any request are left out; only "
                               '`carfollow replay` in open loop, with one of its own laws, '
                               'follows them.')
        if self._bare and self._law != 'road' and not self._wish.own_law:
            self._notes.append(f'{self._law} runs as printed, as in the simulation that made this '
                               'recording. The node would also brake for an input that is stale.')
