"""Find the line that names the columns, and the delimiter, among the first lines of a table."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from carfollow_ros.errors import InputError
from carfollow_ros.recording.csv.headings import MEANING, is_time, parse
from carfollow_ros.recording.csv.records import Lines, Record
from carfollow_ros.recording.query import Query
from carfollow_ros.units import ALL_UNITS, key

LABEL = re.compile(r'^\W*(?:units?\b\W*|in (?=\w))', re.I)  # before a unit, or a row of them
PER = re.compile(r'\W*(?:0\.\d+ ?)?(?:k?m|[^\W\da-z]+)/[^\W\d]{1,3}\W*$', re.I)  # as km/t
_DATA = re.compile(r'[-+−]?[.,]?\d(?!\d* ?/ ?[^\W\d_]+\d?$)')  # but not 1/min
_NUMBER = re.compile(r'(?!1$)[-+−]?\d*[.,]?\d+([eE].\d+)?|.*\d:\d\d.*')  # or a time; 1 is a unit
_TIME = re.compile(r"\s*'?[-+−]?[.,]?\d")  # how one begins
_HASH = re.compile(r'^#+\s*(?:\w+:\s+)?')  # as in `# Columns: `
_BETWEEN_NAMES = re.compile(r'[,;\s]+(?![\s(\[])')  # but not before a unit in brackets
_LONGEST_HEADING = 300  # characters; a longer cell is a whole line, split at the wrong delimiter


class Header(NamedTuple):
    """A line that may name the columns, among all the records that its delimiter gives."""

    delimiter: str
    records: list[Record]
    place: int
    rank: tuple[int, ...]  # the likeliest has the highest
    is_convincing: bool  # enough to end the rows of an earlier header
    rows_from: float  # the line of its first sample, if it surely has samples


def unit_cells(row: list[str]) -> list[str]:
    """Return the cells that are units. An unknown one such as km/t counts, so as to be refused."""
    return [cell for cell in row if key(LABEL.sub('', cell)) in ALL_UNITS or PER.match(cell)]


def is_data(row: list[str]) -> bool:
    """Tell data from names and units. A unit may be `0..1`, and data may have a column of units."""
    if not any(_DATA.match(cell.strip()) or ':' in cell for cell in row):
        return False
    match = _NUMBER.fullmatch if len(unit_cells(row)) >= max(row.count('1'), 1) else _DATA.match
    return any(match(cell.strip()) for cell in row)


def has_time(cells: list[str], time_columns: Iterable[int]) -> bool:
    """Tell whether a cell of those columns begins as a time does."""
    return any(at < len(cells) and _TIME.match(cells[at]) for at in time_columns)


def _records(lines: list[str], delimiter: str, first: int) -> list[Record]:
    """Split lines. Names behind a `#` need not have the delimiter of their rows, as in numpy's."""
    try:
        records = list(Lines(lines, first).records(delimiter))
    except InputError:
        return []
    width = 0  # of the next row of data
    for at, record in reversed(list(enumerate(records))):
        if not record.text.startswith('#'):
            width = len(record.cells) if any(map(_DATA.match, record.cells)) else width
        elif len(record.cells) != width or record.cells[0] == '#' and delimiter == ' ':
            names = _BETWEEN_NAMES.split(_HASH.sub('', record.text).strip())
            if len(names) == width > 1:
                records[at] = record._replace(cells=['# ' + names[0], *names[1:]])
    return records


def _candidates(lines: list[str], delimiter: str, query: Query, first: int) -> Iterator[Header]:
    wanted = [query.time_column, *(source.topic for source in query.sources.values())]
    known = {key(name) for name in wanted if name}.union(MEANING)
    records = _records(lines, delimiter, first)
    end = inf  # the line of the first sample
    for place, (line, row, text) in enumerate(records):
        if line >= end:
            return
        cells = [cell.strip()[:_LONGEST_HEADING] for cell in row if cell.strip()]
        if len(cells) < 2 or 2 * sum(bool(_DATA.match(cell)) for cell in cells) >= len(cells):
            continue
        data = (record for record in records[place + 1:]
                if not record.text.startswith('# ') and is_data(record.cells))
        sample = next(data, None)
        fits = sample is not None and len(sample.cells) == len(row)
        is_comment = text.startswith('#') and row[0] != '#'
        if sample and not fits and (delimiter == ' ' or is_comment and len(sample.cells) == 1):
            continue  # a title, not a header
        times = [at for at, cell in enumerate(row)
                 if is_time(cell[:_LONGEST_HEADING], query.time_column)]
        hits = sum(key(cell) in known or ''.join(parse(cell).words) in known
                   or is_time(cell, None) and len(times) == 1 for cell in cells)
        words = len(cells) - len(unit_cells(cells))
        if (hits, words) <= (0, 1):
            continue
        is_named = bool(times) and hits > 1
        # Of two such lines, a comment yields to the other, and then the first to the second.
        rank = (is_named and not is_comment, is_named and fits, hits, words,
                line if is_named else -line)
        rows_from = inf
        is_convincing = False
        if sample and has_time(sample.cells, times):
            is_convincing = (is_named and fits) if is_comment else (is_named or fits)
            second = next(data, None)
            if is_named or (fits and second and has_time(second.cells, times)):
                rows_from = sample.line
        yield Header(delimiter, records, place, rank, is_convincing, rows_from)
        end = min(end, rows_from)


def find_header(lines: list[str], query: Query, first: int) -> Header:
    """Return the line with most known names, of those above the first samples."""
    found = [header for delimiter in ',;\t| '
             for header in _candidates(lines, delimiter, query, first)]
    if not found:
        raise InputError('has no header row in its first lines; add one, such as '
                         'time,lead_range,ego_speed')
    end = min(header.rows_from for header in found)
    return max((header for header in found if header.records[header.place].line < end),
               key=lambda header: header.rank)
