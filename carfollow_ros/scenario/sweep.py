"""The sweep format: a scenario, and the values to vary in a grid or a Monte Carlo draw."""

from __future__ import annotations

import itertools
import random
from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from typing import Any

from carfollow_ros import schema
from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.errors import InputError, shown, suggest
from carfollow_ros.scenario.emergencies import Emergencies
from carfollow_ros.schema import REQUIRED, Spec, build, choice, integer, number, setting, text

FORMAT = 1
MAX_RUNS = 1_000_000


@dataclass(frozen=True)
class Span:
    """A range of numbers."""

    min: float = number(REQUIRED, '', -1e9, 1e9, 'The first value.')
    max: float = number(REQUIRED, '', -1e9, 1e9, 'The last value.')
    count: int = integer(5, 2, MAX_RUNS, 'The number of values in a grid.')
    whole: bool = schema.flag(False, 'Round to whole numbers, as for a seed.')

    def at(self, share: float) -> float:
        """Return the value a share of the way along, short enough to type."""
        value = self.min + (self.max - self.min) * share
        return round(value) if self.whole else float(f'{value:.8g}')

    def values(self) -> list[float]:
        """Return evenly spaced values."""
        return [self.at(index / (self.count - 1)) for index in range(self.count)]


def _names(value: Any, key: str) -> dict[str, Any]:
    return {str(name): item for name, item in schema.check_mapping(value, key).items()}


def _axes(value: Any, key: str) -> dict[str, Span | list[Any]]:
    axes: dict[str, Span | list[Any]] = {}
    for name, item in _names(value, key).items():
        if not (item and isinstance(item, (list, Mapping))):
            raise InputError(f'{key}.{name} must be a list, or like {{min: 1, max: 2, count: 5}}, '
                             f'not {shown(item)}')
        axes[name] = item if isinstance(item, list) else build(Span, item, f'{key}.{name}')
    if not axes:
        raise InputError(f'{key} is empty; add a value to vary, as `k1: [0.5, 1]`')
    return axes


@dataclass(frozen=True)
class Plot:
    """The heat map. With `r157`, x must be the closing speed and y the time to collision."""

    x: str | None = text(None, 'A varied name; by default the first.')
    y: str | None = text(None, 'By default the second.')
    metric: str = choice('min_gap', tuple(METRICS), 'What the colour shows.')
    r157: bool = schema.flag(False, 'Draws the UN R157 cut-in boundary.')


@dataclass(frozen=True, kw_only=True)
class Sweep:
    """Many runs of one scenario."""

    format: int = integer(FORMAT, FORMAT, FORMAT, 'File format version.')
    title: str = text('', 'Shown in the report.')
    scenario: str = text(REQUIRED, 'A shipped scenario, or a path relative to this file.')
    set: dict[str, Any] = setting(Spec(_names, {}, 'names and values',
                                       'Overrides, as for `--set`.'))
    vary: dict[str, Span | list[Any]] = setting(Spec(
        _axes, REQUIRED, 'names and values',
        'A list or `{min, max, count}` each; `whole: true` rounds.'))
    draws: int | None = integer(None, 1, MAX_RUNS, 'Number of Monte Carlo runs, instead of a grid.')
    seed: int = integer(1, 0, 2 ** 32, 'Monte Carlo seed.')
    plot: Plot = schema.section(Plot, Plot(), 'The heat map.')
    emergencies: Emergencies | None = setting(Spec(
        lambda value, key: build(Emergencies, value, key), None, 'section',
        '[Random emergencies](emergencies.md).'))

    def __post_init__(self) -> None:
        if self.emergencies and not self.draws:
            raise InputError('emergencies are drawn at random; add a count, as `draws: 1000`')
        if self.emergencies and self.plot != Plot():
            raise InputError('emergencies have a picture of their own; remove plot')
        for name in (self.plot.x, self.plot.y):
            if name is not None and name not in self.vary:
                raise InputError(f'plot names {shown(name)}, which is not varied; '
                                 f'{suggest(name, self.vary)}')
        size = prod(axis.count if isinstance(axis, Span) else len(axis)
                    for axis in self.vary.values())
        if not self.draws and size > MAX_RUNS:
            raise InputError(f'the grid has {size:,} runs, above the limit of {MAX_RUNS:,}; '
                             'make it coarser, or use draws')

    def rows(self) -> list[dict[str, Any]]:
        """Return the varied values of every run."""
        if not self.draws:
            lists = [a.values() if isinstance(a, Span) else a for a in self.vary.values()]
            return [dict(zip(self.vary, values)) for values in itertools.product(*lists)]
        rng = random.Random(self.seed)
        return [{**(self.emergencies.draw(rng) if self.emergencies else {}),
                 **{name: axis.at(rng.random()) if isinstance(axis, Span) else rng.choice(axis)
                    for name, axis in self.vary.items()}}
                for _ in range(self.draws)]
