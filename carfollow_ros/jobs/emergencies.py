"""Count the outcomes of a sweep of emergencies, and put the count in words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from carfollow_ros.scenario.emergencies import KINDS
from carfollow_ros.simulation.emergency import CAUSES

COLUMNS = ('passed', 'avoidable', 'yardstick_gap', 'collision', 'impact_speed', 'cause', 'min_gap',
           'ended', 'error')


def tally(rows: Sequence[Mapping[str, Any]],
          outcomes: Mapping[int, Mapping[str, Any]]) -> dict[str, Any]:
    """Return the keys that emergencies add to a sweep's summary."""
    kinds = {kind: {'runs': 0, 'avoidable': 0, 'avoidable_collisions': 0} for kind in KINDS}
    for index, outcome in outcomes.items():
        counts = kinds[rows[index]['kind']]
        counts['runs'] += 1
        counts['avoidable'] += outcome.get('avoidable', False)
        counts['avoidable_collisions'] += outcome.get('collision', False)
    causes = Counter(outcome.get('cause') for outcome in outcomes.values())
    return {**{key: sum(counts[key] for counts in kinds.values())
               for key in ('avoidable', 'avoidable_collisions')},
            'causes': {cause: causes[cause] for cause in CAUSES}, 'kinds': kinds}


def headline(summary: Mapping[str, Any]) -> str:
    """Return the count for the terminal."""
    causes = ', '.join(f'{cause} {count}' for cause, count in summary['causes'].items() if count)
    return ('{done} of {runs} runs: {avoidable} avoidable, {errors} could not run\n'
            'Avoidable collisions: {avoidable_collisions}'.format(**summary)
            + f' (by cause: {causes})' * bool(causes)
            + ' (the controller never drove, so this shows nothing)' * (not summary['avoidable']))
