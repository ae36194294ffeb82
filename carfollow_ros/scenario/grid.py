"""The `grid` section of a scenario: the points at which `carfollow assess` runs it."""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from carfollow_ros.schema import Spec, check_list, check_mapping, choice, integer, setting, text

# Which collisions are failures:
ALWAYS = 'always'
WHAT_BRAKING_CAN = 'what_braking_can'  # those that the vehicle's own full braking avoids
R157 = 'r157'  # those that the regulation's rule calls avoidable


def names(meaning: str) -> Any:
    """Declare names with their values or formulas."""
    return setting(Spec(lambda value, key: dict(check_mapping(value, key)), {}, 'names', meaning))


def _formula(default: float | None, meaning: str) -> Any:
    return setting(Spec(lambda value, key: value, default, 'formula', meaning, 's'))


class Draft(NamedTuple):
    """One point, before its formulas are evaluated."""

    row: str
    values: dict[str, Any]


@dataclass(frozen=True)
class Grid:
    """Its formulas know the vehicle's parameters, the point's values, and what `let` names."""

    unconfirmed: str = text('', 'Which of its figures could not be checked against their source.')
    points: tuple[dict[str, Any], ...] = setting(Spec(
        lambda value, key: tuple(dict(check_mapping(row, key)) for row in check_list(value, key)),
        (), 'list', 'Values by name, with the `label` of their row. `columns` may have a list.'))
    columns: str = text('speed', 'The name that the columns of the report show.')
    unit: str = text('km/h', 'Its unit.')
    draws: int = integer(0, 0, 10_000, 'So many points are drawn at random.')
    vary: dict[str, Any] = names('The minimum and maximum of each value that is drawn.')
    let: dict[str, Any] = names('Further names, evaluated in order.')
    set: dict[str, Any] = names('Overrides of the scenario, named as for `--set`.')
    hazard: Any = _formula(0.0, 'The time from which there is something to brake for.')
    steady_until: Any = _formula(None, "The car must keep its speed until then, or `hazard`.")
    spare: Any = _formula(None, "Of a cut-in: its time to collision, less R157's bound on that.")
    must_avoid: str = choice(ALWAYS, (ALWAYS, WHAT_BRAKING_CAN, R157), 'Which collisions fail.')
    score: str | None = choice(None, ('vehicle', 'vulnerable'), "Euro NCAP's score for a target.")

    def drafts(self, common: dict[str, Any], rng: random.Random) -> Iterator[Draft]:
        """Give every point. `common` is what the whole suite varies."""
        for given in self.points:
            values = {name: value for name, value in given.items() if name != 'label'}
            column = values[self.columns]
            for one in column if isinstance(column, list) else [column]:
                yield Draft(given.get('label', ''), {**values, self.columns: one})
        for _ in range(self.draws):
            yield Draft('', {name: rng.uniform(*ends)
                             for name, ends in {**common, **self.vary}.items()})
