"""The one table of many replayed drives: for the terminal, as a page, and for CI."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any
from urllib.parse import quote

from carfollow_ros.analysis.difference import BASELINE, DIVERGENCE, RECORDED
from carfollow_ros.errors import WARNING
from carfollow_ros.report import junit
from carfollow_ros.report.markup import Html, badge, page, table, tag
from carfollow_ros.report.terminal import printable, remarks, text_table

Drive = Mapping[str, Any]  # as in metrics.json
_MOST_LINES = 15  # of failures, and of warnings, in the terminal
_STYLE = Html('body{max-width:1320px}td:first-child{white-space:nowrap}'
              'th:last-child,td:last-child{text-align:left;font-size:.9em;width:36%}')
_GONE = 'is in the baseline, but has gone'
_NEW = 'is new to the baseline, so it is not compared'


def _figures(drive: Drive) -> dict[str, Any]:
    """Return its cells by their headings; `None` where it has none."""
    difference = drive.get('difference', {})
    is_replayed = 'duration' in drive
    return {
        'Duration, s': drive.get('duration'),
        'Minimum gap, m': drive.get('min_gap') if drive.get('loop') != 'open' else None,
        'Lowest command, m/s²': drive.get('min_command'),
        'Takeovers': len(drive.get('takeovers', ())) if is_replayed else None,
        **{f'From {against}, m/s²': difference['largest'] if difference.get('against') == against
           else None for against in (BASELINE, RECORDED)},
        'At, s': difference.get('time') if difference.get('largest') else None,
        'RMS': difference.get('rms'),
        'Warnings': len(_warnings(drive)) or None}


def _columns(drives: Sequence[Drive]) -> tuple[list[str], list[list[Any]]]:
    """Return the headings that any drive has a figure for, and each drive's figures."""
    figures = [_figures(drive) for drive in drives]
    used = [name for name in figures[0] if any(cells[name] is not None for cells in figures)]
    return used, [[cells[name] for name in used] for cells in figures]


def _warnings(drive: Drive) -> list[str]:
    return [note for note in drive['notes'] if note.startswith(WARNING)]


def _failures(drive: Drive) -> list[str]:
    """Return why it failed, but for a difference from the baseline, which has its columns."""
    differs = _figures(drive)['At, s'] is not None
    return [problem for problem in drive['problems']
            if not (differs and problem.startswith(DIVERGENCE))]


def _verdict(drive: Drive) -> str:
    if 'duration' not in drive:
        return 'NOT RUN'
    return 'pass' if drive['passed'] else 'FAIL'


def _headline(drives: Sequence[Drive]) -> str:
    return f'{sum(drive["passed"] for drive in drives)} of {len(drives)} drives passed'


def suite_remarks(drives: Sequence[Drive], gone: Sequence[str]) -> list[str]:
    """Return what belongs beside the verdict of all."""
    caveats = dict.fromkeys(drive['caveat'] for drive in drives if 'caveat' in drive)
    return [*(f'{drive["name"]} {_NEW}.' for drive in drives
              if drive.get('new') and drive['complete']),
            *(f'{name} {_GONE}.' for name in gone), *(f'Note: {caveat}.' for caveat in caveats)]


def _at_most(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f'{more} more in the report.'] if more > 0 else lines


def suite_text(drives: Sequence[Drive], gone: Sequence[str]) -> str:
    """Make the table, and then say why each failed."""
    headings, cells = _columns(drives)
    rows = [[drive['name'], *figures, _verdict(drive)] for drive, figures in zip(drives, cells)]
    plain = [heading.replace('²', '2') for heading in headings]  # for any terminal
    failures = [f'{drive["name"]}: {problem}' for drive in drives for problem in _failures(drive)]
    warnings = [f'{drive["name"]}: {warning}' for drive in drives for warning in _warnings(drive)]
    return printable('\n'.join([
        text_table([['Drive', *plain, 'Verdict'], *rows]), *_at_most(failures),
        *_at_most(warnings), *suite_remarks(drives, gone), f'{_headline(drives)}.']))


def _link(drive: Drive) -> Html | str:
    if 'duration' not in drive:
        return drive['name']
    return tag('a', drive['name'], href=quote(os.fsencode(f'runs/{drive["name"]}/report.html')))


def _worst(drive: Drive) -> str:
    """Say why it failed, or else what is most worth a look."""
    moment = drive.get('worst_moment')
    texts = _failures(drive) or ([f'{moment["findings"][0]}, at {moment["time"]:.1f} s']
                                 if moment else [])
    return '; '.join(texts)


def suite_page(drives: Sequence[Drive], gone: Sequence[str]) -> bytes:
    """Make the page, in which each drive links to its own."""
    headings, cells = _columns(drives)
    rows = [[_link(drive), badge(drive['passed'], bad=_verdict(drive)), *figures, _worst(drive)]
            for drive, figures in zip(drives, cells)]
    head = ['Drive, worst first', 'Verdict', *headings, 'Worst moment']
    warnings = [tag('p', f'{drive["name"]}: {warning}', class_='note')
                for drive in drives for warning in _warnings(drive)]
    return page('carfollow replay', tag('style', _STYLE),
                tag('h1', _headline(drives), ' ', badge(all(drive['passed'] for drive in drives))),
                *(tag('p', tag('strong', remark)) for remark in suite_remarks(drives, gone)),
                table(head, rows), *warnings)


def suite_junit(drives: Sequence[Drive], gone: Sequence[str] = ()) -> bytes:
    """Make a test case of each drive. One that has gone counts as skipped."""
    return junit.junit({'replay': [
        *map(_case, drives), *(junit.Case('replay', name, junit.SKIPPED, _GONE) for name in gone)]})


def _case(drive: Drive) -> junit.Case:
    case = junit.Case('replay', drive['name'], details='\n'.join([*remarks(drive),
                                                                  *_warnings(drive)]))
    if drive['passed']:
        return case
    outcome = junit.FAILURE if drive['complete'] else junit.ERROR
    return case._replace(outcome=outcome, message=drive['problems'][0])
