"""Run suites of tests on one vehicle, and sum them up."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

from carfollow_ros.analysis.verdicts import Verdict, tally
from carfollow_ros.errors import InputError, within
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs.assessment_run import Candidate, run_point
from carfollow_ros.jobs.pools import Pool
from carfollow_ros.jobs.rerun import set_words
from carfollow_ros.report.assessment import NO_RATING, Entry, Section
from carfollow_ros.report.terminal import progress
from carfollow_ros.scenario import suites
from carfollow_ros.signals import LEAD_RANGE
from carfollow_ros.trace import provenance

_KMH = 3.6  # in 1 m/s
_TOTALS = ('runs', 'failures', 'collisions', 'excused', 'causes')


class Assessment:
    """`options` are those words of the command line that `carfollow run` needs too."""

    def __init__(self, candidate: Candidate, names: Sequence[str], seed: int,
                 options: Sequence[str]) -> None:
        self._candidate = candidate
        self._seed = seed
        self._options = options
        self._vehicle = candidate.vehicle.updated(candidate.overrides)
        self._set_speed = suites.top_speed(self._vehicle)
        if not self._set_speed:
            raise InputError('set_speed or speed_limit is 0, so there is no drive; raise it')
        self._top_speed = candidate.cruising_speed(self._set_speed)
        self._suites = {name: suites.load_suite(name) for name in names}
        is_robot = suites.is_small_robot(self._vehicle)
        self._points = [point for name, suite in self._suites.items()
                        if not (suite.for_cars and is_robot)
                        for point in suites.points_of(name, self._vehicle, seed, self._top_speed)]
        self._due = [index for index, point in enumerate(self._points) if not point.is_too_fast]
        self._verdicts: dict[int, Verdict] = {}
        for index in self._due:  # so that bad input is found before anything runs
            with within(self._points[index].name):
                candidate.scenario(self._points[index])

    @property
    def runs(self) -> int:
        """How many it takes."""
        return len(self._due)

    def run(self, pool: Pool, stop: StopRequest) -> None:
        """Do the runs, until a signal comes."""
        tasks = ((index, partial(run_point, self._candidate, self._points[index]))
                 for index in self._due)
        with progress(self.runs, 'assess', 'run') as bar:
            for index, verdict in pool.answers(tasks, stop):
                self._verdicts[index] = verdict
                bar.update()

    def sections(self) -> list[Section]:
        """Return each suite with its points, whether they ran or not."""
        sections = []
        for name, suite in self._suites.items():
            entries = [Entry(point, self._verdicts.get(index), self._rerun(index))
                       for index, point in enumerate(self._points) if point.test.suite == name]
            sections.append(Section(name, suite, entries, self._left_out(entries)))
        return sections

    def summary(self) -> dict[str, Any]:
        """Return the contents of metrics.json."""
        by_suite = {section.name: section.summary() for section in self.sections()}
        complete = len(self._verdicts) == self.runs
        total = tally(list(self._verdicts.values()))
        return {**provenance(), 'passed': bool(complete and total['passed']),
                'complete': complete, 'law': self._law(), 'seed': self._seed,
                'overrides': dict(self._candidate.overrides),
                **{key: total[key] for key in _TOTALS},
                'suites': by_suite, 'vehicle': self._simulated(), 'notes': self._notes()}

    def _law(self) -> str:
        own = self._candidate.law
        return own.name if own else str(self._vehicle.law.get('law', 'road'))

    def _rerun(self, index: int) -> str:
        point = self._points[index]
        words = set_words(self._candidate.overrides_for(point))
        if verdict := self._verdicts.get(index):
            words += set_words(verdict.shown_by)
        return shlex.join(['carfollow', 'run', point.test.name, *self._options, *words])

    def _left_out(self, entries: Sequence[Entry]) -> str:
        if not entries:
            return 'Left out: its tests are for cars, and this is a small robot.'
        count = sum(entry.point.is_too_fast for entry in entries)
        if not count:
            return ''
        speed = f'{self._top_speed * _KMH:.0f} km/h'
        bound = (f'the set speed of {speed}' if self._top_speed == self._set_speed
                 else f'the {speed} that sensor_range allows')
        return f'{count} of {len(entries)} points are left out, as they are beyond {bound}.'

    def _simulated(self) -> dict[str, float]:
        """Return the vehicle and its sensor, with the user's overrides."""
        keys = self._vehicle.scenario_keys()
        p = self._vehicle.parameters
        found = {f'{part}.{name}': value for part in ('vehicle', 'radar')
                 for name, value in keys[part].items()}
        found.update({name: value for name, value in self._candidate.overrides.items()
                      if name.startswith(('vehicle.', 'radar.'))})
        return {'set_speed': self._set_speed, 'time_headway': p.time_headway,
                'standstill_gap': p.standstill_gap, 'vehicle_width': p.vehicle_width, **found}

    def _notes(self) -> list[str]:
        vehicle = self._vehicle
        candidate = self._candidate
        radar = vehicle.scenario_keys()['radar']
        notes = [NO_RATING, *vehicle.remarks]
        if vehicle.parameters.sensor_range == inf and 'radar.reach' not in candidate.overrides:
            notes.append(f'The sensor is taken to see {radar["reach"]:g} m. If yours sees less, '
                         'set sensor_range.')
        if self._top_speed < self._set_speed:
            notes.append(f'sensor_range keeps it to {self._top_speed * _KMH:.0f} km/h, below its '
                         'set speed, and so it is tested no faster.')
        if vehicle.settings.sensor == LEAD_RANGE.name and any(
                'traffic' in point.test.document for point in self._points):
            notes.append("Your sensor chooses its own target, which cannot be simulated. Where a "
                         'test has lanes or curves, it is taken to know the lane ahead, and '
                         "carfollow's selection stands in for it. A real one may do worse.")
        if unexercised := vehicle.unexercised():
            notes.append(f'A simulation cannot exercise {", ".join(unexercised)}.')
        if replaced := [name for name in candidate.overrides if name != 'set_speed'
                        and any(name in point.overrides for point in self._points)]:
            notes.append(f'Some tests set {", ".join(replaced)} themselves, in place of --set.')
        if candidate.law and not candidate.law.takes_set_speed:
            notes.append(f'{candidate.law.name} has no attribute set_speed, so it chooses its own '
                         "speed. Where that is not the test's, the test is not the standard's.")
        elif candidate.law:
            notes.append(f'Of the parameters, only the set speed reaches {candidate.law.name}.')
        return notes
