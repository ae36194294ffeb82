"""What a recording of any kind holds, what a user asks of it, and the search for each signal."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from carfollow_ros.errors import InputError, nearest, shown
from carfollow_ros.recording.units import LENGTH, TIME, UNITS
from carfollow_ros.wiring.inputs.mapping import NAMES, TOPICS, Input
from carfollow_ros.wiring.perception.lists.object_settings import FIELDS

SPEED_UNITS = {'m/s': 1.0, 'km/h': 1 / 3.6, 'mph': 0.44704, 'ft/s': 0.3048}
LABELS = {'lead_range': 'range', 'lead_range_rate': 'range rate', 'ego_speed': 'speed',
          'lead_speed': "lead's speed", 'command': 'recorded command', 'time': 'time',
          'yaw_rate': 'yaw rate', **{f'objects.{name}': f"objects' {name}" for name in FIELDS}}
USUAL_TOPICS = dict(zip(NAMES, TOPICS), command='command/acceleration', lead_speed='lead/speed')
PARAMETERS_TOPIC = '/sim/parameters'  # in a recorded run: the controller's parameters, as JSON
Progress = Callable[[int, int], None]  # messages read, of how many
T = TypeVar('T')
_LISTED = 80  # names in one message


class TimeHistory(NamedTuple):
    """Samples in time order, in SI units. A NaN is a bad reading."""

    time: np.ndarray
    value: np.ndarray

    @property
    def period(self) -> float:
        """The usual time between samples."""
        steps = np.diff(self.time)
        return float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0

    def finite(self) -> TimeHistory:
        """Return the samples that are numbers."""
        keep = np.isfinite(self.value)
        return TimeHistory(self.time[keep], self.value[keep])

    def at(self, time: np.ndarray) -> np.ndarray:
        """Interpolate between the samples that are numbers."""
        known = self.finite()
        return np.interp(time, *known) if len(known.time) else np.full(len(time), np.nan)


@dataclass
class Query:
    """The signals to read. A source with no topic is looked for under its usual names."""

    sources: dict[str, Input]
    needed: tuple[str, ...]
    speed_unit: str | None = None
    no_lead_above: float = inf
    time_column: str | None = None
    optional: tuple[str, ...] = ()  # may be absent even though named
    range_unit: str | None = None
    time_unit: str | None = None
    decimal_mark: str | None = None
    joined: tuple[Path, ...] = ()  # further CSV files of the same drive
    stamp_timeout: float | None = None  # s, the node's `input_timeout`; None ignores stamps
    steady_speed: float | None = None  # m/s, where the speed's name is a number

    def find_all(self, find: Callable[[str, str | None], T | None],
                 refusal: Callable[[dict[str, str | None]], InputError]) -> dict[str, T]:
        """Return what `find` makes of each signal and its given name. Refuse all that lack."""
        given = {name: source.topic for name, source in self.sources.items()}
        found = {name: one for name in given if (one := find(name, given[name]))}
        spared = {*found, *['ego_speed'] * (self.steady_speed is not None)}
        if missing := {name: topic for name, topic in given.items() if name not in spared
                       and (name in self.needed or (topic and name not in self.optional))}:
            raise refusal(missing)
        return found

    def unit_option(self, name: str) -> tuple[str, float | None]:
        """Return the option for a signal's unit, if there is one, and its factor, if given."""
        if name in ('ego_speed', 'lead_speed'):
            return '--speed-unit', SPEED_UNITS.get(self.speed_unit or '')
        if name == 'time':
            return '--time-unit', TIME.get(self.time_unit or '')
        if UNITS.get(name) is LENGTH:
            return '--range-unit', LENGTH.get(self.range_unit or '')
        return '', None

    def speed_scale(self, name: str) -> float:
        """Return the factor on a signal's `scale` that --speed-unit or --range-unit stands for."""
        factor = self.unit_option(name)[1]
        return 1.0 if factor is None else factor / abs(self.sources[name].scale)


@dataclass
class Recording:
    """Signals by name, on a clock that starts at zero."""

    signals: dict[str, TimeHistory]
    notes: list[str] = field(default_factory=list)
    parameters: dict[str, Any] | None = None  # known only if this package drove the car


def flag(name: str) -> str:
    """Return the option that names a signal."""
    if name.partition('.')[0] in ('objects', 'scan', 'yaw_rate', 'path'):
        return f'--set {name if "." in name else f"{name}.topic"}=NAME'
    return '--' + name.replace('_', '-')


def likeliest(name: str, guesses: Iterable[list[T]], title: Callable[[T], str] = str,
              hint: str = '') -> T | None:
    """Return what the first guess that finds anything finds, which must be one thing."""
    found = next(filter(None, guesses), [])
    if len(found) > 1:
        raise InputError(f'has {" and ".join(map(title, found[:6]))}{hint}; choose one by its full '
                         f'name with {flag(name)}')
    return found[0] if found else None


def not_found(wanted: dict[str, str | None], kind: str, options: list[str],
              hint: str = '') -> InputError:
    """Say which signals are missing, what there is instead, and which option to use."""
    problems = []
    for name, given in wanted.items():
        close = given and nearest(given, [option.split(' (')[0] for option in options])
        problems.append(f'no {kind}{f" {shown(given)}" if given else ""} for '
                        + (f'the {LABELS[name]}' if name in LABELS else name)
                        + f' (did you mean {close!r}?)' * bool(close))
    more = f' and {len(options) - _LISTED} more' * (len(options) > _LISTED)
    lead = ' With a speed alone it can serve as a lead: add --as-lead.' * ('lead_range' in wanted)
    return InputError(f'{"; ".join(problems)}. Use {" and ".join(map(flag, wanted))} to name one'
                      f'{hint}. It has: {", ".join(options[:_LISTED]) or "nothing"}{more}.{lead}')
