"""Step a controller through recorded lists of objects, as the node would."""

from __future__ import annotations

from math import inf, nan
from typing import Any

import numpy as np

from carfollow_ros.control.command import Command
from carfollow_ros.control.selection.target import LIKELY
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Recording, TimeHistory
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.playback import TOLERANCE, Playback
from carfollow_ros.wiring.inputs.mapping import PLACES
from carfollow_ros.wiring.perception.readers import DetectionList
from carfollow_ros.wiring.pilot import Pilot


def _nearest(pilot: Pilot, sight: DetectionList, command: Command) -> tuple[float, float]:
    """Return the range and rate of the nearest object that is likely in the path."""
    if not sight.usable:
        return nan, nan
    scene, terms = pilot.controller.scene(LIKELY), command.terms
    first = min((thing.x for thing in scene.objects if thing.in_path), default=inf)
    if scene.lead and scene.lead.x == first:  # else the lead is a perhaps, or far but pressing
        return terms.tracked_range, terms.tracked_speed - pilot.speed
    rate = next((seen.vx for seen in sight.detections if seen.x == first), None)
    return max(first, 0.0), nan if rate is None else rate


class ObjectEngine:
    """Works out every command first, since the recorded gap is that of the lead it chooses."""

    name = 'direct'

    def __init__(self, sightings: Sightings, schedule: Playback) -> None:
        """`schedule` gives the parameters and the times of the steps."""
        pilot = Pilot(schedule.controllers[0], guarded=False, on_objects=True)
        self._commands: list[Command] = []
        self._chosen: list[tuple[float, float, float]] = []  # time, range and rate at each list
        self.dropped, samples, taken = 0, sightings.samples, 0
        timeout = pilot.controller.parameters.input_timeout
        for time, restart in schedule.times():
            if restart:
                self.dropped += pilot.controller.dropped_detections
                pilot.reset()
            while taken < len(samples) and samples[taken][0] <= time + TOLERANCE:
                when, place, value = samples[taken]
                if time - when <= timeout or not restart:
                    pilot.pending[place] = value
                taken += 1
            sight, command = pilot.pending[PLACES['objects']], pilot.step(time)
            assert command
            self._commands.append(command)
            if sight is not None:
                self._chosen.append((time, *_nearest(pilot, sight, command)))
        self.dropped += pilot.controller.dropped_detections

    def with_leads(self, recording: Recording) -> Recording:
        """Return a recording whose range and range rate are those of the chosen leads."""
        time, gap, rate = np.array(self._chosen).reshape(-1, 3).T
        signals = dict(recording.signals)
        if len(time):
            signals['lead_range'] = TimeHistory(time, gap)
        if np.isfinite(rate).any():
            signals['lead_range_rate'] = TimeHistory(time, rate).finite()
        return Recording(signals, recording.notes)

    def begin(self, course: Course) -> dict[str, Any]:
        """Return the controller's parameters."""
        return course.controllers[0]

    def answer(self, course: Course) -> list[Command]:
        """Return the command of the present step."""
        return [self._commands[course.step]]
