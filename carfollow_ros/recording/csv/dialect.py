"""Find the delimiter, header, units and decimal mark of a CSV file as people really save it."""

from __future__ import annotations

import csv
import re

from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.headings import COMMON_WORDS, MEANING, parse
from carfollow_ros.units import ALL_UNITS, key, spellings

ABSENT = {'', 'na', 'n/a', '#n/a', 'nat', 'null', 'none', '-', '--'}  # in lower case
# A number that is a thousand times larger if its mark separates thousands.
EITHER_MARK = re.compile(r'[-+−]?[1-9]\d{0,2}[.,]\d{3}( ?[A-Za-z/]+)?$')
_DECIMAL = {mark: re.compile(rf'[-+−]?\d*[{mark}]\d+(e[-+]?\d+)?( ?[a-z/]+)?$', re.I)
            for mark in '.,'}
_DATA = re.compile(r'[-+−]?[.,]?\d(?!\d* ?/ ?[^\W\d_]+\d?$)')  # but not 1/min
_NUMBER = re.compile(r'(?!1$)[-+−]?\d*[.,]?\d+([eE].\d+)?|.*\d:\d\d.*')  # or a time; 1 is a unit
_LABEL = re.compile(r'^\W*(?:units?\b\W*|in (?=\w))', re.I)  # before a unit, or a row of them
_PER = re.compile(r'\W*(?:0\.\d+ ?)?(?:k?m|[^\W\da-z]+)/[^\W\d]{1,3}\W*$', re.I)  # as km/t
_WORD = re.compile(r'[^\W\d_][\w/]*\b(?![-:.]\w)')  # but not the mm of hh:mm:ss
_LONG_WORD = 6  # letters; an unknown first cell of this length is a title's label, not a unit
_LONGEST_HEADING = 300  # characters; a longer cell is a whole line, split at the wrong delimiter


def decimal_mark(cells: list[str], delimiter: str) -> str:
    """Return the mark that some cells use, which is a point if they leave it open."""
    used = {mark: list(filter(pattern.match, cells)) for mark, pattern in _DECIMAL.items()}
    clear = [mark for mark, found in used.items() if not all(map(EITHER_MARK.match, found))]
    if not clear and delimiter == ';' and used[','] and not used['.']:
        return ','  # which is why spreadsheets write semicolons
    return clear[0] if len(clear) == 1 else '.'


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


def _units(row: list[str]) -> list[str]:
    """Return the cells that are units. An unknown one such as km/t counts, so as to be refused."""
    return [cell for cell in row if key(_LABEL.sub('', cell)) in ALL_UNITS or _PER.match(cell)]


def _is_data(row: list[str]) -> bool:
    """Tell data from names and units. A unit may be `0..1`, and data may have a column of units."""
    match = _NUMBER.fullmatch if len(_units(row)) >= max(row.count('1'), 1) else _DATA.match
    return any(match(cell.strip()) for cell in row)


def _fit(row: list[str], names: list[str]) -> int:
    """Count the cells that suit their columns as units, less those that belong in a title."""
    count = 0
    for cell, name in zip(row, names):
        unit, signal = key(_LABEL.sub('', cell)), MEANING.get(''.join(parse(name).words))
        if signal == 'ego_speed' and unit not in ALL_UNITS and _PER.match(cell):
            count += len(row)  # so that it is refused
        elif signal and unit in spellings(signal) and not (signal == 'time' and '/' in cell):
            count += 1
        elif not signal and _units([cell]):
            count += unit not in COMMON_WORDS or cell.islower()
        elif unit not in ABSENT and 'mm:ss' not in cell.lower():
            count -= bool(signal) or (cell is row[0] and len(unit) >= _LONG_WORD)
    return count


def _unit_rows(above: list[list[str]], names: list[str], below: list[list[str]],
               width: int) -> list[list[str]]:
    """Return the rows around the names that give the units. One above a title needs two."""
    above, below = ([row[1:] if any(row[width:]) and _LABEL.fullmatch(row[0]) else row
                     for row in rows if any(row)] for rows in (above, below))
    found = [row for at, row in enumerate(above, 1) if row[1:] and not any(row[width:])
             and not _is_data(row) and _fit(row, names) > any(not any(r[1:]) for r in above[at:])]
    found += filter(_units, below)
    # No title stands below the names, so unknown units there are refused rather than skipped.
    found = found or [row for row in below if any(row[1:]) and not row[0].startswith('#')][:1]
    return [[_LABEL.sub('', cell).strip('#()[] ') for cell in row] for row in found]


def _header(lines: list[str], wanted: list[str]) -> tuple[str, list[list[str]], int]:
    """Return the delimiter, the rows, and the place of the row with most known names."""
    known = {key(name) for name in wanted}.union(MEANING)
    best, best_score = None, (0, 1)
    for delimiter in ',;\t| ':
        rows = _rows(lines, delimiter)
        for index, row in enumerate(rows):
            cells = [cell.strip()[:_LONGEST_HEADING] for cell in row if cell.strip()]
            if len(cells) < 2 or 2 * sum(bool(_DATA.match(cell)) for cell in cells) >= len(cells):
                continue
            if delimiter == ' ' and len(next(filter(_is_data, rows[index + 1:]), row)) != len(row):
                continue  # a title, not a header
            hits = sum(key(cell) in known or ''.join(parse(cell).words) in known for cell in cells)
            if (score := (hits, len(cells) - len(_units(cells)))) > best_score:
                best, best_score = (delimiter, rows, index), score
    if best is None:
        raise InputError('has no header row in its first lines; add one, such as '
                         'time,lead_range,ego_speed')
    return best


class Dialect:
    """How to read a file, going by its first lines and the names that a user gave."""

    def __init__(self, lines: list[str], wanted: list[str]) -> None:
        self.delimiter, rows, index = _header(lines, wanted)
        later = range(index + 1, len(rows))
        self.first_row = next((at for at in later if _is_data(rows[at])), later.start)
        above, below, data = rows[:index], rows[index + 1:self.first_row], rows[self.first_row:]
        self.width = max(map(len, filter(_is_data, data)), default=len(rows[index]))
        self.headings = _rejoined(rows[index], self.delimiter, self.width)
        self.unit_rows = _unit_rows(above, self.headings, below, self.width)
        self.decimal_mark = decimal_mark([c.strip() for row in data for c in row], self.delimiter)
        # A title, or a cell of another column, may be all that tells a unit.
        words = _WORD.findall(' '.join(map(' '.join, above + below + data[:1])))
        self.mentions = [word for word in words if key(word) not in COMMON_WORDS]
