"""The scenario format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from carfollow_ros.analysis.expectations import Expectation, parse_expectations
from carfollow_ros.control.parameters import LAWS, Parameters, resolve
from carfollow_ros.errors import InputError
from carfollow_ros.scenario.lead import CutIn, CutOut, Lead, Points
from carfollow_ros.schema import (
    REQUIRED,
    Spec,
    check_choice,
    check_list,
    integer,
    number,
    points,
    section,
    sections,
    setting,
    text,
    validate,
)
from carfollow_ros.vehicle.plant import Vehicle
from carfollow_ros.vehicle.radar import RadarModel

FORMAT = 1
MAX_STEPS = 2_000_000  # 11 hours at 50 Hz


@dataclass(frozen=True)
class Initial:
    """The state at time zero."""

    speed: float = number(0.0, 'm/s', 0, 100, 'Speed of the controlled car.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the lead; needed if there is one.')


def _laws(value: Any, key: str) -> tuple[str, ...]:
    return tuple(check_choice(law, key, LAWS) for law in check_list(value, key))


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One drive to simulate, and what is expected of it."""

    name: str = ''  # from the file's name
    warnings: tuple[str, ...] = ()  # from reading a recorded lead
    format: int = integer(FORMAT, FORMAT, FORMAT, 'Version of this file format.')
    title: str = text('', 'One sentence on what happens.')
    note: str = text('', 'Shown in the report below the title.')
    duration: float = number(REQUIRED, 's', 0.001, 1e6, 'Simulated time; with a recorded lead, '
                             'all of it by default.')
    rate: float = number(50.0, 'Hz', 1, 1e4, 'Steps of the controller a second.')
    seed: int = integer(1, 0, 2 ** 32, 'Seed of the sensor noise.')
    initial: Initial = section(Initial, Initial(), 'The state at time zero.')
    lead: Lead | None = section(Lead, None, 'The car ahead; leave it out for a clear road.')
    cut_ins: tuple[CutIn, ...] = sections(CutIn, 'Cars that enter the lane.')
    cut_outs: tuple[CutOut, ...] = sections(CutOut, 'Times when the lead leaves the lane.')
    grade: Points = points(((0.0, 0.0),), '', -1, 1, 'distance',
                           'Rise over run, positive uphill, by metres driven.')
    vehicle: Vehicle = section(Vehicle, Vehicle(), 'The controlled car.')
    radar: RadarModel = section(RadarModel, RadarModel(), 'Its sensors.')
    controller: dict[str, Any] = setting(Spec(
        lambda value, key: validate(Parameters, value, key), {}, 'section',
        '[Controller parameters](parameters.md).'))
    compare: tuple[str, ...] = setting(Spec(
        _laws, (), 'list of laws', 'The laws that `--compare` shows side by side.'))
    expect: tuple[Expectation, ...] = setting(Spec(
        parse_expectations, (), 'section', 'Limits that decide pass or fail.'))

    def __post_init__(self) -> None:
        if self.lead and self.initial.gap is None:
            raise InputError('initial.gap is missing; a scenario with a lead needs it')
        if self.initial.gap is not None and not self.lead:
            raise InputError('initial.gap is given but lead is not; add `lead: {speed: 0}`')
        if self.steps > MAX_STEPS:
            raise InputError(f'duration times rate is {self.steps:,} steps, above the limit of '
                             f'{MAX_STEPS:,}; lower one of them')
        resolve(self.controller_values())

    @property
    def steps(self) -> int:
        """The number of steps after time zero."""
        return round(self.duration * self.rate)

    def controller_values(self) -> dict[str, Any]:
        """Return the arguments for this scenario's `Controller`: by default it knows its car."""
        return {'actuator_lag': self.vehicle.lag, 'actuator_delay': self.vehicle.delay,
                'sensor_latency': self.radar.latency, **self.controller}
