"""Prepare a replay from what a user asked for, and hold its result against a baseline."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros.analysis.expectations import Expectation, parse_expectations
from carfollow_ros.analysis.result import Result
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import InputError, within
from carfollow_ros.files.yaml_file import load_yaml, parse_assignments
from carfollow_ros.jobs.baseline import Baseline
from carfollow_ros.jobs.node_parameters import node_parameters
from carfollow_ros.jobs.replay_course import CourseMaker, Wish
from carfollow_ros.jobs.replay_defaults import TOP_SPEED, vehicle_of
from carfollow_ros.jobs.signal_sources import sources
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_drive, read_speed
from carfollow_ros.report.terminal import counting
from carfollow_ros.scenario.cars import Lead
from carfollow_ros.scenario.model import Initial, Scenario
from carfollow_ros.schema import check_mapping, check_number
from carfollow_ros.simulation.engine import Course, DirectEngine, Engine
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.world import World
from carfollow_ros.units import SPEED_UNITS
from carfollow_ros.wiring.settings import Settings, split, unknown_warning


def _expectations(file: str) -> tuple[Expectation, ...]:
    with within(file):
        document = check_mapping(load_yaml(Path(expanduser(file))), '')
        if found := parse_expectations(document.get('expect', document), 'expect'):
            return found
        raise InputError('has no expectations; add some, as `min_command: {min: -3}`')


class Plan(NamedTuple):
    """What the options come to, whichever drive is replayed."""

    law: dict[str, Any]  # the controller's parameters, as far as given
    settings: Settings
    query: Query
    expect: tuple[Expectation, ...]


@dataclass
class Replay:
    """What a user asked to replay. `names` maps a signal to its topic or column."""

    file: str
    params: str | None = None
    assignments: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    speed_unit: str | None = None
    no_lead_above: float | None = None
    start: float = 0.0
    closed_loop: bool = False
    as_lead: bool = False
    expect: str | None = None
    baseline: str | None = None
    tolerance: float | None = None
    namespace: str | None = None  # whose sections of `params` apply
    guess_namespace: bool = False  # where `params` does not name that one
    range_unit: str | None = None
    time_unit: str | None = None
    decimal_mark: str | None = None
    joined: list[str] = field(default_factory=list)  # further CSV files of the same drive
    notes: list[str] = field(default_factory=list)
    ranges_only: bool = False  # the engine takes no messages
    own_law: OwnLaw | None = None  # which drives in place of our law
    engine: Engine = field(default_factory=DirectEngine)  # for the course that `prepare` returns
    end: float | None = None
    _earlier: Baseline | None = None

    def plan(self) -> Plan:
        """Check the options, and read the files that they name, but not the drive."""
        check_number(self.start, '--start', 0, 1e6, 's')
        if self.end is not None and not check_number(self.end, '--end', 0, 1e6, 's') > self.start:
            raise InputError(f'--end ({self.end:g} s) must be later than --start '
                             f'({self.start:g} s); both count from the beginning of the drive')
        if self.tolerance is not None:
            check_number(self.tolerance, '--tolerance', 0, 1e3, 'm/s²')
            if not self.baseline:
                raise InputError('--tolerance has nothing to compare with; add --baseline')
        values = node_parameters(self.params, self.assignments, self.namespace, self.notes.append,
                                 self.guess_namespace)
        if self.no_lead_above is not None:
            values['no_lead_above'] = self.no_lead_above
        if 'lead_range' in self.names:  # which goes before any objects or scan
            values = {name: value for name, value in values.items()
                      if not name.startswith(('objects.', 'scan.'))}
        law, settings, unknown = split(values)
        self.notes += map(unknown_warning, unknown)
        expect = _expectations(self.expect) if self.expect else ()
        return Plan(law, settings, self._query(values, settings), expect)

    def prepare(self) -> Course:
        """Read every input, so that nothing is moved or written before they prove good."""
        law, settings, query, expect = self.plan()
        end = inf if self.end is None else self.end
        if self.baseline:
            self._earlier = Baseline(Path(expanduser(self.baseline)), self.tolerance, self.start,
                                     end)
        path = Path(expanduser(self.file))
        if self.as_lead:
            self.engine = engine_for(self.own_law)
            return self._follow(path, query, law, settings.rate, expect)
        wish = Wish(law, parse_assignments(self.assignments), settings.rate, self.start, end,
                    self.closed_loop, self.ranges_only, expect, self.own_law)
        with counting(f'Reading {path.name}', 'message') as show:
            recording = read_drive(path, query, settings, show)
            with within(path):
                course, self.engine = CourseMaker(recording, wish, show).make(path.absolute().name)
        recording.notes += self.notes
        self.notes = recording.notes
        return course

    def _query(self, values: dict[str, Any], settings: Settings) -> Query:
        return Query(
            sources(values, settings, self.names), needed=('lead_range', 'ego_speed'),
            # The output topic of a parameter file may be absent.
            optional=() if 'command' in self.names else ('command',),
            speed_unit=self.speed_unit, range_unit=self.range_unit, time_unit=self.time_unit,
            no_lead_above=settings.no_lead_above, time_column=self.names.get('time'),
            decimal_mark=self.decimal_mark, steady_speed=self._steady_speed(),
            joined=tuple(Path(expanduser(file)) for file in self.joined))

    def _steady_speed(self) -> float | None:
        """Return --ego-speed in m/s, if it is a number."""
        try:
            speed = float(self.names['ego_speed']) * SPEED_UNITS[self.speed_unit or 'm/s']
        except (KeyError, ValueError):
            return None
        if self.as_lead:
            raise InputError('--as-lead needs a recorded speed; give --ego-speed a topic or column')
        return check_number(speed, '--ego-speed', 0, TOP_SPEED, 'm/s')

    def _follow(self, path: Path, query: Query, law: dict[str, Any], rate: float,
                expect: tuple[Expectation, ...]) -> World:
        speed, notes = read_speed(path, query.sources['ego_speed'], self.speed_unit, query)
        self.notes += notes
        with within(path):
            lead = Lead.from_signal(speed, self.start)
            _, first = lead.speed[0]
            end, _ = lead.speed[-1]
            if self.end is not None:
                end = min(end, self.end - self.start)
            top = max(value for _, value in lead.speed)
            law = {'set_speed': min(max(resolve(law).set_speed, top + 1), TOP_SPEED), **law}
            p = resolve(law)
            return World(Scenario(
                name=path.absolute().name, title='A simulated car follows the recorded speed.',
                note=' '.join(self.notes), duration=end, rate=rate, lead=lead,
                initial=Initial(first, p.standstill_gap + p.time_headway * first),
                vehicle=vehicle_of(law), controller=law, expect=expect))

    def judge(self, result: Result) -> None:
        """Hold the result against any baseline."""
        if self._earlier and not result.stopped:
            self._earlier.judge(result)
