"""Prepare a replay from what a user asked for, and hold its result against a baseline."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import inf
from os.path import expanduser
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.events import first_divergence
from carfollow_ros.analysis.expectations import Expectation, parse_expectations
from carfollow_ros.analysis.result import Result
from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.errors import InputError, within
from carfollow_ros.files.yaml_file import load_yaml, parse_assignments
from carfollow_ros.jobs.node_parameters import node_parameters
from carfollow_ros.jobs.signal_sources import sources
from carfollow_ros.recording.reading import read_recording, read_sightings, read_speed
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import (
    SPEED_UNITS,
    Progress,
    Query,
    Recording,
    TimeHistory,
    flag,
)
from carfollow_ros.report.terminal import progress
from carfollow_ros.scenario.cars import Lead
from carfollow_ros.scenario.model import Initial, Scenario
from carfollow_ros.schema import check_mapping, check_number
from carfollow_ros.simulation.engine import Course, DirectEngine, Engine
from carfollow_ros.simulation.object_playback import ObjectEngine
from carfollow_ros.simulation.playback import Playback
from carfollow_ros.simulation.world import World
from carfollow_ros.vehicle.plant import Vehicle
from carfollow_ros.wiring.inputs.mapping import PLACES, Input
from carfollow_ros.wiring.settings import IDLE_BEND_LIMIT, Settings, split, stranger_warning

_TOP_SPEED = 100.0  # m/s, the most that `set_speed` can be
_COMMANDS = Query({'command': Input()}, ('command',))


def _vehicle(controller: dict[str, Any]) -> Vehicle:
    """Return the car that the parameters describe; the same one whichever law drives it."""
    p = resolve({**controller, 'law': 'road', 'minimum_gap': 0})
    return Vehicle(lag=p.actuator_lag, delay=p.actuator_delay, min_acceleration=p.min_acceleration,
                   max_acceleration=p.max_acceleration)


def _expectations(file: str) -> tuple[Expectation, ...]:
    with within(file):
        document = check_mapping(load_yaml(Path(expanduser(file))), '')
        if found := parse_expectations(document.get('expect', document), 'expect'):
            return found
        raise InputError('has no expectations; add some, as `min_command: {min: -3}`')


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
    ranges_only: bool = False  # the engine takes no objects
    engine: Engine = field(default_factory=DirectEngine)  # for the course that `prepare` returns
    _earlier: TimeHistory | None = None

    def prepare(self) -> Course:
        """Read every input, so that nothing is moved or written before they prove good."""
        check_number(self.start, '--start', 0, 1e6, 's')
        if self.tolerance is not None:
            check_number(self.tolerance, '--tolerance', 0, 1e3, 'm/s²')
            if not self.baseline:
                raise InputError('--tolerance has nothing to compare with; add --baseline')
        values = node_parameters(self.params, self.assignments, self.namespace, self.notes.append,
                                 self.guess_namespace)
        if self.no_lead_above is not None:
            values['no_lead_above'] = self.no_lead_above
        law, settings, strangers = split(values)
        self.notes += map(stranger_warning, strangers)
        expect = _expectations(self.expect) if self.expect else ()
        if self.baseline:
            with within('--baseline'):
                earlier = read_recording(Path(expanduser(self.baseline)), _COMMANDS)
            self._earlier = earlier.signals['command']
        path, query = Path(expanduser(self.file)), self._query(values, settings)
        if self.as_lead:
            return self._follow(path, query, law, settings.rate, expect)
        with progress(1, f'Reading {path.name}', 'message') as bar:
            def show(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)
            found = self._read(path, query, settings, resolve(law), show)
        with within(path):
            name, schedule, turns = path.absolute().name, None, False
            recording = found.recording(query) if isinstance(found, Sightings) else found
            controller = self._controller(recording, law)
            if isinstance(found, Sightings):
                schedule = Playback(name, recording, controller, settings.rate, self.start)
                recording = self._choose_leads(found, schedule, recording)
                turns = isinstance(self.engine, ObjectEngine) and any(
                    place > PLACES['objects'] for _, place, _ in found.samples)
            if resolve(controller).max_lateral_acceleration < inf and not turns:
                self.notes.append(f'Warning: {IDLE_BEND_LIMIT}, in open loop.')
            self.notes = recording.notes = recording.notes + self.notes
            return Playback(name, recording, controller, settings.rate, self.start,
                            _vehicle(controller) if self.closed_loop else None, expect, schedule)

    def _read(self, path: Path, query: Query, settings: Settings, p: Parameters,
              show: Progress) -> Recording | Sightings:
        """Read the objects that are named, else the range or, if there is none, any objects."""
        query.stamp_timeout = None if settings.stamps == 'ignore' else p.input_timeout
        named = settings.names_objects and 'lead_range' not in self.names
        if named and (found := read_sightings(path, query, settings, p, show)):
            return found
        try:
            return read_recording(path, query, show)
        except InputError as error:
            missing = flag('lead_range') in str(error) and not query.sources['lead_range'].topic
            if missing and (found := read_sightings(path, query, settings, p, show)):
                return found
            raise

    def _choose_leads(self, found: Sightings, schedule: Playback,
                      recording: Recording) -> Recording:
        engine = ObjectEngine(found, schedule)
        if engine.dropped:
            self.notes.append(f'Warning: {engine.dropped} bad or surplus detections were dropped.')
        if self.closed_loop or self.ranges_only:
            self.notes.append('The leads are chosen from where the recorded car was, and the '
                              'controller is given their range alone.')
        else:
            self.engine = engine
            self.notes.append('The gap is that of the nearest object that was in the path.')
        return engine.with_leads(recording)

    def _query(self, values: dict[str, Any], settings: Settings) -> Query:
        # The output topic of a parameter file may be absent.
        optional = ('command',) * ('command' not in self.names)
        return Query(sources(values, settings, self.names),
                     ('lead_range', 'ego_speed'), self.speed_unit, settings.no_lead_above,
                     self.names.get('time'), optional, self.range_unit, self.time_unit,
                     self.decimal_mark, tuple(Path(expanduser(file)) for file in self.joined),
                     steady_speed=self._steady_speed())

    def _steady_speed(self) -> float | None:
        """Return --ego-speed in m/s, if it is a number."""
        try:
            speed = float(self.names['ego_speed']) * SPEED_UNITS[self.speed_unit or 'm/s']
        except (KeyError, ValueError):
            return None
        if self.as_lead:
            raise InputError('--as-lead needs a recorded speed; give --ego-speed a topic or column')
        return check_number(speed, '--ego-speed', 0, _TOP_SPEED, 'm/s')

    def _controller(self, recording: Recording, law: dict[str, Any]) -> dict[str, Any]:
        """Fit the parameters to the recording, saying so wherever one is changed."""
        signals, own = recording.signals, recording.parameters
        values = {**(own or {}), **law}
        p, asked = resolve(values), parse_assignments(self.assignments)

        def default(name: str, value: float, reason: str) -> None:
            values[name] = value
            self.notes.append(f'{name} is {value:g}, {reason}.')

        slowest = max(signals['lead_range'].period, signals['ego_speed'].period)
        if own is None and 'input_timeout' not in values and 2.5 * slowest > p.input_timeout:
            default('input_timeout', min(round(2.5 * slowest, 3), 60), 'as samples come so slowly')
        if own is None and 'set_speed' not in values:
            top = min(float(signals['ego_speed'].finite().value.max()), _TOP_SPEED)
            if self.closed_loop or top > p.set_speed:
                default('set_speed', round(max(top, 0.0), 2), 'the top speed recorded, in m/s')
        if self.closed_loop:
            car = _vehicle(values)
            return {'actuator_lag': car.lag, 'actuator_delay': car.delay, **values}
        if own is None or self.start or p != resolve(own):
            name = 'max_disturbance' if p.law == 'road' else 'ki'
            if getattr(p, name) and name not in asked:
                default(name, 0.0, 'since the recorded car did not obey these commands')
        return values

    def _follow(self, path: Path, query: Query, law: dict[str, Any], rate: float,
                expect: tuple[Expectation, ...]) -> World:
        speed, notes = read_speed(path, query.sources['ego_speed'], self.speed_unit, query)
        self.notes += notes
        with within(path):
            lead = Lead.from_signal(speed, self.start)
            first, top = lead.speed[0][1], max(value for _, value in lead.speed)
            law = {'set_speed': min(max(resolve(law).set_speed, top + 1), _TOP_SPEED), **law}
            p = resolve(law)
            return World(Scenario(
                name=path.absolute().name, title='A simulated car follows the recorded speed.',
                note=' '.join(self.notes), duration=lead.speed[-1][0], rate=rate, lead=lead,
                initial=Initial(first, p.standstill_gap + p.time_headway * first),
                vehicle=_vehicle(law), controller=law, expect=expect))

    def judge(self, result: Result) -> None:
        """Note where the result first leaves the baseline."""
        if self._earlier and not result.stopped:
            tolerance = 1e-6 if self.tolerance is None else self.tolerance
            result.divergence = first_divergence(result.trace, *self._earlier, tolerance)
