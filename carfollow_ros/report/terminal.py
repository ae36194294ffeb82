"""What the terminal shows. Progress and remarks go to standard error, results to the output."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from math import inf
from typing import Any

from tqdm import tqdm

from carfollow_ros.report.markup import figure_text

_COLUMNS = {'scenario': 'name', 'law': 'law', 'engine': 'engine', 'least gap m': 'min_gap',
            'least TTC s': 'min_time_to_collision', 'braking m/s2': 'peak_braking',
            'jerk m/s3': 'peak_jerk', 'settled s': 'settling_time'}
_OPEN_LOOP = {'open loop': 'name', 'law': 'law', 'duration s': 'duration',
              'top speed m/s': 'max_ego_speed', 'no lead': 'no_lead_fraction',
              'lowest command m/s2': 'min_command', 'highest': 'max_command'}
_CLOSED_LOOP = {'closed loop': 'name', 'law': 'law', 'least gap m': 'min_gap',
                'mean gap m': 'mean_gap', 'braking m/s2': 'peak_braking', 'jerk m/s3': 'peak_jerk'}


def printable(text: str) -> str:
    """Keep a user's text from sending control codes to the terminal."""
    return ''.join(c if c.isprintable() or c == '\n' else '?' for c in text)


def say(message: str) -> None:
    """Print a remark without breaking a progress bar."""
    tqdm.write(printable(message), file=sys.stderr)


def progress(total: int, description: str, unit: str) -> Any:
    """Make a progress bar that shows only on a terminal."""
    return tqdm(total=total, desc=printable(description), unit=unit, leave=False, disable=None)


def text_table(rows: Iterable[Sequence[object]]) -> str:
    """Align rows: the first column to the left, the rest to the right."""
    cells = [[printable(figure_text(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return '\n'.join('  '.join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                     for row in cells)


def event_counts(kinds: Iterable[str]) -> str:
    """Count events by kind; takeovers are named even if there are none."""
    return ', '.join(f'{kind} {count}' for kind, count in {'takeover': 0, **Counter(kinds)}.items())


def summary_text(summaries: Sequence[Mapping[str, Any]]) -> str:
    """Make the table of runs, followed by the reason for each failure."""
    first = summaries[0]
    columns = {'open': _OPEN_LOOP, 'closed': _CLOSED_LOOP}.get(first.get('loop', ''), _COLUMNS)
    rows = [[*(run[key] for key in columns.values()), 'pass' if run['passed'] else 'FAIL']
            for run in summaries]
    if first.get('loop') == 'closed':
        rows.append(['recorded car', *(first['recorded'].get(key, '')
                                       for key in list(columns.values())[1:]), ''])
    lines = [printable(f'{run["name"]} ({run["law"]}): {problem}')
             for run in summaries for problem in run['problems']]
    lines += [printable(f'{run["name"]} ({run["law"]}): takeover at {time:.2f} s')
              for run in summaries if (time := run['takeover_time']) is not None and time < inf]
    if 'events' in first:
        lines.insert(0, f'Events: {event_counts(event["kind"] for event in first["events"])}')
    return '\n'.join([text_table([[*columns, 'verdict'], *rows]), *lines])
