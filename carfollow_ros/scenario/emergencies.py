"""The `emergencies` section of a sweep: draw a cut-in or a braking lead, and make it a scenario."""

from __future__ import annotations

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.schema import Spec, check_number, flag, flat_specs, number, setting, specs

EVENT = 2.0  # s of steady driving, in which the controller's filters settle
KINDS = ('cut-in', 'braking lead', 'braking cut-in')
DRAWN = ('kind', 'speed', 'lead_speed', 'cut_in_gap', 'lead_braking',
         'lag_told', 'delay_told', 'latency_told')
HARDEST_BRAKING = -20.0  # m/s², the end of the range of `min_acceleration`
_AFTER_EVENT = 16.0  # s that a run may last after the event
# What the controller is told: the parameter, the true value's name, and the drawn ratio.
_TOLD = (('actuator_lag', 'vehicle.lag', 'lag_told'),
         ('actuator_delay', 'vehicle.delay', 'delay_told'),
         ('sensor_latency', 'radar.latency', 'latency_told'))
_OWN = ('initial', 'lead', 'cut_ins', 'duration', 'set_speed')  # every draw sets these
_SPECS = {**specs(Parameters), **flat_specs(Scenario)}


def _between(default: tuple[float, float], unit: str, low: float, high: float, meaning: str) -> Any:
    """Declare [min, max] of a uniform draw, or a bare number for a constant."""
    def check(value: Any, key: str) -> tuple[float, float]:
        ends = value if isinstance(value, list) and len(value) == 2 else [value, value]
        if isinstance(ends[0], (list, Mapping)):
            raise InputError(f'{key} must be a number or a pair, as {list(default)}')
        least, most = sorted(check_number(end, key, low, high, unit) for end in ends)
        return least, most
    return setting(Spec(check, default, f'{low:g} to {high:g}, or [min, max]', meaning, unit))


@dataclass(frozen=True)
class Emergencies:
    """The random event, and the reference braking model that decides if it is avoidable."""

    speed: tuple[float, float] = _between((5, 36), 'm/s', 0.01, 100, 'Speed of the car.')
    lead_braking: tuple[float, float] = _between(
        (1, 9), 'm/s²', 0.01, 20, 'Deceleration of a braking lead, down to a standstill.')
    cut_in_gap: tuple[float, float] = _between(
        (4, 4), 'm', 0.01, 1000, 'Gap to a car that cuts in, before `cut_in_time` is added.')
    cut_in_time: tuple[float, float] = _between(
        (0.5, 4), 's', 0, 10, 'Seconds of the closing speed that are added to `cut_in_gap`.')
    misjudged: float = number(
        0.2, '', 0, 1, "Largest relative error in the controller's lag, dead time and latency.")
    reaction: float = number(
        0.35, 's', 0, 5, "From the event to the reference model's full braking, sensing included.")
    margin: float = number(
        1.0, 'm', 0.001, 100, 'A run is avoidable if the reference model keeps this gap.')
    end_early: bool = flag(True, 'End each run once it is decided.')

    def draw(self, rng: random.Random) -> dict[str, Any]:
        """Return one event, under the names in `DRAWN`."""
        def between(least: float, most: float) -> float:
            return round(rng.uniform(least, most), 3)

        kind, speed, braking = rng.choice(KINDS), between(*self.speed), between(*self.lead_braking)
        lead = between(0, speed)
        gap = round(between(*self.cut_in_gap) + (speed - lead) * between(*self.cut_in_time), 3)
        follows = kind == 'braking lead'
        told = [between(1 - self.misjudged, 1 + self.misjudged) for _ in _TOLD]
        return dict(zip(DRAWN, (kind, speed, speed if follows else lead, None if follows else gap,
                                0.0 if kind == 'cut-in' else braking, *told)))


def check_names(names: Iterable[str]) -> None:
    """Refuse to set or vary what the draw decides."""
    for name in names:
        if name.removeprefix('controller.').split('.')[0] in _OWN:
            raise InputError(f'{name} is decided by the emergencies section; drop it')
        if name in DRAWN:
            raise InputError(f'{name} is drawn by the emergencies section; set its range there')


class Staging:
    """Turns the rows of a sweep into overrides of its scenario, which is `base`."""

    def __init__(self, base: Scenario, vehicle: VehicleFile | None = None) -> None:
        for key in ('lead', 'cut_outs', 'traffic', 'followers'):
            if getattr(base, key):
                raise InputError(f'emergencies need an empty road, but the scenario has {key}; '
                                 'remove that, or use `scenario: cut_in_emergency`')
        self._base = {'vehicle.lag': base.vehicle.lag, 'vehicle.delay': base.vehicle.delay,
                      'vehicle.min_acceleration': base.vehicle.min_acceleration,
                      'radar.latency': base.radar.latency, **base.controller}
        paths = vehicle.by_path() if vehicle else {}
        self._beneath = {path.removeprefix('controller.'): value for path, value in paths.items()}

    def overrides(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """Return the row's varied values, its event, and what the controller is told."""
        varied = {name: value for name, value in row.items() if name not in DRAWN}
        known = dict(self._base)
        for name, value in varied.items():
            if name in ('vehicle', 'radar', 'controller') and isinstance(value, Mapping):
                # A section that is varied whole takes the place of the scenario's.
                prefix = '' if name == 'controller' else f'{name}.'
                known = {key: old for key, old in known.items()
                         if key[:key.find('.') + 1] != prefix}
                known.update({f'{prefix}{key}': new for key, new in value.items()})
            else:
                known[name.removeprefix('controller.')] = value
        known = {**self._beneath, **known}

        def value_of(name: str) -> float:
            value = known.get(name, _SPECS[name].default)
            return value if type(value) in (int, float) else 0.0  # the run itself refuses that

        told = {name: round(value_of(true) * row[ratio], 4) for name, true, ratio in _TOLD}
        if (brakes := value_of('vehicle.min_acceleration')) >= HARDEST_BRAKING:
            told['min_acceleration'] = brakes
        speed, lead, initial = row['speed'], row['lead_speed'], {'speed': row['speed']}
        if row['lead_braking']:
            lead = [[EVENT, lead], [round(EVENT + max(lead / row['lead_braking'], 0.001), 4), 0]]
        event: dict[str, Any]
        if row['cut_in_gap'] is None:
            initial['gap'] = round(value_of('standstill_gap') + value_of('time_headway') * speed, 3)
            event = {'lead': {'speed': lead}, 'cut_ins': []}
        else:
            event = {'cut_ins': [{'time': EVENT, 'gap': row['cut_in_gap'], 'speed': lead}]}
        return {**varied, **{name: value for name, value in told.items() if name not in known},
                'set_speed': speed, 'duration': EVENT + _AFTER_EVENT, 'initial': initial, **event}
