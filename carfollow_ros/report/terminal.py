"""What the terminal shows. Progress and remarks go to standard error, results to the output."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from multiprocessing import parent_process
from typing import Any

from tqdm import tqdm

from carfollow_ros.report.markup import figure_text

# The metrics beside a verdict, by a replay's loop, with their headings in the terminal.
HEADLINES = {
    None: {'min_gap': 'minimum gap m', 'min_time_to_collision': 'minimum TTC s',
           'peak_braking': 'braking m/s2', 'peak_jerk': 'jerk m/s3', 'settling_time': 'settled s'},
    'open': {'duration': 'duration s', 'max_ego_speed': 'top speed m/s',
             'no_lead_fraction': 'no lead', 'min_command': 'lowest command m/s2',
             'max_command': 'highest'},
    'closed': {'min_gap': 'minimum gap m', 'mean_gap': 'mean gap m',
               'min_time_to_collision': 'minimum TTC s', 'peak_braking': 'braking m/s2',
               'peak_jerk': 'jerk m/s3'}}
_MOST_CAUSES = 5  # of takeovers; a frozen signal makes a new one with each value


def printable(text: str) -> str:
    """Keep a user's text from sending control codes to the terminal."""
    return ''.join(c if c.isprintable() or c == '\n' else '?' for c in text)


def say(message: str) -> None:
    """Print a remark without breaking a progress bar."""
    tqdm.write(printable(message), file=sys.stderr)


def progress(total: int, description: str, unit: str) -> Any:
    """Make a progress bar that shows only on a terminal, and never in a pool's worker."""
    return tqdm(total=total, desc=printable(description), unit=unit, leave=False,
                disable=True if parent_process() else None)


@contextmanager
def counting(description: str, unit: str) -> Iterator[Callable[[int, int], None]]:
    """Give a function that shows how much is done, of a total that it is told too."""
    with progress(1, description, unit) as bar:
        def show(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield show


def text_table(rows: Iterable[Sequence[object]]) -> str:
    """Align rows: the first column to the left, the rest to the right."""
    cells = [[printable(figure_text(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells)]
    return '\n'.join('  '.join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])])
                     for row in cells)


def event_counts(kinds: Iterable[str]) -> str:
    """Count events by kind; takeovers are named even if there are none."""
    return ', '.join(f'{kind} {count}' for kind, count in {'takeover': 0, **Counter(kinds)}.items())


def remarks(run: Mapping[str, Any]) -> list[str]:
    """Return what belongs beside a verdict: why it failed, any difference, and its takeovers."""
    found = [*run['problems'], *filter(None, [run.get('caveat')])]
    if apart := run.get('difference'):
        found.append(f'differs from the {apart["against"]} by up to {apart["largest"]:.3g} m/s², '
                     f'at {apart["time"]:.2f} s; RMS {apart["rms"]:.3g}' if apart['largest']
                     else f'equals the {apart["against"]} wherever both have a command')
    raised = run.get('takeovers', [])
    causes = [f'{cause} ({count})'
              for cause, count in Counter(one['reason'] for one in raised).most_common()]
    if not raised:
        return found
    told = '; '.join(causes[:_MOST_CAUSES])
    if len(causes) > _MOST_CAUSES:
        told += '; more in metrics.json'
    count = '1 takeover' if len(raised) == 1 else f'{len(raised)} takeovers'
    return [*found, f'{count}, from {raised[0]["start"]:.2f} s: {told}']


def summary_text(summaries: Sequence[Mapping[str, Any]]) -> str:
    """Make the table of runs, followed by the remarks on each."""
    first, loop = summaries[0], summaries[0].get('loop')
    columns = {'name': f'{loop} loop' if loop else 'scenario', 'law': 'law',
               **({} if loop else {'engine': 'engine'}), **HEADLINES[loop]}
    rows = [[*(run[key] for key in columns), 'pass' if run['passed'] else 'FAIL']
            for run in summaries]
    if loop == 'closed':
        rows.append(['recorded car', '', *(first['recorded'][key] for key in HEADLINES[loop]), ''])
    lines = [printable(f'{run["name"]} ({run["law"]}): {remark}')
             for run in summaries for remark in remarks(run)]
    if loop:
        lines.append(f'Events: {event_counts(event["kind"] for event in first["events"])}')
    return '\n'.join([text_table([[*columns.values(), 'verdict'], *rows]), *lines])
