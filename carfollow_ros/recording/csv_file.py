"""Read the signals of a CSV file, a row at a time."""

from __future__ import annotations

import csv
import itertools
import json
from array import array
from collections.abc import Iterator
from math import isclose, isfinite
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import InputError, shown
from carfollow_ros.files.text import encoding_of, read_bytes
from carfollow_ros.recording.csv_cells import clock_time, number
from carfollow_ros.recording.csv_layout import (
    OBJECT_NAMES,
    UNITS,
    USUAL_NAMES,
    Column,
    Layout,
    detect,
)
from carfollow_ros.recording.signals import (
    SPEED_UNITS,
    SPEEDS,
    Recording,
    Request,
    Signal,
    flag,
    not_found,
)

_DAY = 86400.0  # s
_HEAD = 300  # lines in which to look for the header and the decimal mark


def _select(layout: Layout, request: Request) -> dict[str, Column]:
    given = {'time': request.time_column,
             **{name: source.topic for name, source in request.sources.items()}}
    found, missing = {}, {}
    for name, heading in given.items():
        if column := layout.find(heading, USUAL_NAMES.get(name) or OBJECT_NAMES[name]):
            found[name] = column
        elif name == 'time' or request.lacks(name):
            missing[name] = heading
    if missing:
        raise not_found(missing, 'column', [c.heading for c in layout.columns if c.heading])
    return found


def _unit_scale(name: str, column: Column) -> float:
    if column.unit and column.unit not in UNITS[name]:
        raise InputError(f'column {column.heading!r} is in {column.unit!r}, which is not a known '
                         f'unit for it; convert it to one of {", ".join(UNITS[name])}')
    return UNITS[name].get(column.unit, 1.0)


def _scale(name: str, column: Column, request: Request) -> float:
    scale, stated = request.sources[name].scale, _unit_scale(name, column)
    if not column.unit:
        return scale * request.speed_scale(name)
    asked = SPEED_UNITS[request.speed_unit] if request.speed_unit and name in SPEEDS else stated
    if not isclose(asked, stated) or not any(isclose(abs(scale), s, rel_tol=1e-2)
                                             for s in (1.0, stated)):
        raise InputError(f'column {column.heading!r} says {column.unit}, but --speed-unit or '
                         f'{name}.scale says otherwise; drop that, or correct the header')
    return stated * np.sign(scale)


def _seconds(time: np.ndarray, column: Column, is_clock: bool, notes: list[str]) -> np.ndarray:
    scale, steps = 1.0, np.diff(np.unique(time))
    if column.unit and not is_clock and column.unit not in ('utc', 'epoch', 'unix'):
        scale = _unit_scale('time', column)
    elif not is_clock:
        # An epoch time is unambiguous: no drive was recorded before 1973 or after the year 5000.
        for least, unit in ((1e11, 'ms'), (1e14, 'us'), (1e17, 'ns')):
            scale = UNITS['time'][unit] if time[0] > least else scale
        if scale == 1 and len(steps) and np.median(steps) >= 5:
            raise InputError(f'column {column.heading!r} rises by {np.median(steps):g} a row, '
                             f'which is hardly seconds; give its unit, as "{column.heading} (ms)"')
        if scale == 1 and len(steps) and np.median(steps) < 1e-4:
            raise InputError(f'column {column.heading!r} rises by {np.median(steps):.2g} a row, '
                             "like a spreadsheet's day numbers; save it as seconds or ISO times")
    if len(steps) + 1 < 0.9 * len(time):
        notes.append(f'Warning: {len(time) - len(steps) - 1} rows repeat a time, and only the last '
                     'value at each time counts. Were decimals lost when the file was saved?')
    return (time - time[0]) * scale


class _Rows:
    """Collects the chosen columns. A sample is a row number and a value."""

    def __init__(self, layout: Layout, columns: dict[str, Column]) -> None:
        self._layout, self._time_column = layout, columns['time']
        self.time, self.is_clock = array('d'), False
        self.notes: list[str] = []
        self._identity = columns.get('objects.identity')
        self._names: dict[str, int] = {}  # identities, which may be text, get a number each
        self.samples = {name: (column, array('l'), array('d'))
                        for name, column in columns.items() if name != 'time'}

    def _time(self, cell: str) -> float | None:
        if ':' in cell:
            self.is_clock = True
            time = clock_time(cell)
            if time < _DAY and self.time:  # a time of day goes on past midnight
                time += _DAY * round((self.time[-1] - time) / _DAY)
            return time
        plain = number(cell, self._layout.decimal_comma)
        return plain if plain is not None and isfinite(plain) else None

    def read(self, reader: Any) -> None:
        """Take every row after the header."""
        width, at = len(self._layout.columns), self._time_column.position
        odd, line = None, 0  # a row that is no data: harmless as a footer, an error before more
        for row in reader:
            if not any(map(str.strip, row)) or row[0].startswith('#'):
                continue
            row, line = row + [''] * (width - len(row)), reader.line_num
            if row[at].strip() == self._time_column.heading:  # files that were joined
                continue
            try:
                time = self._time(row[at])
            except ValueError:
                time = None
            if time is None:
                used = (at, *(column.position for column, *_ in self.samples.values()))
                if any(row[position].strip() for position in used):
                    odd = odd or (line, row[at])
                continue
            if odd:
                break
            if any(map(str.strip, row[width:])):
                raise InputError(f'line {line} has more cells than the header; give every column '
                                 'a heading or, if commas are decimal marks, use semicolons')
            if self.time and time < self.time[-1]:
                raise InputError(f'line {line}: time goes back, to {row[at].strip()}; sort the '
                                 'rows by time, or split the file there')
            self._take(row, line)
            self.time.append(time)
        if odd and (not self.time or time is not None):
            raise InputError(f'line {odd[0]}: {shown(odd[1])} in column '
                             f'{self._time_column.heading!r} is not a time; use plain seconds or '
                             f'2024-05-31T12:00:00.1, or name another column with {flag("time")}')
        if odd:
            self.notes.append(f'Warning: line {odd[0]} and the rest have no time and are unused.')

    def _take(self, row: list[str], line: int) -> None:
        for column, indices, values in self.samples.values():
            if not (cell := row[column.position]):
                continue
            try:
                value: float | None = (float(cell) if column is not self._identity else
                                       self._names.setdefault(cell.strip(), len(self._names)))
            except ValueError:
                try:
                    value = number(cell, self._layout.decimal_comma)
                except ValueError:
                    raise InputError(
                        f'line {line}: {shown(cell)} in column {column.heading!r} is not a number; '
                        'correct or empty it, and use one decimal mark throughout') from None
            if value is not None:
                indices.append(len(self.time))
                values.append(value)


def _whole_lines(file: Iterator[str], delimiter: str, notes: list[str]) -> Iterator[str]:
    """Leave out a last line that was cut off, since its last number may be a wrong one."""
    before = ''
    for line in file:
        if not line.endswith(('\n', '\r')) and line.count(delimiter) < before.count(delimiter):
            notes.append('Warning: the last line is cut off and is unused.')
            return
        yield (before := line)


def _own_parameters(path: Path, layout: Layout) -> dict[str, Any] | None:
    """Return the parameters of a run's trace.csv, from the metrics.json beside it."""
    if [column.heading for column in layout.columns[-2:]] != ['mode', 'format']:
        return None
    try:
        summary = json.loads(path.with_name('metrics.json').read_text())
        return dict(summary['controller']) if summary.get('loop') != 'open' else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


class Table(NamedTuple):
    """Each row's time and, for each column, the rows that have a value and those values in SI."""

    time: np.ndarray
    cells: dict[str, tuple[np.ndarray, np.ndarray]]
    notes: list[str]
    layout: Layout


def read_table(path: Path, request: Request, repeats: bool = False) -> Table:
    """Read the requested columns. With `repeats`, rows are meant to share times."""
    # Only headings can hold more than ASCII, so an unknown code page costs nothing that matters.
    encoding = encoding_of(read_bytes(path, 4))
    with path.open(encoding=encoding, errors='replace', newline='') as file:
        head = list(itertools.islice(iter(lambda: file.readline(1_000_000), ''), _HEAD))
        if any('\0' in line for line in head):
            raise InputError('is neither a bag nor CSV text; export it as CSV')
        names = [request.time_column, *(source.topic for source in request.sources.values())]
        layout = detect(head, list(filter(None, names)))
        columns = _select(layout, request)
        rows = _Rows(layout, columns)
        reader = csv.reader(_whole_lines(itertools.chain(head, file), layout.delimiter, rows.notes),
                            delimiter=layout.delimiter, skipinitialspace=True)
        try:
            for _ in range(layout.first_row):
                next(reader, None)
            rows.read(reader)
        except csv.Error as error:
            raise InputError(f'line {reader.line_num}: {error}; check its quotes') from None
    if not rows.time:
        raise InputError('has a header but no rows; record or export it again')
    time = _seconds(np.array(rows.time), columns['time'], rows.is_clock,
                    [] if repeats else rows.notes)
    cells = {name: (np.array(indices, dtype=int), np.array(values) * _scale(name, column, request))
             for name, (column, indices, values) in rows.samples.items()}
    used = ', '.join(f'{name}: {column.heading}' for name, column in columns.items())
    return Table(time, cells, [f'Columns used: {used}.', *rows.notes], layout)


def read_csv(path: Path, request: Request) -> Recording:
    """Read the requested signals."""
    table, signals = read_table(path, request), {}
    for name, (rows, value) in table.cells.items():
        if name == 'lead_range':
            value[value >= request.no_lead_above] = np.inf
        signals[name] = Signal(table.time[rows], value)
    return Recording(signals, table.notes, _own_parameters(path, table.layout))
