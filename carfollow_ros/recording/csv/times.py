"""Turn the time column of a CSV file into seconds."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from math import isfinite, nan

import numpy as np

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.recording.csv.dialect import ABSENT
from carfollow_ros.recording.csv.sheet import Cells, Series
from carfollow_ros.recording.csv.values import Parser, stated_factor
from carfollow_ros.recording.query import Query, flag
from carfollow_ros.units import TIME, key

_EPOCH = (6e8, 4.2e9)  # s since 1970 in which a drive may have been recorded: 1989 to 2103
_SLOWEST, _FASTEST = 5.0, 1e-4  # s between rows, beyond which a guessed unit is not believed
DAY = 86400.0  # s
_MONTHS = ('jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec')
# Not 01/02/2024, which is one day in London and another in New York.
_DATES = [re.compile(pattern + r'[T _/,]+', re.I) for pattern in (
    r'(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)', r'(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})',
    r'(?P<d>\d\d?)[- ](?P<m>[a-z]{3})[a-z]*[- ](?P<y>\d{4})', r'(?P<d>\d+) days?')]
_CLOCK = re.compile(r'(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([AP]M)?'
                    r' ?(?:Z|UTC|GMT|[A-Z]{1,2}[SE]T)?([-+]\d\d(?::?\d\d)?)?$', re.I)
_SHEET_ERROR = re.compile(r'#[A-Z/0]+[!?]$')


def _days(match: re.Match[str]) -> int:
    """Return a date as days since 1970, or the days of a duration as pandas writes it."""
    if 'y' not in match.groupdict():
        return int(match['d'])
    month = int(match['m']) if match['m'].isdigit() else _MONTHS.index(match['m'].lower()) + 1
    return (date(int(match['y']), month, int(match['d'])) - date(1970, 1, 1)).days


def clock_time(cell: str) -> float | None:
    """Return a date and time, or a time of day, in seconds, if the cell is one."""
    cell = unicodedata.normalize('NFKC', cell).lstrip("'")
    dated = next(filter(None, (pattern.match(cell) for pattern in _DATES)), None)
    if not (match := _CLOCK.match(cell, dated.end() if dated else 0)):
        return None
    hour, minute, second, half, zone = match.groups()
    if hour is None and (dated or half or second.isdecimal()):
        return None  # it may be hours and minutes; but 59:59.9 is clear
    hours = int(hour or 0)
    if half:
        hours = hours % 12 + (12 if half.upper() == 'PM' else 0)
    minutes = 60 * hours + int(minute)
    if zone:
        minutes -= 60 * int(zone[:3]) + int(zone[0] + (zone[3:].lstrip(':') or '0'))
    try:
        return DAY * (_days(dated) if dated else 0) + 60 * minutes + float(second.replace(',', '.'))
    except ValueError:  # there is no such day
        return None


def _guessed_factor(column: Series, time: np.ndarray, step: float) -> float:
    if re.match(r'%time$|field\..*stamp$', column.heading) and step * TIME['ns'] >= _FASTEST:
        return TIME['ns']  # as `rostopic echo -p` writes it
    factor = next((TIME[unit] for unit in ('ms', 'us', 'ns')
                   if _EPOCH[0] < time[0] * TIME[unit] < _EPOCH[1]), 1.0)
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
        column.sheet.notes.append(Caution(
            f'rows with no time are unused: {len(unused)} of {len(text)}, the first on line '
            f'{cells.lines[unused[0]]}.'))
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
