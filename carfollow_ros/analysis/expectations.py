"""Limits on metrics, which decide whether a run passes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from math import inf, isfinite
from typing import Any, NamedTuple

from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.control.parameters import LAWS
from carfollow_ros.errors import InputError, shown, suggest
from carfollow_ros.schema import build, check_mapping, number

NEVER = 'never'
_TIMES = ('takeover_time', 'settling_time')  # which are their own moments


@dataclass(frozen=True)
class Limit:
    """The range that a metric must lie in."""

    min: float = number(-inf, '', -inf, inf, 'The least value that passes.')
    max: float = number(inf, '', -inf, inf, 'The greatest value that passes.')

    def __post_init__(self) -> None:
        if self.min > self.max:
            raise InputError(f'min ({self.min:g}) is above max ({self.max:g}); swap them')

    def excess(self, value: float) -> float:
        """Return how far a value lies outside, as a share of the bound, or of 1 if that is less."""
        if self.min <= value <= self.max:
            return 0.0
        bound = self.min if value < self.min else self.max
        share = abs(value - bound) / max(abs(bound), 1.0)
        return share if isfinite(share) else 1.0

    def __str__(self) -> str:
        if self.min == inf:
            return NEVER
        if isfinite(self.min) and isfinite(self.max):
            return f'{self.min:g} to {self.max:g}'
        return f'at least {self.min:g}' if isfinite(self.min) else f'at most {self.max:g}'


class Expectation(NamedTuple):
    """A limit on one metric, for one law or (`None`) for all."""

    metric: str
    limit: Limit
    law: str | None = None


class Check(NamedTuple):
    """An expectation beside what happened."""

    metric: str
    expected: str
    value: float
    passed: bool
    time: float | None  # s, when the metric took that value; `None` if at no one moment

    def __str__(self) -> str:
        when = '' if self.time is None or self.metric in _TIMES else f' at {self.time:.2f} s'
        return f'{self.metric} is {self.value:.4g}{when}, expected {self.expected}'


def parse_expectations(values: Any, key: str, law: str | None = None) -> tuple[Expectation, ...]:
    """Read `metric: {min:, max:}` pairs; under a law's name they hold for that law alone."""
    found: list[Expectation] = []
    for name, value in check_mapping(values, key).items():
        here = f'{key}.{name}'
        if name in LAWS and law is None:
            found += parse_expectations(value, here, name)
        elif name not in METRICS:
            raise InputError(f'unknown name {shown(here)}; {suggest(name, [*METRICS, *LAWS])}')
        elif value == NEVER:
            found.append(Expectation(name, Limit(min=inf), law))
        elif isinstance(value, Mapping) and value:
            found.append(Expectation(name, build(Limit, value, here), law))
        else:
            raise InputError(f'{here} must be like {{min: 1, max: 2}} or {NEVER}, '
                             f'not {shown(value)}')
    return tuple(found)


def check(expectations: tuple[Expectation, ...], law: str, metrics: Mapping[str, float],
          time_of: Callable[[str], float | None]) -> list[Check]:
    """Hold the metrics against the expectations for a law. NaN fails."""
    return [Check(metric, str(limit), metrics[metric], limit.min <= metrics[metric] <= limit.max,
                  time_of(metric))
            for metric, limit, only in expectations if only in (None, law)]
