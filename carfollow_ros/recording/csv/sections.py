"""Divide a CSV file at its headers. Each governs the lines down to the next."""

from __future__ import annotations

import io
import re
import sys
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.recording.csv.dialect import Dialect
from carfollow_ros.recording.csv.headings import is_time
from carfollow_ros.recording.csv.line_notes import LineNotes
from carfollow_ros.recording.csv.records import DAMAGED, Lines, Record, count_numbers, text_lines
from carfollow_ros.recording.query import Query

_HEAD = 300  # lines in which to look for a header and its decimal mark
_ABOVE = 20  # lines above a later header in which to look for its units
_SEPARATOR = re.compile(r'[,;\t| ]')


class Section(NamedTuple):
    """A header, and the numbers of the lines that it governs."""

    dialect: Dialect
    lines: range


def sections(path: Path, query: Query, notes: LineNotes) -> Iterator[Section]:
    """Give them in order."""
    lines = Lines(text_lines(path))
    head = list(islice(lines.peek(), _HEAD))
    if 2 * head.count(DAMAGED) >= len(head) > 0 or head[:1] == [DAMAGED]:
        raise InputError('is neither a bag nor CSV text; export it as CSV')
    dialect = Dialect(head, query)
    titles = dialect.above
    while True:
        for record in titles + dialect.below:
            note_text(record, dialect, notes)
        lines.skip_to(dialect.lines.stop)
        following = _next_header(lines, dialect, query) if dialect.time_columns else None
        end = following.lines.start if following else sys.maxsize
        yield Section(dialect, range(dialect.lines.stop, end))
        if following is None:
            return
        if following.keep_units_of(dialect):
            notes.add(Caution('a header with no row of units keeps the units of the one before'),
                      [following.line])
        dialect = following
        titles = [record for record in dialect.above if record.line >= end]


def note_text(record: Record, dialect: Dialect, notes: LineNotes) -> None:
    """Count a title or a comment. It gets a warning if it may be a sample."""
    if dialect.is_like_sample(record.cells):
        notes.add(Caution('rows above the header or behind a # are unused'), [record.line])
    elif any(map(str.strip, record.cells)):
        notes.add('Titles and comments', [record.line])


def _next_header(lines: Lines, dialect: Dialect, query: Query) -> Dialect | None:
    """Take lines up to one that has no time, and names a column of times."""
    timeless: deque[Record] = deque(maxlen=_ABOVE)  # since the last sample
    for record in lines.records(dialect.delimiter):
        if not dialect.has_time(record.cells):
            timeless.append(record)
            if found := _header_at(timeless, lines, dialect, query):
                return found
        elif timeless:
            _refuse_unknown_header(timeless, record, dialect)
            timeless.clear()
    return None


def _header_at(timeless: Sequence[Record], lines: Lines, dialect: Dialect,
               query: Query) -> Dialect | None:
    """Return the header whose names are the last of some records, if there is one."""
    record = timeless[-1]
    if 2 * count_numbers(record.cells) >= len(record.cells):
        return None
    words = record.cells + _SEPARATOR.split(record.text)
    if not any(is_time(cell, query.time_column) for cell in words):
        return None
    if len(timeless) == 1 and record.text == dialect.text:
        below = next(lines.peek(), '').split(dialect.delimiter)
        if dialect.has_time(below) and count_numbers(below) > 1:
            return dialect.repeated_at(record)  # as on every page, so it must be quick
    above = io.StringIO(''.join(one.text for one in timeless), newline='')
    try:
        found = Dialect([*above, *islice(lines.peek(), _HEAD)], query, timeless[0].line)
    except InputError:
        return None
    return found if found.line == record.line and found.is_convincing else None


def _refuse_unknown_header(timeless: Sequence[Record], sample: Record, dialect: Dialect) -> None:
    """Names or units that cannot be followed may change what every row below them means."""
    for record in timeless:
        if dialect.is_like_header(record.cells, len(sample.cells)):
            raise InputError(f'line {record.line} looks like a header, but names no column of '
                             'times; write the names of the columns there, or delete the line')
