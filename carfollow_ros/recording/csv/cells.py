"""What one cell of a CSV file may hold: nothing, a decimal mark, or a date and time."""

from __future__ import annotations

import re
import unicodedata
from datetime import date

DAY = 86400.0  # s
ABSENT = {'', 'na', 'n/a', '#n/a', 'nat', 'null', 'none', '-', '--'}  # in lower case
# A number that is a thousand times larger if its mark separates thousands.
EITHER_MARK = re.compile(r'[-+−]?[1-9]\d{0,2}[.,]\d{3}( ?[A-Za-z/]+)?$')
_MONTHS = ('jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec')
# Not 01/02/2024, which is one day in London and another in New York.
_DATES = [re.compile(pattern + r'[T _/,]+', re.I) for pattern in (
    r'(?P<y>\d{4})[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)', r'(?P<d>\d\d?)\.(?P<m>\d\d?)\.(?P<y>\d{4})',
    r'(?P<d>\d\d?)[- ](?P<m>[a-z]{3})[a-z]*[- ](?P<y>\d{4})', r'(?P<d>\d+) days?')]
_CLOCK = re.compile(r'(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?) ?([AP]M)?'
                    r' ?(?:Z|UTC|GMT|[A-Z]{1,2}[SE]T)?([-+]\d\d(?::?\d\d)?)?$', re.I)
_DECIMAL = {mark: re.compile(rf'[-+−]?\d*[{mark}]\d+(e[-+]?\d+)?( ?[a-z/]+)?$', re.I)
            for mark in '.,'}


def decimal_mark(cells: list[str], delimiter: str) -> str:
    """Return the mark that some cells use, which is a point if they leave it open."""
    used = {mark: list(filter(pattern.match, cells)) for mark, pattern in _DECIMAL.items()}
    clear = [mark for mark, found in used.items() if not all(map(EITHER_MARK.match, found))]
    if not clear and delimiter == ';' and used[','] and not used['.']:
        return ','  # which is why spreadsheets write semicolons
    return clear[0] if len(clear) == 1 else '.'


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
    hours = int(hour) % 12 + 12 * (half.upper() == 'PM') if half else int(hour or 0)
    minutes = 60 * hours + int(minute)
    if zone:
        minutes -= 60 * int(zone[:3]) + int(zone[0] + (zone[3:].lstrip(':') or '0'))
    try:
        return DAY * (_days(dated) if dated else 0) + 60 * minutes + float(second.replace(',', '.'))
    except ValueError:  # there is no such day
        return None
