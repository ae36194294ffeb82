"""What the terminal shows. Progress and remarks go to standard error, results to the output."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from tqdm import tqdm

from carfollow_ros.report.markup import figure_text

_COLUMNS = {'scenario': 'name', 'law': 'law', 'engine': 'engine', 'least gap m': 'min_gap',
            'least TTC s': 'min_time_to_collision', 'braking m/s2': 'peak_braking',
            'jerk m/s3': 'peak_jerk', 'settled s': 'settling_time'}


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


def summary_text(summaries: Sequence[Mapping[str, Any]]) -> str:
    """Make the table of runs, followed by the reason for each failure."""
    rows = [[*(run[key] for key in _COLUMNS.values()), 'pass' if run['passed'] else 'FAIL']
            for run in summaries]
    problems = [printable(f'{run["name"]} ({run["law"]}): {problem}')
                for run in summaries for problem in run['problems']]
    return '\n'.join([text_table([[*_COLUMNS, 'verdict'], *rows]), *problems])
