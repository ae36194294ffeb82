"""Turn the time column of a CSV file into seconds."""

from __future__ import annotations

import re
from math import isfinite, nan
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import InputError, shown
from carfollow_ros.recording.csv.cells import clock_time
from carfollow_ros.recording.csv.sheet import Cells, Series
from carfollow_ros.recording.csv.values import Parser, stated_factor
from carfollow_ros.recording.signals import Query, flag
from carfollow_ros.recording.units import TIME, key

_DAY = 86400.0  # s
_DATES = (6e8, 4.2e9)  # s since 1970 in which a drive may have been recorded: 1989 to 2103
_SLOWEST, _FASTEST = 5.0, 1e-4  # s between rows, beyond which a guessed unit is not believed
_SHEET_ERROR = re.compile(r'#(N/A|[A-Z/0]+[!?])$')


class Times(NamedTuple):
    """Each row's time, which is NaN in a row that is no data."""

    since: np.ndarray  # s since `origin`; kept apart, as a sum of the two would lose digits
    origin: float  # s


def _guessed_factor(column: Series, time: np.ndarray, step: float) -> float:
    if re.match(r'%time$|field\..*stamp$', column.heading) and step * TIME['ns'] >= _FASTEST:
        return TIME['ns']  # as `rostopic echo -p` writes it
    factor = next((TIME[unit] for unit in ('ms', 'us', 'ns')
                   if _DATES[0] < time[0] * TIME[unit] < _DATES[1]), 1.0)
    if step * factor >= _SLOWEST or time[0] * factor > 1e11:
        raise InputError(f'column {column.heading!r} starts at {time[0]:.0f} and rises by {step:g} '
                         'a row, which is hardly seconds; give its unit with --time-unit, or as '
                         f'"{column.heading} (ms)"')
    if factor == 1 and 0 < step < _FASTEST:
        raise InputError(f'column {column.heading!r} rises by {step:.2g} a row, like a '
                         "spreadsheet's day numbers; save it as seconds or ISO times, or give "
                         '--time-unit')
    return factor


def fraction_of(column: Series) -> Series | None:
    """Return the nanoseconds that belong to a column of whole seconds, as in a ROS stamp."""
    whole = re.fullmatch(r'(.*?)(?:sec|secs|seconds)', key(column.heading))
    return next((c for c in column.sheet.columns if whole and re.fullmatch(
        whole[1] + r'(nsecs?|nanosecs?|nanos|nanoseconds)', key(c.heading))), None)


def _each_row(column: Series, cells: Cells, used: list[Series], parser: Parser) -> np.ndarray:
    """Read times among which are clock times, units, comments, blank rows or a footer."""
    text, notes = cells.columns[column.position], column.sheet.notes
    time, last = np.full(len(text), nan), None
    odd, errors = None, 0  # a row that is no data: harmless as a footer, an error before more
    for row, cell in enumerate(map(str.strip, text)):
        first = cells.columns[0][row]
        if cell == column.heading or first.startswith('# '):  # joined files, and comments
            continue
        try:
            value = clock_time(cell) if ':' in cell else parser.number(cell, cells.lines[row])
        except InputError:
            raise
        except ValueError:
            value = None
        if value is None or not isfinite(value):
            if _SHEET_ERROR.match(cell):
                errors += 1
            elif odd is None and not first.startswith('#') and any(
                    cells.columns[series.position][row].strip() for series in used):
                odd = row
            continue
        if odd is not None:
            last = None
            break
        if ':' in cell:
            parser.is_clock = True
            if value < _DAY and last is not None:  # a time of day goes on past midnight
                value += _DAY * round((last - value) / _DAY)
        time[row] = last = value
    if odd is not None and last is None:
        raise InputError(f'line {cells.lines[odd]}: {shown(text[odd])} in column '
                         f'{column.heading!r} is not a time; use plain seconds or '
                         f'2024-05-31T12:00:00.1, or name another column with {flag("time")}')
    if odd is not None:
        notes.append(f'Warning: line {cells.lines[odd]} and the rest have no time and are unused.')
    if errors:
        notes.append(f"Warning: {errors} rows have an error code for a time and are unused.")
    return time


def read_times(column: Series, cells: Cells, used: list[Series], query: Query) -> Times:
    """Return the times of all rows. A row with a value in any of `used` must have one."""
    parser = Parser(column, query)
    time = parser.plain(cells.columns[column.position])
    if time is None or not np.isfinite(time).all() or (
            column.position and any(cell.startswith('# ') for cell in cells.columns[0])):
        time = _each_row(column, cells, used, parser)
    rows = np.flatnonzero(~np.isnan(time))
    known = np.unique(time[rows])
    if not len(known):
        raise InputError('has a header but no rows; record or export it again')
    if parser.is_clock:
        return Times(time - known[0], known[0])
    if fraction := fraction_of(column):
        found, nanos = Parser(fraction, query).numbers(
            cells.rows_of(fraction, rows), cells.columns[fraction.position], cells.lines)
        if (nanos < 1e9).all() and not (known % 1).any():  # else each is the whole time
            time -= known[0]
            time[found] += nanos * TIME['ns']
            return Times(time, known[0])
    units = [unit for unit in parser.units if key(unit) not in ('utc', 'epoch', 'unix')]
    factor = stated_factor('time', column.heading, units, query)
    if factor is None and query.time_unit:
        factor = TIME[query.time_unit]
    if factor is None:
        # Topics that are sampled together arrive moments apart, so the steps are each one's own.
        own = np.unique(time[cells.rows_of(used[-1], rows)])
        steps = np.diff(own if len(own) > 2 else known)
        factor = _guessed_factor(column, known, float(np.median(steps)) if len(steps) else 0.0)
    return Times((time - known[0]) * factor, known[0] * factor)
