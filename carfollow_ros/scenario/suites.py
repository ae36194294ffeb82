"""The suites of `carfollow assess`, and their points for one vehicle."""

from __future__ import annotations

import random
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros import signals
from carfollow_ros.errors import within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.yaml_file import load_yaml
from carfollow_ros.scenario.formulas import evaluated, shortened
from carfollow_ros.scenario.grid import Draft, Grid, names
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.schema import REQUIRED, Spec, build, check_list, flag, setting, text

SUITES = ('ncap', 'iso', 'r157', 'random')
_SMALLEST_CAR = 1.0  # m, of both its width and its standstill gap
_HIGHEST_SET_SPEED = 130 / 3.6  # m/s that a driver may set, where a dial has no `speed_limit`
_SPEED_TOLERANCE = 0.06  # m/s; 36.1 stands for 130 km/h
LONGEST_PATH = 200.0  # m of lane that a vehicle is given, if it has a path


@dataclass(frozen=True)
class Suite:
    """The file suite.yaml. Its `vary`, `let` and `set` go before those of each test."""

    title: str = text(REQUIRED, 'What it is.')
    source: str = text(REQUIRED, 'Where its figures are from.')
    tests: list[str] = setting(Spec(check_list, REQUIRED, 'list', 'Scenarios in its folder.'))
    for_cars: bool = flag(False, 'A small robot is not tested.')
    vary: dict[str, Any] = names('As in a grid.')
    let: dict[str, Any] = names('As in a grid.')
    set: dict[str, Any] = names('As in a grid.')


class Test(NamedTuple):
    """One scenario of a suite, with its grid."""

    suite: str
    path: Path
    document: dict[str, Any]
    grid: Grid

    @property
    def name(self) -> str:
        """As `carfollow run` knows it."""
        return self.path.stem


class Point(NamedTuple):
    """One run of a test."""

    test: Test
    row: str
    column: float  # in the grid's unit; the number of a draw
    overrides: dict[str, Any]
    hazard: float  # s, as are the next two
    steady_until: float
    spare: float | None
    is_too_fast: bool  # for the vehicle, so it is left out

    @property
    def name(self) -> str:
        """Where it is in its test."""
        if self.test.grid.draws:
            return f'draw {self.column:g}'
        return ', '.join(filter(None, (self.row, f'{self.column:g} {self.test.grid.unit}')))


def _folder(name: str) -> Path:
    return config_folder() / 'assess' / name


def load_suite(name: str) -> Suite:
    """Read one of `SUITES`."""
    path = _folder(name) / 'suite.yaml'
    with within(path):
        return build(Suite, load_yaml(path))


def test_files() -> dict[str, Path]:
    """Return every suite's scenarios by name."""
    return {path.stem: path for name in SUITES for path in sorted(_folder(name).glob(f'{name}_*'))}


def is_small_robot(vehicle: VehicleFile) -> bool:
    """Tell whether tests that are laid out for cars would say nothing of a vehicle."""
    p = vehicle.parameters
    return min(p.vehicle_width, p.standstill_gap) < _SMALLEST_CAR


def top_speed(vehicle: VehicleFile) -> float:
    """Return the most that a vehicle is set to, m/s."""
    p = vehicle.parameters
    if vehicle.settings.set_speed_input.topic:
        return p.speed_limit if p.speed_limit < inf else max(p.set_speed, _HIGHEST_SET_SPEED)
    return p.set_speed


def _known_of(vehicle: VehicleFile, fastest: float) -> dict[str, Any]:
    """Return what formulas may ask of a vehicle. A sensor that gives a range knows its lane."""
    settings = vehicle.settings
    gives_range = settings.sensor == signals.LEAD_RANGE.name
    reach = vehicle.scenario_keys()['radar']['reach']
    return {**asdict(vehicle.parameters), 'top_speed': fastest, 'reach': reach,
            'has_yaw_rate': gives_range or signals.YAW_RATE.name in settings.inputs,
            'path_length': min(reach, LONGEST_PATH) if gives_range or settings.path.topic else 0.0}


def points_of(name: str, vehicle: VehicleFile, seed: int, fastest: float) -> list[Point]:
    """Return all the points of a suite, for a vehicle that drives at up to `fastest` m/s."""
    suite = load_suite(name)
    known = _known_of(vehicle, fastest)
    points = []
    for stem in suite.tests:
        path = _folder(name) / f'{stem}.yaml'
        with within(path):
            document = load_yaml(path)
            test = Test(name, path, document, build(Grid, document['grid'], 'grid'))
            rng = random.Random(f'{seed} {stem}')
            for number, draft in enumerate(test.grid.drafts(suite.vary, rng), 1):
                points.append(_point(suite, test, draft, number, known, rng.getrandbits(30)))
    return points


def _point(suite: Suite, test: Test, draft: Draft, number: int, known: Mapping[str, Any],
           noise_seed: int) -> Point:
    grid = test.grid
    constants = {name: value for name, value in suite.let.items() if not isinstance(value, str)}
    values = {**known, **constants}
    values.update(evaluated(draft.values, values))
    for name, formula in {**suite.let, **grid.let}.items():
        values[name] = evaluated(formula, values)
    overrides = shortened(evaluated({**suite.set, **grid.set}, values))
    is_too_fast = overrides['set_speed'] > known['top_speed'] + _SPEED_TOLERANCE
    hazard = evaluated(grid.hazard, values)
    steady_until = hazard if grid.steady_until is None else evaluated(grid.steady_until, values)
    return Point(test, draft.row, number if grid.draws else values[grid.columns],
                 {**overrides, 'seed': noise_seed}, hazard, steady_until,
                 evaluated(grid.spare, values), is_too_fast)
