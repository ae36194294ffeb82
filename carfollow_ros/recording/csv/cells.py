"""Read one cell of a CSV file as a number or a time."""

from __future__ import annotations

import re
import unicodedata
from datetime import datetime, timedelta, timezone

from carfollow_ros.recording.units import ALL_UNITS, key

_ABSENT = {'', 'na', 'n/a', '#n/a', 'null', 'none', '-', '--'}
_MONTHS = ('jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec')
# Not 01/02/2024, which is one day in London and another in New York.
_DATES = [re.compile(pattern + r'[T _/,]+', re.I) for pattern in (
    r'(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)', r'(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})',
    r'(?P<d>\d\d?)[- ](?P<m>[a-z]{3})[a-z]*[- ](?P<y>\d{4})', r'(?P<d>\d+) days?')]
_CLOCK = re.compile(r'(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([AP]M)?'
                    r' ?(?:Z|UTC|GMT|[A-Z]{1,2}[SE]T)?([-+]\d\d(?::?\d\d)?)?$', re.I)
_GROUPED = {mark: re.compile(rf'[-+]?[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+(?:[{mark}]\d*)?$')
            for mark, group in (('.', ", '’"), (',', ". '’"))}
_DECIMAL = {mark: re.compile(rf'[-+−]?\d*[{mark}]\d+(e[-+]?\d+)?( ?[a-z/]+)?$', re.I)
            for mark in '.,'}
_EITHER = re.compile(r'[-+−]?[1-9]\d{0,2}[.,]\d{3}( ?[A-Za-z/]+)?$')
_WITH_UNIT = re.compile(r'(.*\d) ?([^\W\d][^.,]*)$')
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


class SeparatorError(ValueError):
    """A number that is a thousand times larger if its mark separates thousands."""


def decimal_mark(cells: list[str], delimiter: str) -> str:
    """Return the mark that some cells use, or nothing if they leave it open."""
    used = {mark: list(filter(pattern.match, cells)) for mark, pattern in _DECIMAL.items()}
    clear = [mark for mark, found in used.items() if not all(map(_EITHER.match, found))]
    if not clear and delimiter == ';' and used[','] and not used['.']:
        return ','  # which is why spreadsheets write semicolons
    return clear[0] if len(clear) == 1 else ''


def quantity(cell: str, mark: str, stated: bool = False) -> tuple[float | None, str]:
    """Return a cell's number, or `None` if it is blank, and any unit after it.

    `mark` is the file's decimal mark, and `stated` says that the user gave it. Raise `ValueError`
    for anything else than a number.
    """
    cell, unit = unicodedata.normalize('NFKC', cell).strip().lstrip("'").replace('−', '-'), ''
    if cell.lower() in _ABSENT:
        return None, unit
    if (match := _WITH_UNIT.match(cell)) and key(match[2]) in ALL_UNITS:
        cell, unit = match.groups()
    if not stated and _EITHER.match(cell) and (mark or '.') not in cell:
        raise SeparatorError(cell)
    if _GROUPED[mark or '.'].match(cell):
        cell = re.sub(rf'[^-+\d{mark or "."}]', '', cell)
    return float(cell.replace(',', '.')), unit


def _midnight(cell: str) -> tuple[float | None, str]:
    """Return the seconds at the start of a cell's date, if it has one, and the rest of it."""
    for pattern in _DATES:
        if match := pattern.match(cell):
            if 'y' not in match.groupdict():  # a duration, as pandas writes it
                return 86400.0 * int(match['d']), cell[match.end():]
            month = int(match['m']) if match['m'].isdigit() else (
                _MONTHS.index(match['m'].lower()) + 1)
            day = datetime(int(match['y']), month, int(match['d']), tzinfo=timezone.utc)
            return (day - _EPOCH).total_seconds(), cell[match.end():]
    return None, cell


def clock_time(cell: str) -> float:
    """Return a date and time, or a time of day, in seconds."""
    start, rest = _midnight(unicodedata.normalize('NFKC', cell).strip())
    if not (match := _CLOCK.match(rest)):
        raise ValueError(cell)
    hour, minute, second, half, zone = match.groups()
    # Hours and minutes; but 59:59.9 is clear.
    if hour is None and (start is not None or half or second.isdecimal()):
        raise ValueError(cell)
    hours = int(hour) % 12 + 12 * (half.upper() == 'PM') if half else int(hour or 0)
    start = start or 0.0
    if zone:
        digits = zone[1:].replace(':', '').ljust(4, '0')
        offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
        start -= int(zone[0] + '1') * offset.total_seconds()
    return start + 3600 * hours + 60 * int(minute) + float(second.replace(',', '.'))
