"""One CSV file as named series of text, whether each has a column or rows of its own."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution, InputError
from carfollow_ros.files.text import encoding_of, read_bytes
from carfollow_ros.recording.csv.dialect import ABSENT, Dialect
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.query import Query
from carfollow_ros.units import key

_HEAD = 300  # lines in which to look for the header and the decimal mark
_LABELS = ('topic', 'signal', 'signalname', 'channel', 'series', 'variable', 'field', 'name', 'key',
           'parameter', 'metric', 'measurement', 'path', 'sensor', 'tag', 'pid')
_VALUES = ('value', 'values', 'val', 'data', 'reading')
_MOST_LABELS = 10_000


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
    lines: list[int]
    overlong: list[int]  # rows with more cells than the header

    def rows_of(self, series: Series, rows: np.ndarray) -> np.ndarray:
        """Return those of some rows that belong to a series and are not blank in it."""
        found, text = rows.tolist(), self.columns[series.position]
        for position, label in zip(series.sheet.labels, series.label):
            found = [row for row in found if self.columns[position][row] == label]
        return np.array([row for row in found if text[row].strip().lower() not in ABSENT], int)


class Sheet:
    """A file whose header has been read."""

    def __init__(self, path: Path, query: Query) -> None:
        self.path = path
        self.notes: list[str] = []
        head = list(itertools.islice(self._lines(), _HEAD))
        if any('\0' in line for line in head):
            raise InputError('is neither a bag nor CSV text; export it as CSV')
        wanted = [query.time_column, *(source.topic for source in query.sources.values())]
        self.dialect = dialect = Dialect(head, list(filter(None, wanted)))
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

    def _lines(self) -> Iterator[str]:
        # Only headings can hold more than ASCII, so an unknown code page costs little.
        encoding = encoding_of(read_bytes(self.path, 4))
        with self.path.open(encoding=encoding, errors='replace', newline='') as file:
            yield from iter(lambda: file.readline(1_000_000), '')

    def _whole_lines(self) -> Iterator[str]:
        """Leave out a last line that was cut off, since its last number may be a wrong one."""
        before, delimiter = '', self.dialect.delimiter
        for line in self._lines():
            if line[-1] not in '\r\n' and line.count(delimiter) < before.count(delimiter):
                self.notes.append(Caution(
                    'the last line is cut off and is unused.'))
                return
            yield (before := line)

    def read(self, positions: list[int]) -> Cells:
        """Return some columns, and the first, of every row after the header."""
        positions, width = sorted({0, *positions}), len(self.dialect.headings)
        rows, overlong, lines = [], [], list[int]()
        reader = csv.reader(self._whole_lines(), delimiter=self.dialect.delimiter,
                            skipinitialspace=True)
        try:
            for row in itertools.islice(reader, self.dialect.first_row, None):
                if len(row) > width and any(map(str.strip, row[width:])):
                    overlong.append(len(lines))
                row += [''] * (width - len(row))
                rows.append([row[at] for at in positions])
                lines.append(reader.line_num)
        except csv.Error as error:
            raise InputError(f'line {reader.line_num}: {error}; check its quotes') from None
        if not rows:
            raise InputError('has a header but no rows; record or export it again')
        return Cells(dict(zip(positions, zip(*rows))), lines, overlong)
