"""Find the delimiter, header, units and decimal mark of a CSV file as people really save it."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass

from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.cells import decimal_mark
from carfollow_ros.recording.csv.headings import USUAL_NAMES, parse
from carfollow_ros.recording.units import ALL_UNITS, key

_DATA = re.compile(r'[-+−]?[.,]?\d')
_LONGEST_HEADING = 300  # characters; a longer cell is a whole line, split at the wrong delimiter


@dataclass
class Dialect:
    """How to read the rows of a file."""

    delimiter: str
    first_row: int  # the number of rows before the data
    headings: list[str]
    units: list[str]  # from a row below the headings
    decimal_mark: str  # empty if the file does not show it
    width: int  # the most cells in any of the first rows of data


def _rows(lines: list[str], delimiter: str) -> list[list[str]]:
    try:
        return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return []


def _depth(text: str) -> int:
    return sum(map(text.count, '([{')) - sum(map(text.count, ')]}'))


def _rejoined(header: list[str], delimiter: str, width: int) -> list[str]:
    """Mend headings that hold an unquoted delimiter, as `covariance[0,0]` or `Speed, km/h`."""
    headings: list[str] = []
    surplus = len(header) - width
    for index, cell in enumerate(header):
        last = headings[-1] if headings else ''
        is_open = _depth(last) > 0 and any(_depth(later) < 0 for later in header[index:])
        if is_open or (surplus > 0 and last and key(cell) in ALL_UNITS):
            headings[-1] += delimiter + cell
            surplus -= 1
        else:
            headings.append(cell)
    return [heading.strip() for heading in headings]


def _is_data(row: list[str]) -> bool:
    return any(_DATA.match(cell.strip()) for cell in row)


def detect(lines: list[str], wanted: list[str]) -> Dialect:
    """Work out the dialect from the first lines. The header is the row with most known names."""
    known = {key(name) for name in wanted}.union(*USUAL_NAMES.values())
    best, best_score = None, (0, 1)
    for delimiter in ',;\t| ':
        rows = _rows(lines, delimiter)
        for index, row in enumerate(rows):
            cells = [cell.strip() for cell in row if cell.strip()]
            if len(cells) < 2 or 2 * sum(bool(_DATA.match(cell)) for cell in cells) >= len(cells):
                continue
            if delimiter == ' ' and len(next(filter(_is_data, rows[index + 1:]), row)) != len(row):
                continue  # a title, not a header
            hits = sum(key(cell) in known or parse(cell[:_LONGEST_HEADING]).name in known
                       for cell in cells)
            if (score := (hits, len(cells))) > best_score:
                best, best_score = (delimiter, rows, index), score
    if best is None:
        raise InputError('has no header row in its first lines; add one, such as '
                         'time,lead_range,ego_speed')
    delimiter, rows, index = best
    units, first = [], index + 1
    below = rows[first] if first < len(rows) else []
    if any(map(str.strip, below)) and not _is_data(below):
        units, first = [unit.strip().strip('()[]') for unit in below], first + 1
    width = max(map(len, filter(_is_data, rows[first:])), default=len(rows[index]))
    headings = _rejoined(rows[index], delimiter, width)
    mark = decimal_mark([cell.strip() for row in rows[first:] for cell in row], delimiter)
    return Dialect(delimiter, first, headings, units + [''] * len(headings), mark, width)
