"""The scenario format."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from carfollow_ros import schema
from carfollow_ros.analysis.expectations import Expectation, parse_expectations
from carfollow_ros.control.parameters import LAWS, Parameters, resolve
from carfollow_ros.errors import Caution, InputError
from carfollow_ros.piecewise import ZERO, Points
from carfollow_ros.scenario.cars import CutIn, CutOut, Lead, Traffic
from carfollow_ros.scenario.grid import Grid
from carfollow_ros.schema import REQUIRED, Spec, integer, number, section, sections, setting, text
from carfollow_ros.vehicle.plant import Vehicle
from carfollow_ros.vehicle.radar import RadarModel

FORMAT = 1
MAX_STEPS = 2_000_000  # 11 hours at 50 Hz
MAX_CARS, MAX_CAR_STEPS = 1000, 10_000_000


@dataclass(frozen=True)
class Initial:
    """The state at time zero."""

    speed: float = number(0.0, 'm/s', 0, 100, 'Ego speed.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the lead, if there is one.')


def _changes(cls: type, meaning: str) -> Any:
    """Declare a section in which only the keys that are given count."""
    return setting(Spec(lambda raw, key: schema.validate(cls, raw, key), {}, 'section', meaning))


@dataclass(frozen=True)
class Followers:
    """A group of identical cars in a platoon."""

    count: int = integer(1, 1, MAX_CARS, 'Number of cars.')
    gap: float | None = number(None, 'm', 0.001, 1e4,
                               'Initial gap; by default the desired one.')
    vehicle: dict[str, Any] = _changes(Vehicle, 'Changes to `vehicle`.')
    radar: dict[str, Any] = _changes(RadarModel, 'Changes to `radar`.')
    controller: dict[str, Any] = _changes(Parameters, 'Changes to `controller`.')


class ControlledCar(NamedTuple):
    """One controlled car in full."""

    gap: float
    vehicle: Vehicle
    radar: RadarModel
    controller: dict[str, Any]


def _laws(value: Any, key: str) -> tuple[str, ...]:
    return tuple(schema.check_choice(law, key, LAWS) for law in schema.check_list(value, key))


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One drive to simulate, and what is expected of it."""

    name: str = ''  # from the file's name
    loading_notes: tuple[str, ...] = ()  # from reading a recorded lead or a vehicle file
    format: int = integer(FORMAT, FORMAT, FORMAT, 'File format version.')
    title: str = text('', 'Shown in the report.')
    note: str = text('', 'Shown below the title.')
    duration: float = number(REQUIRED, 's', 0.001, 1e6,
                             'Simulated time; with a recorded lead, all of it by default.')
    rate: float = number(50.0, 'Hz', 1, 1e4, 'Control rate.')
    seed: int = integer(1, 0, 2 ** 32, 'Noise seed.')
    initial: Initial = section(Initial, Initial(), 'Initial state.')
    lead: Lead | None = section(Lead, None, 'The car ahead; omit for a clear road.')
    cut_ins: tuple[CutIn, ...] = sections(CutIn, 'Cars that enter the lane.')
    cut_outs: tuple[CutOut, ...] = sections(CutOut, 'The lead leaves the lane.')
    traffic: Traffic | None = section(
        Traffic, None, '[Curves, lanes and clutter](traffic.md).')
    grade: Points = schema.points(ZERO, '', -1, 1, 'distance',
                                  'Rise over run, positive uphill.')
    vehicle: Vehicle = section(Vehicle, Vehicle(), 'The ego vehicle.')
    radar: RadarModel = section(RadarModel, RadarModel(), 'Range and speed sensors.')
    controller: dict[str, Any] = _changes(Parameters, '[Controller parameters](parameters.md).')
    followers: tuple[Followers, ...] = sections(
        Followers, 'A [platoon](#platoons), front to back.')
    measure_from: float = number(
        0.0, 's', 0, 1e6,
        'Start time for `amplification`, `mean_gap` and `time_gap_at_braking`.')
    compare: tuple[str, ...] = setting(Spec(
        _laws, (), 'list of laws', 'The laws that `--compare` runs.'))
    expect: tuple[Expectation, ...] = setting(Spec(
        parse_expectations, (), 'section', 'Limits on [metrics](#metrics).'))
    grid: Grid | None = setting(Spec(
        lambda value, key: schema.build(Grid, value, key), None, 'section',
        'Test points, for [`assess`](assess.md) only.'))

    def __post_init__(self) -> None:
        if self.lead and self.initial.gap is None:
            raise InputError('initial.gap is missing; a scenario with a lead needs it')
        if self.initial.gap is not None and not self.lead:
            raise InputError('initial.gap is given but lead is not; add `lead: {speed: 0}`')
        if self.steps > MAX_STEPS:
            raise InputError(f'duration times rate is {self.steps:,} steps, above the limit of '
                             f'{MAX_STEPS:,}; lower one of them')
        count = sum(group.count for group in self.followers)
        if count > MAX_CARS or count * self.steps > MAX_CAR_STEPS:
            raise InputError(f'followers has {count:,} cars for {self.steps:,} steps, above the '
                             f'limit of {MAX_CARS:,} cars or {MAX_CAR_STEPS:,} steps in all; '
                             'use fewer')
        self.cars()
        if self.traffic:
            self._check_traffic(self.traffic)

    def _check_traffic(self, traffic: Traffic) -> None:
        radar, *others = (car.radar for car in self.cars())
        for key, given, remedy in (
                ('cut_ins', self.cut_ins, 'give one of traffic.cars a `side` that changes'),
                ('cut_outs', self.cut_outs, 'give one of traffic.cars a `side` that changes'),
                ('followers', others, 'keep to one controlled car'),
                ('radar.ghosts', radar.ghosts, 'use traffic.sensor.strays'),
                ('radar.frozen_range', radar.frozen_range, 'use radar.frozen'),
                ('radar.frozen_range_rate', radar.frozen_range_rate, 'use radar.frozen')):
            if given:
                raise InputError(f'{key} cannot be combined with traffic; {remedy}')
        if len(traffic.cars) * self.steps > MAX_CAR_STEPS:
            raise InputError(f'traffic.cars has {len(traffic.cars)} cars for {self.steps:,} steps, '
                             f'above the limit of {MAX_CAR_STEPS:,} steps in all; use fewer')

    @property
    def steps(self) -> int:
        """The number of steps after time zero."""
        return round(self.duration * self.rate)

    @property
    def warnings(self) -> list[str]:
        """What is allowed, yet unlikely to be meant."""
        starts = [*(c.time for c in self.cut_ins), *(c.time for c in self.cut_outs),
                  *(window.start for window in self.radar.windows())]
        late = [Caution(f'the run ends at {self.duration:g} s, before the event at {start:g} s.')
                for start in sorted(starts) if start > self.duration]
        idle = [Caution(f'radar.{key} does nothing, as radar.has_range_rate is false; remove one.')
                for key in ('frozen_range_rate', 'range_rate_error')
                if not self.radar.has_range_rate
                and getattr(self.radar, key) != getattr(RadarModel, key)]
        return [*self.loading_notes, *late[:1], *idle]

    @property
    def prefixes(self) -> list[str]:
        """What each car's topics begin with."""
        count = sum(group.count for group in self.followers)
        return [f'car{number}/' for number in range(1, count + 1)] if count > 1 else ['']

    def cars(self) -> list[ControlledCar]:
        """Return the controlled cars. Each controller knows its own car, unless told otherwise."""
        cars: list[ControlledCar] = []
        for group in self.followers or (Followers(),):
            vehicle = replace(self.vehicle, **group.vehicle)
            first = replace(self.radar, **group.radar)
            # The scenario's radar faults are the first car's alone.
            later = replace(self.radar.faultless(), **group.radar)
            values = {'actuator_lag': vehicle.lag, 'actuator_delay': vehicle.delay,
                      'sensor_latency': first.latency, **self.controller, **group.controller}
            if self.traffic:
                values.setdefault('vehicle_width', self.traffic.ego_width)
            p = resolve(values)
            gap = group.gap or p.standstill_gap + p.time_headway * self.initial.speed
            for _ in range(group.count):
                cars.append(ControlledCar(gap, vehicle, later if cars else first, values))
        return cars
