"""What a user asks of a recording, and the search for each signal in it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from math import inf
from pathlib import Path
from typing import TypeVar

from carfollow_ros import signals
from carfollow_ros.errors import Caution, InputError, nearest, shown
from carfollow_ros.signals import SIGNALS
from carfollow_ros.units import RANGE_UNITS, SPEED_UNITS, TIME_UNITS
from carfollow_ros.wiring.inputs.mapping import Input

T = TypeVar('T')
_LISTED = 80  # names in one message


class UnitInDoubt(Caution):
    """An option that states a unit would settle it."""


class OptionNeeded(InputError):
    """An option that names a signal, or its unit, would settle it."""


class SignalsMissing(OptionNeeded):
    """A recording lacks the signals of these `names`."""

    names: Collection[str] = ()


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
    steady_speed: float | None = None  # m/s, where the speed's name is a number
    keeps_lead_speed: bool = False  # as a signal of its own, and not as a range rate

    def find_all(self, find: Callable[[str, str | None], T | None],
                 refusal: Callable[[dict[str, str | None]], InputError]) -> dict[str, T]:
        """Return what `find` makes of each signal and its given name. Refuse all that lack."""
        given = {name: source.topic for name, source in self.sources.items()}
        found = {name: one for name in given if (one := find(name, given[name]))}
        due = {name for name, topic in given.items()
               if name in self.needed or (topic and name not in self.optional)}
        if self.steady_speed is not None:
            due.discard('ego_speed')
        if missing := {name: given[name] for name in given if name in due and name not in found}:
            raise refusal(missing)
        return found

    def unit_option(self, name: str) -> tuple[str, float | None]:
        """Return the option for a signal's unit, if there is one, and its factor, if given."""
        if name in ('ego_speed', 'lead_speed'):
            return '--speed-unit', SPEED_UNITS.get(self.speed_unit or '')
        if name == 'time':
            return '--time-unit', TIME_UNITS.get(self.time_unit or '')
        if SIGNALS[name].unit == 'm':
            return '--range-unit', RANGE_UNITS.get(self.range_unit or '')
        return '', None

    def speed_scale(self, name: str) -> float:
        """Return the factor on a signal's `scale` that --speed-unit or --range-unit stands for."""
        _, factor = self.unit_option(name)
        return 1.0 if factor is None else factor / abs(self.sources[name].scale)


def flag(name: str) -> str:
    """Return the option that names a signal."""
    if SIGNALS[name] in signals.REPLAYED:
        return '--' + name.replace('_', '-')
    return f'--set {name}=NAME' if '.' in name else f'--set {name}.topic=NAME'


def likeliest(name: str, guesses: Iterable[list[T]], title: Callable[[T], str] = str,
              hint: str = '') -> T | None:
    """Return what the first guess that finds anything finds, which must be one thing."""
    found = next(filter(None, guesses), [])
    if len(found) > 1:
        raise OptionNeeded(f'has {" and ".join(map(title, found[:6]))}{hint}; choose one by its '
                           f'full name with {flag(name)}')
    return found[0] if found else None


def not_found(wanted: dict[str, str | None], kind: str, options: list[str],
              hint: str = '') -> SignalsMissing:
    """Say which signals are missing, what there is instead, and which option to use."""
    problems = '; '.join(_lack(name, given, kind, options) for name, given in wanted.items())
    has = ', '.join(options[:_LISTED]) or 'nothing'
    if len(options) > _LISTED:
        has += f' and {len(options) - _LISTED} more'
    text = f'{problems}. Use {" and ".join(map(flag, wanted))} to name one{hint}. It has: {has}.'
    if 'lead_range' in wanted:
        text += ' With a speed alone it can serve as a lead: add --as-lead.'
    error = SignalsMissing(text)
    error.names = list(wanted)
    return error


def _lack(name: str, given: str | None, kind: str, options: list[str]) -> str:
    label = SIGNALS[name].label
    if not given:
        return f'no {kind} for the {label}'
    text = f'no {kind} {shown(given)} for the {label}'
    close = nearest(given, [option.partition(' (')[0] for option in options])
    return f'{text} (did you mean {close!r}?)' if close else text
