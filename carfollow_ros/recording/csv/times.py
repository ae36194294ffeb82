"""Turn the time column of a CSV file into seconds."""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from math import nan
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution, InputError, shown
from carfollow_ros.recording.csv.dialect import ABSENT
from carfollow_ros.recording.csv.headings import HHMMSS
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
_LARGEST = 1e21  # in any unit; nanoseconds since the year 1 are fewer
_LONGEST = 4.2e9  # s from the middle row; a clock that is set in mid-drive leaps by less
_PADDED = re.compile(r'\s*0\d{5}(?:[.,]|$)')  # HHMMSS before ten o'clock
_STEADY = 3.0  # usual steps, within which a new minute follows the last


class Times(NamedTuple):
    """The time of each row."""

    column: Series
    seconds: np.ndarray  # since the origin, or NaN; their sum would lose digits
    origin: float
    is_time_of_day: bool = False
    notes: tuple[str, ...] = ()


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


def _past_midnight(time: np.ndarray) -> np.ndarray:
    """Return times of day that go on rising on the next day."""
    return time - DAY * np.append(0.0, np.cumsum(np.round(np.diff(time) / DAY)))


def _from_hhmmss(number: np.ndarray) -> np.ndarray | None:
    """Return numbers such as 235959.9 as seconds of the day, if each is a time of day."""
    hours, rest = np.divmod(number, 10000)
    minutes, seconds = np.divmod(rest, 100)
    if number.min() < 0 or hours.max() >= 24 or minutes.max() >= 60 or seconds.max() >= 60:
        return None
    return _past_midnight(3600 * hours + 60 * minutes + seconds)


def _leaps_each_minute(number: np.ndarray, seconds: np.ndarray) -> bool:
    """Tell whether numbers go from 59 to 100 in a usual step, as no count of seconds does."""
    steps = np.diff(seconds)
    turns = np.diff(number // 100) != 0
    usual = steps[~turns & (steps > 0)]
    if not (turns.any() and len(usual)) or np.median(usual) >= _SLOWEST:
        return False
    steady = np.sum((steps[turns] > 0) & (steps[turns] <= _STEADY * np.median(usual)))
    # From 59.9 to 100.0, once, may well be a hole.
    return bool(2 * steady >= turns.sum() and (steady > 1 or number.max() >= 1000))


def _numbers(column: Series, cells: Cells, parser: Parser) -> np.ndarray:
    """Return each row's time as it is written, a clock time as seconds, and NaN for none."""
    text = cells.columns[column.position]
    time = parser.plain(text)
    if time is None:
        found = (clock_time(cell.strip()) if ':' in cell else parser.number(cell, line)
                 for cell, line in zip(text, cells.lines.tolist()))
        time = np.array([nan if value is None else value for value in found])
    time[~np.isfinite(time)] = nan
    if np.isnan(time).all():
        for cell, line in zip(text, cells.lines):
            if cell.strip().lower() not in {*ABSENT, 'nan'}:
                raise parser.error(cell, line, 'is not a time; use plain seconds or 2024-05-31T'
                                   f'12:00:00.1, or name another column with {flag("time")}')
        raise InputError(f'has no rows with a time in column {column.heading!r}; export it again, '
                         f'or name another column with {flag("time")}')
    return time


def _check_size(column: Series, cells: Cells, size: np.ndarray, most: float) -> None:
    if len(wild := np.flatnonzero(np.abs(size) > most)):
        raise InputError(f'line {cells.lines[wild[0]]}: '
                         f'{shown(cells.columns[column.position][wild[0]])} in column '
                         f'{column.heading!r} is no time of this drive; correct or delete the row')


def read_times(column: Series, cells: Cells, signal: Series, query: Query) -> Times:
    """Read a column of times. If it states no unit, the pace of a `signal` must suit seconds."""
    parser = Parser(column, query)
    text = cells.columns[column.position]
    time = _numbers(column, cells, parser)
    _check_size(column, cells, time, _LARGEST)
    rows = np.flatnonzero(~np.isnan(time))
    if ':' in text[rows[0]]:
        if time[rows[0]] < DAY:
            short = rows[time[rows] < DAY]  # a duration may go on as `1 days 00:00:00`
            time[short] = _past_midnight(time[short])
        return Times(column, time - np.nanmin(time), np.nanmin(time), time[rows[0]] < DAY)
    known = np.unique(time[rows])
    if fraction := fraction_of(column):
        found, nanos = Parser(fraction, query).numbers(cells, cells.rows_of(fraction, rows))
        if (nanos < 1e9).all() and not (known % 1).any():  # else each is the whole time
            _check_size(column, cells, time - np.median(known), _LONGEST)
            time -= known[0]
            time[found] += nanos * TIME['ns']
            return Times(column, time, known[0])
    units = [unit for unit in parser.units
             if key(unit) not in ('utc', 'epoch', 'unix') and not HHMMSS.search(unit)]
    factor = stated_factor('time', column.heading, units, query) or TIME.get(query.time_unit or '')
    number = time[rows] * (factor or 1.0)
    notes = []
    if (seconds := _from_hhmmss(number)) is not None:
        is_stated = HHMMSS.search(' '.join([column.heading, *column.units]))
        leaps = _leaps_each_minute(number, seconds)
        if factor is None and (leaps or is_stated):
            time[rows] = seconds - seconds.min()
            return Times(column, time, seconds.min(), True,
                         (f'{column.heading} is read as HHMMSS.',))
        is_like = number.max() >= 100000 or _PADDED.match(text[rows[0]])
        if leaps or (factor is None and is_like and np.ptp(number // 100)):
            notes.append(Caution(f'{column.heading} is read as a count, but may be HHMMSS. If so, '
                                 'write (hhmmss) as its unit.'))
    if factor is None:
        # Topics that are sampled together arrive moments apart, so the steps are each one's own.
        own = np.unique(time[cells.rows_of(signal, rows)] - known[0])
        steps = np.diff(own if len(own) > 2 else known)
        factor = _guessed_factor(column, known, float(np.median(steps)) if len(steps) else 0.0)
    _check_size(column, cells, (time - np.median(known)) * factor, _LONGEST)
    return Times(column, (time - known[0]) * factor, known[0] * factor, notes=tuple(notes))
