"""How to read the rows under one header: their delimiter, names, units and decimal mark."""

from __future__ import annotations

import copy
import re
from itertools import takewhile
from statistics import median_low

from carfollow_ros.recording.csv.header import (
    LABEL,
    PER,
    find_header,
    has_time,
    is_data,
    unit_cells,
)
from carfollow_ros.recording.csv.headings import COMMON_WORDS, HHMMSS, MEANING, is_time, parse
from carfollow_ros.recording.csv.records import Record, count_numbers
from carfollow_ros.recording.query import Query
from carfollow_ros.units import ALL_UNITS, key, spellings

ABSENT = {'', 'na', 'n/a', '#n/a', 'nat', 'null', 'none', '-', '--'}  # in lower case
# A number that is a thousand times larger if its mark separates thousands.
EITHER_MARK = re.compile(r'[-+−]?[1-9]\d{0,2}[.,]\d{3}( ?[A-Za-z/]+)?$')
_DECIMAL = {mark: re.compile(rf'[-+−]?\d*[{mark}]\d+(e[-+]?\d+)?( ?[a-z/]+)?$', re.I)
            for mark in '.,'}
_WORD = re.compile(r'[^\W\d_][\w/]*\b(?![-:.]\w)')  # but not the mm of hh:mm:ss
_COMMENT = re.compile(r'#(?![A-Z/0]+[!?]?$)')  # but not a spreadsheet's #REF!
_LONG_WORD = 6  # letters; an unknown first cell of this length is a title's label, not a unit


def decimal_mark(cells: list[str], delimiter: str) -> str:
    """Return the mark that some cells use, which is a point if they leave it open."""
    used = {mark: list(filter(pattern.match, cells)) for mark, pattern in _DECIMAL.items()}
    clear = [mark for mark, found in used.items() if not all(map(EITHER_MARK.match, found))]
    if not clear and delimiter == ';' and used[','] and not used['.']:
        return ','  # which is why spreadsheets write semicolons
    return clear[0] if len(clear) == 1 else '.'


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


def _fit(row: list[str], names: list[str]) -> int:
    """Count the cells that suit their columns as units, less those that belong in a title."""
    count = 0
    for cell, name in zip(row, names):
        unit, signal = key(LABEL.sub('', cell)), MEANING.get(''.join(parse(name).words))
        if signal == 'ego_speed' and unit not in ALL_UNITS and PER.match(cell):
            count += len(row)  # so that it is refused
        elif signal and unit in spellings(signal) and not (signal == 'time' and '/' in cell):
            count += 1
        elif not signal and unit_cells([cell]):
            count += unit not in COMMON_WORDS or cell.islower()
        elif unit not in ABSENT and 'mm:ss' not in cell.lower() and not HHMMSS.search(cell):
            count -= bool(signal) or (cell is row[0] and len(unit) >= _LONG_WORD)
    return count


def _unit_rows(above: list[Record], names: list[str], below: list[Record],
               width: int) -> dict[int, list[str]]:
    """Return the rows around the names that give the units, by line."""
    def filled(records: list[Record]) -> dict[int, list[str]]:
        return {line: row[1:] if any(row[width:]) and LABEL.fullmatch(row[0]) else row
                for line, row, _ in records if any(row)}

    upper = filled(above)
    lower = filled(below)
    last_title = max((line for line, row in upper.items() if not any(row[1:])), default=0)
    # A row above a title needs two cells that fit.
    found = {line: row for line, row in upper.items() if row[1:] and not any(row[width:])
             and not is_data(row) and _fit(row, names) > (1 if line < last_title else 0)}
    found.update((line, row) for line, row in lower.items() if unit_cells(row))
    # No title stands below the names, so unknown units there are refused rather than skipped.
    found = found or dict([(line, row) for line, row in lower.items()
                           if any(row[1:]) and not row[0].startswith('#')][:1])
    return {line: [LABEL.sub('', cell).strip('#()[] ') for cell in row]
            for line, row in found.items()}


class Dialect:
    """How to read the rows below the first header among some lines, which begin at `first`."""

    def __init__(self, lines: list[str], query: Query, first: int = 1) -> None:
        header = find_header(lines, query, first)
        names = header.records[header.place]
        above = header.records[:header.place]
        later = header.records[header.place + 1:]
        start = next((at for at, record in enumerate(later) if is_data(record.cells)), 0)
        below = later[:start]
        data = [record.cells for record in later[start:]]
        own = takewhile(lambda row: is_data(row) or not any(is_time(c, None) for c in row), data)
        widths = [len(row) for row in own if is_data(row) and not row[0].startswith('# ')]
        widths = widths or [len(names.cells)]
        self.delimiter = header.delimiter
        self.is_convincing = header.is_convincing
        self.line = names.line
        self.text = names.text
        self.width = max(widths)
        self.headings = _rejoined(names.cells, self.delimiter, self.width)
        self.usual_width = min(median_low(widths), len(self.headings))
        self.time_columns = [at for at, heading in enumerate(self.headings)
                             if is_time(heading, query.time_column)]
        units = _unit_rows(above, self.headings, below, self.width)
        self.unit_rows = list(units.values())
        # From its names or units down to its first row:
        self.lines = range(min([names.line, *units]), later[start].line if later else
                           first + len(lines))
        self.above = [record for record in above if record.line not in units]
        self.below = [record for record in below if record.line not in units]
        self.decimal_mark = decimal_mark([c.strip() for row in data for c in row], self.delimiter)
        # A title, or a cell of another column, may be all that tells a unit.
        around = [record.cells for record in above + below] + data[:1]
        words = _WORD.findall(' '.join(map(' '.join, around)))
        self.mentions = [word for word in words if key(word) not in COMMON_WORDS]

    def repeated_at(self, names: Record) -> Dialect:
        """Return the same, for the same names alone on a later line."""
        repeat = copy.copy(self)
        repeat.line = names.line
        repeat.lines = range(names.line, names.line + max(names.text.count('\n'), 1))
        repeat.unit_rows = []
        repeat.above = []
        repeat.below = []
        return repeat

    def keep_units_of(self, earlier: Dialect) -> bool:
        """With no row of units, keep those of the same headings. Tell whether any were kept."""
        stated = [unit for heading in earlier.headings for unit in parse(heading).units]
        self.mentions = list(dict.fromkeys(self.mentions + earlier.mentions + stated))
        if self.unit_rows:
            return False
        for row in earlier.unit_rows:
            units = dict(zip(earlier.headings, row))
            self.unit_rows.append([units.get(heading, '') for heading in self.headings])
        return any(map(any, self.unit_rows))

    def has_time(self, cells: list[str]) -> bool:
        """Tell whether a row seems to have a time. `read_times` has the last word."""
        return has_time(cells, self.time_columns)

    def is_comment(self, cells: list[str]) -> bool:
        """Tell a comment from a row whose first cell is `#3` or `#N/A`."""
        if cells[0].startswith('# ') or (cells[0] == '#' and self.delimiter == ' '):
            return True
        is_row = self.has_time(cells) or count_numbers(cells)
        return bool(_COMMENT.match(cells[0])) and not is_row

    def is_like_sample(self, cells: list[str]) -> bool:
        """Tell whether a title or a comment would pass for a row."""
        cells = [cells[0].lstrip('# '), *cells[1:]]
        if self.delimiter == ' ':
            cells = list(filter(None, cells))
        if count_numbers(cells) < 2:
            return False
        is_whole = len(cells) >= self.usual_width and self.has_time(cells)
        return is_whole or bool(count_numbers(cells[:1]))

    def is_like_header(self, cells: list[str], width: int) -> bool:
        """Tell whether a line has several names, these units, or a word in all `width` cells."""
        if cells[0].startswith('#'):
            return False
        if sum(key(cell) in MEANING for cell in cells) > 1:
            return True
        if count_numbers(cells):
            return False
        words = {cell.strip().lower() for cell in cells} - {*ABSENT, 'nan', 'inf'}
        return len(words) >= max(width, 2) or _fit(cells, self.headings) > 0
