"""One CSV file as named series of text, whether each has a column or rows of its own."""

from __future__ import annotations

import csv
import itertools
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.files.text import encoding_of, read_bytes
from carfollow_ros.recording.csv.dialect import detect
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.units import key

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
        """Return those of some rows that belong to a series and have a cell for it."""
        found, text = rows.tolist(), self.columns[series.position]
        for position, label in zip(series.sheet.labels, series.label):
            found = [row for row in found if self.columns[position][row] == label]
        return np.array([row for row in found if text[row]], dtype=int)


class Sheet:
    """A file whose header has been read."""

    def __init__(self, path: Path, wanted: list[str]) -> None:
        self.path = path
        self.notes: list[str] = []
        head = list(itertools.islice(self._lines(), _HEAD))
        if any('\0' in line for line in head):
            raise InputError('is neither a bag nor CSV text; export it as CSV')
        self.layout = layout = detect(head, wanted)
        self.columns = [self._series(position, heading, layout.units[position])
                        for position, heading in enumerate(layout.headings) if heading]
        self.is_trace = layout.headings[-2:] == ['mode', 'format']
        # Both `topic` and `field` may be there, and then they name a series together.
        self.labels = [c.position for c in self.columns if key(c.heading) in _LABELS]
        self.series = self.columns + self._labelled()
        if self.columns and layout.width <= self.columns[-1].position:
            self.notes.append(
                f'Warning: the header has {self.columns[-1].position + 1} cells and the rows '
                f'{layout.width}. If a heading holds {layout.delimiter!r}, put it in quotes, or '
                'the columns after it are mistaken for their neighbours.')

    def _series(self, position: int, heading: str, *units: str,
                label: tuple[str, ...] = ()) -> Series:
        words, stated = parse(heading)
        below = [unit for unit in units if unit.strip('- ')]
        return Series(self, position, heading, words, (*stated, *below), label)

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
        before, delimiter = '', self.layout.delimiter
        for line in self._lines():
            if line[-1] not in '\r\n' and line.count(delimiter) < before.count(delimiter):
                self.notes.append('Warning: the last line is cut off and is unused.')
                return
            yield (before := line)

    def read(self, positions: list[int]) -> Cells:
        """Return some columns, and the first, of every row after the header."""
        positions, width = sorted({0, *positions}), len(self.layout.headings)
        pick = itemgetter(*positions, 0)  # with one position alone it would give no tuple
        rows, overlong, lines = [], [], list[int]()
        reader = csv.reader(self._whole_lines(), delimiter=self.layout.delimiter,
                            skipinitialspace=True)
        try:
            for row in itertools.islice(reader, self.layout.first_row, None):
                if len(row) != width:
                    if any(map(str.strip, row[width:])):
                        overlong.append(len(lines))
                    row += [''] * (width - len(row))
                rows.append(pick(row))
                lines.append(reader.line_num)
        except csv.Error as error:
            raise InputError(f'line {reader.line_num}: {error}; check its quotes') from None
        if not rows:
            raise InputError('has a header but no rows; record or export it again')
        return Cells(dict(zip(positions, zip(*rows))), lines, overlong)
