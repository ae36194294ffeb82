"""Turn the time column of a CSV file into seconds."""

from __future__ import annotations

import re
from math import isfinite, nan

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.cells import ABSENT, DAY, clock_time
from carfollow_ros.recording.csv.sheet import Cells, Series
from carfollow_ros.recording.csv.values import Parser, stated_factor
from carfollow_ros.recording.signals import Query, flag
from carfollow_ros.recording.units import TIME, key

_DATES = (6e8, 4.2e9)  # s since 1970 in which a drive may have been recorded: 1989 to 2103
_SLOWEST, _FASTEST = 5.0, 1e-4  # s between rows, beyond which a guessed unit is not believed
_SHEET_ERROR = re.compile(r'#[A-Z/0]+[!?]$')


def _guessed_factor(column: Series, time: np.ndarray, step: float) -> float:
    if re.match(r'%time$|field\..*stamp$', column.heading) and step * TIME['ns'] >= _FASTEST:
        return TIME['ns']  # as `rostopic echo -p` writes it
    factor = next((TIME[unit] for unit in ('ms', 'us', 'ns')
                   if _DATES[0] < time[0] * TIME[unit] < _DATES[1]), 1.0)
    tiny = factor == 1 and 0 < step < _FASTEST
    if tiny or step * factor >= _SLOWEST or time[0] * factor > 1e11:
        remedy = 'save day numbers as ISO times' if tiny else f'write "{column.heading} (ms)"'
        raise InputError(f'column {column.heading!r} starts at {time[0]:.0f} and rises by {step:g} '
                         f'a row, which is hardly seconds; give --time-unit, or {remedy}')
    return factor


def fraction_of(column: Series) -> Series | None:
    """Return the nanoseconds that belong to a column of whole seconds, as in a ROS stamp."""
    whole = re.fullmatch(r'(.*?)(?:sec|secs|seconds)', key(column.heading))
    return next((c for c in column.sheet.columns if whole and re.fullmatch(
        whole[1] + r'(nsecs?|nanosecs?|nanos|nanoseconds)', key(c.heading))), None)


def _each_row(column: Series, cells: Cells, used: list[Series], parser: Parser) -> np.ndarray:
    """Read times among which are clock times, units, comments, blank rows or a footer."""
    text = cells.columns[column.position]
    time, last, unused = np.full(len(text), nan), None, []
    odd = None  # a row with other text for a time: harmless as a footer, an error before more
    for row, (cell, first) in enumerate(zip(map(str.strip, text), cells.columns[0])):
        if cell == column.heading or first.startswith('# '):  # joined files, and comments
            continue
        value = clock_time(cell) if ':' in cell else parser.number(cell, cells.lines[row])
        if value is not None and isfinite(value):
            if odd is not None:
                last = None
                break
            if ':' in cell and value < DAY and last is not None:  # a time of day, past midnight
                value += DAY * round((last - value) / DAY)
            time[row] = last = value
        elif value is not None or cell.lower() in ABSENT or _SHEET_ERROR.match(cell):
            if any(cells.columns[series.position][row].strip() for series in used):
                unused.append(row)
        elif not first.startswith('#'):
            unused.append(row)
            odd = row if odd is None else odd
    if odd is not None and last is None:
        raise parser.error(text[odd], cells.lines[odd], 'is not a time; use plain seconds or '
                           f'2024-05-31T12:00:00.1, or name another column with {flag("time")}')
    if unused:
        column.sheet.notes.append(f'Warning: rows with no time are unused: {len(unused)} of '
                                  f'{len(text)}, the first on line {cells.lines[unused[0]]}.')
    return time


def read_times(column: Series, cells: Cells, used: list[Series],
               query: Query) -> tuple[np.ndarray, float]:
    """Return each row's seconds since an origin, or NaN, and that; their sum would lose digits."""
    parser, text = Parser(column, query), cells.columns[column.position]
    time = parser.plain(text)
    if time is None or not np.isfinite(time).all() or (
            column.position and any(cell.startswith('# ') for cell in cells.columns[0])):
        time = _each_row(column, cells, used, parser)
    rows = np.flatnonzero(~np.isnan(time))
    if not len(known := np.unique(time[rows])):
        raise InputError(f'has no rows with a time in column {column.heading!r}; export it again, '
                         f'or name another column with {flag("time")}')
    time -= known[0]
    if ':' in text[rows[0]]:
        return time, known[0]
    if fraction := fraction_of(column):
        found, nanos = Parser(fraction, query).numbers(cells, rows)
        if (nanos < 1e9).all() and not (known % 1).any():  # else each is the whole time
            time[found] += nanos * TIME['ns']
            return time, known[0]
    units = [unit for unit in parser.units if key(unit) not in ('utc', 'epoch', 'unix')]
    factor = stated_factor('time', column.heading, units, query) or TIME.get(query.time_unit or '')
    if factor is None:
        # Topics that are sampled together arrive moments apart, so the steps are each one's own.
        own = np.unique(time[cells.rows_of(used[-1], rows)])
        steps = np.diff(own if len(own) > 2 else known)
        factor = _guessed_factor(column, known, float(np.median(steps)) if len(steps) else 0.0)
    return time * factor, known[0] * factor
