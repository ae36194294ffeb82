"""A CSV file as named series of text, whether each has a column or rows of its own."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution
from carfollow_ros.recording.csv.dialect import ABSENT
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.csv.line_notes import LineNotes
from carfollow_ros.recording.csv.records import DAMAGED, Lines, Record, text_lines
from carfollow_ros.recording.csv.sections import Section, note_text, sections
from carfollow_ros.recording.query import Query
from carfollow_ros.units import key

_LABELS = ('topic', 'signal', 'signalname', 'channel', 'series', 'variable', 'field', 'name', 'key',
           'parameter', 'metric', 'measurement', 'path', 'sensor', 'tag', 'pid')
_VALUES = ('value', 'values', 'val', 'data', 'reading')
_MOST_LABELS = 10_000
_WHOLE = re.compile(r' *[-+]?\d+[.,]?')
_COMPARED = 10  # rows that show how long a cell should be


class Series(NamedTuple):
    """A column or, with a `label`, those rows of it that bear the label."""

    sheet: Sheet
    position: int
    heading: str
    words: tuple[str, ...]  # of its name
    units: tuple[str, ...]  # each that the file states for it
    label: tuple[str, ...] = ()


class Cells(NamedTuple):
    """The text of some columns, by position, and the line of each row."""

    columns: dict[int, tuple[str, ...]]
    lines: np.ndarray
    overlong: list[int]  # rows with more cells than the header
    short: list[int]  # and with fewer than most

    def rows_of(self, series: Series, rows: np.ndarray) -> np.ndarray:
        """Return those of some rows that belong to a series and are not blank in it."""
        found, text = rows.tolist(), self.columns[series.position]
        for position, label in zip(series.sheet.labels, series.label):
            found = [row for row in found if self.columns[position][row] == label]
        return np.array([row for row in found if text[row].strip().lower() not in ABSENT], int)


def _seems_cut(cell: str, rows: list[list[str]]) -> bool:
    """Tell whether a cell has no decimals, and is shorter than the last of each recent row."""
    lengths = [len(row[-1]) for row in rows[-_COMPARED:] if row[-1]]
    return bool(_WHOLE.fullmatch(cell)) and len(cell) < min(lengths, default=0)


class Sheet:
    """The rows under one header, wherever in a file that is repeated."""

    def __init__(self, path: Path, own: list[Section], line_notes: LineNotes) -> None:
        self.path = path
        self.notes: list[str] = []
        self.line_notes = line_notes  # of the whole file
        self.header_lines = [section.dialect.line for section in own]
        self._spans = [section.lines for section in own]
        self.dialect = dialect = own[0].dialect
        stacked = itertools.zip_longest(dialect.headings, *dialect.unit_rows, fillvalue='')
        self.columns = [self._series(at, *cells) for at, cells in enumerate(stacked) if cells[0]]
        self.is_trace = dialect.headings[-2:] == ['mode', 'format']
        # Both `topic` and `field` may be there, and then they name a series together.
        self.labels = [c.position for c in self.columns if key(c.heading) in _LABELS]
        self.series = self.columns + self._labelled()
        if self.columns and dialect.width <= self.columns[-1].position:
            self.notes.append(
                Caution(f'the header has {self.columns[-1].position + 1} cells and the rows '
                        f'{dialect.width}. If a heading holds {dialect.delimiter!r}, put it in '
                        'quotes, or the columns after it are mistaken for their neighbours.'))

    def _series(self, at: int, heading: str, *units: str, label: tuple[str, ...] = ()) -> Series:
        words, stated = parse(heading)
        stated += tuple(unit for unit in units if unit.strip('- ').lower() not in {*ABSENT, 'nan'})
        return Series(self, at, heading, words, stated, label)

    def _labelled(self) -> list[Series]:
        value = next((c for c in self.columns
                      if (''.join(c.words) or key(c.heading)) in _VALUES or not c.words), None)
        if not (self.labels and value):
            return []
        units = [c.position for c in self.columns if key(c.heading) in ('unit', 'units')]
        cells = self.read([*self.labels, *units]).columns
        found: dict[tuple[str, ...], list[str]] = {}
        for row in dict.fromkeys(zip(*(cells[at] for at in (*self.labels, *units)))):
            found.setdefault(row[:len(self.labels)], []).extend(row[len(self.labels):])
        return [self._series(value.position, '.'.join(filter(None, map(str.strip, label))),
                             *value.units, *stated, label=label)
                for label, stated in itertools.islice(found.items(), _MOST_LABELS) if any(label)]

    def _records(self) -> Iterator[Record]:
        texts = text_lines(self.path)
        taken = 0  # lines
        for span in self._spans:
            own = itertools.islice(texts, span.start - 1 - taken, span.stop - 1 - taken)
            yield from Lines(own, span.start).records(self.dialect.delimiter, self.line_notes,
                                                      len(self.dialect.headings))
            taken = span.stop - 1

    def read(self, positions: list[int]) -> Cells:
        """Return some columns of every row. Any other line is blank, or counted in the notes."""
        dialect = self.dialect
        positions = sorted(set(positions))
        width = len(dialect.headings)
        rows: list[list[str]] = []
        lines, overlong, short = [], [], []
        before = ''
        for record in self._records():
            line, row, text = record
            if not row[0].strip() and not any(map(str.strip, row)):
                continue
            if row[0].startswith('#') and dialect.is_comment(row):
                note_text(record, dialect, self.line_notes)
                continue
            if text == DAMAGED:
                self.line_notes.add(Caution('lines with NUL bytes are unused'), [line])
                continue
            if text[-1] not in '\r\n':
                if text.count(dialect.delimiter) < before.count(dialect.delimiter):
                    # Its last number may be a wrong one.
                    self.line_notes.add(Caution('the last line is cut off and is unused'), [line])
                    continue
                if len(row) - 1 in positions[-1:] and _seems_cut(row[-1], rows):
                    self.line_notes.add(Caution('the last cell is used, but may be cut off, as it '
                                                'is short and has no line end'), [line])
            if len(row) > width and any(map(str.strip, row[width:])):
                overlong.append(len(rows))
            elif len(row) < width:
                if len(row) < dialect.usual_width:
                    short.append(len(rows))
                row += [''] * (width - len(row))
            rows.append([row[at] for at in positions])
            lines.append(line)
            before = text
        columns = dict.fromkeys(positions, tuple[str, ...]()) | dict(zip(positions, zip(*rows)))
        return Cells(columns, np.array(lines, int), overlong, short)


class CsvFile:
    """A file with a sheet for each of its different headers."""

    def __init__(self, path: Path, query: Query) -> None:
        self.path = path
        self.line_notes = LineNotes()
        alike: dict[str, list[Section]] = {}
        for section in sections(path, query, self.line_notes):
            dialect = section.dialect
            header = repr((dialect.delimiter, dialect.headings, dialect.unit_rows))
            alike.setdefault(header, []).append(section)
        self.sheets = [Sheet(path, own, self.line_notes) for own in alike.values()]
