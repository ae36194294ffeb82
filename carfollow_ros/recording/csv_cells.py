"""Read one cell of a CSV file as a number or a time."""

from __future__ import annotations

import re
import unicodedata
from datetime import datetime, timedelta, timezone

_ABSENT = {'', 'na', 'n/a', '#n/a', 'null', 'none', '-', '--'}
_ISO = re.compile(r'(?:(\d{4})[-/](\d\d?)[-/](\d\d?)[T ]+)?'
                  r'(?:(\d\d?):)?(\d\d):(\d\d(?:[.,]\d+)?)'
                  r' ?(Z|UTC|[-+]\d\d(?::?\d\d)?)?$', re.I)
_THOUSANDS = re.compile(r'[-+]?[1-9]\d{0,2},\d{3}$')
_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


def number(cell: str, decimal_comma: bool) -> float | None:
    """Return a cell's number, or `None` if it is blank. Raise `ValueError` for anything else."""
    cell = unicodedata.normalize('NFKC', cell).strip().lstrip("'").replace('−', '-')
    if cell.lower() in _ABSENT:
        return None
    # Only a comma before exactly three digits could be a thousands separator.
    decimal = decimal_comma or not _THOUSANDS.match(cell)
    return float(cell.replace(',', '.') if decimal else cell)


def clock_time(cell: str) -> float:
    """Return an ISO 8601 date and time, or a time of day, in seconds."""
    if not (match := _ISO.match(cell.strip())):
        raise ValueError(cell)
    year, month, day, hour, minute, second, zone = match.groups()
    if hour is None and (year or second.isdecimal()):  # hours and minutes; but 59:59.9 is clear
        raise ValueError(cell)
    start = datetime(int(year), int(month), int(day), tzinfo=timezone.utc) if year else _EPOCH
    if zone and zone[0] in '+-':
        digits = zone[1:].replace(':', '').ljust(4, '0')
        start -= int(zone[0] + '1') * timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return ((start - _EPOCH).total_seconds() + 3600 * int(hour or 0) + 60 * int(minute)
            + float(second.replace(',', '.')))
