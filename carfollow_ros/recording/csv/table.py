"""Read the signals of one CSV file as numbers, under however many headers they stand."""

from __future__ import annotations

from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.csv.clocks import Clocks
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.csv.names import Choice
from carfollow_ros.recording.csv.sheet import Cells, CsvFile, Series, Sheet
from carfollow_ros.recording.csv.times import DAY, Times
from carfollow_ros.recording.csv.values import Parser, Samples, scale
from carfollow_ros.recording.query import Query, UnitInDoubt
from carfollow_ros.signals import SIGNALS
from carfollow_ros.units import key, spellings

_NGSIM = {'v_Vel': ['ft/s, as in NGSIM'], 'Space_Headway': ['ft, as in NGSIM']}
_SILENCE = 0.3  # s; empty cells for less than this are bridged by the tracker
_IDENTITY = 'objects.identity'  # which may be text, and gets a number
_NO_TIME = Caution('rows with no time are unused')
_MANY = 0.1  # of the rows; if more repeat a time, the times were rounded


class Readings(NamedTuple):
    """The samples of one signal, in the order of the file."""

    line: np.ndarray
    time: np.ndarray
    value: np.ndarray  # SI


class Table(NamedTuple):
    """The signals of a file."""

    signals: dict[str, Readings]
    row_times: np.ndarray  # of every row that has one, whatever its other cells hold
    notes: list[str]
    origin: float  # s on the file's clock at which the times are zero
    has_several_clocks: bool  # under one header


class _Part(NamedTuple):
    """What one sheet holds of a signal, with times that count from the origin of `times`."""

    series: Series
    times: Times
    readings: Readings


def _values(name: str, series: Series, cells: Cells, rows: np.ndarray, query: Query) -> Samples:
    if name == _IDENTITY:
        text = cells.columns[series.position]
        return rows, np.array([text[row].strip() for row in rows], str)
    parser = Parser(series, query)
    rows, values = parser.numbers(cells, rows)
    if name == 'new_track':  # a flag, whatever a row of units calls it
        return rows, values
    units = list(parser.units)
    option, asked = query.unit_option(name)
    if not (units or series.words):  # the file's name stands in for the heading, but may say more
        units = [unit.rstrip('?') + '?' for unit in parse(series.sheet.path.stem).units]
    hints = _NGSIM.get(series.heading) or [
        word for word in series.sheet.dialect.mentions if spellings(name).get(key(word), 1) != 1]
    if hints and not (units or asked) and query.sources[name].scale == 1:
        remedy = f'give {option}, or put that' if option else 'put that'
        series.sheet.notes.append(UnitInDoubt(
            f'{series.heading} is taken as SI, but the file suggests {hints[0]}. If so, {remedy} '
            'in its heading.'))
    return rows, values * scale(name, series.heading, units, query)


def _check_rows(sheet: Sheet, cells: Cells, timed: np.ndarray, cars: list[Series]) -> None:
    """Account for the rows that have no time, or not the cells of their header."""
    if overlong := [row for row in cells.overlong if timed[row]]:
        raise InputError(f'line {cells.lines[overlong[0]]} has more cells than the header; give '
                         'every column a heading or, if commas are decimal marks or thousands '
                         'separators, use semicolons')
    sheet.line_notes.add(_NO_TIME, cells.lines[~timed].tolist())
    sheet.line_notes.add(Caution('rows with too few cells are read as if the last were empty'),
                         [cells.lines[row] for row in cells.short if timed[row]])
    for car in cars:
        text = cells.columns[car.position]
        if len({text[row].strip() for row in np.flatnonzero(timed)} - {''}) > 1:
            raise InputError(f'column {car.heading!r} has several vehicles; keep the rows of one')


def _note_silence(series: Series, time: np.ndarray, own: np.ndarray) -> None:
    """Warn of rows that go on without a range or objects: loggers write a clear road so."""
    edges = np.unique([np.nanmin(time), *time[own].tolist(), np.nanmax(time)])
    steps = np.diff(edges)
    rows_within = np.diff(np.searchsorted(np.unique(time), edges)) > 1
    longest = max(_SILENCE, 3 * TimeHistory(time[own], own).period)
    if len(silent := np.flatnonzero(rows_within & (steps > longest))) and not series.sheet.is_trace:
        series.sheet.notes.append(
            Caution(f'{series.heading} is empty for {steps[silent].sum():.1f} s in all, first '
                    f'after {edges[silent[0]]:.2f} s. An empty cell means no sample, as from a '
                    f'silent sensor. For a clear road, write inf in {series.heading}.'))


def _read_sheet(sheet: Sheet, chosen: dict[str, Series], query: Query,
                repeats: bool) -> dict[str, _Part]:
    clocks = Clocks(sheet, chosen, query, shared=repeats)
    cars = [c for c in sheet.columns if key(c.heading) == 'vehicleid' and not repeats]
    cells = sheet.read([c.position for c in (*clocks.columns, *chosen.values(), *cars)]
                       + sheet.labels)
    if not len(cells.lines):
        raise InputError('has a header but no rows; record or export it again')
    times = clocks.read(cells)
    timed = np.logical_or.reduce([~np.isnan(own.seconds) for own in times.values()])
    _check_rows(sheet, cells, timed, cars)
    parts = {}
    for name, series in chosen.items():
        time = times[name].seconds
        sheet.notes += times[name].notes
        rows = cells.rows_of(series, np.arange(len(time)))
        timeless = np.isnan(time[rows])
        sheet.line_notes.add(_NO_TIME, cells.lines[rows[timeless]].tolist())
        rows, values = _values(name, series, cells, rows[~timeless], query)
        if name in ('lead_range', 'objects.x'):
            _note_silence(series, time, rows)
        parts[name] = _Part(series, times[name], Readings(cells.lines[rows], time[rows], values))
    return parts


def _origins(parts: list[_Part]) -> list[float]:
    """Return the origin of each part. A time of day under a later header may be past midnight."""
    first = parts[0].times
    if not all(part.times.is_time_of_day for part in parts):
        return [part.times.origin for part in parts]
    return [part.times.origin + DAY * round((first.origin - part.times.origin) / DAY)
            for part in parts]


def _in_file_order(parts: list[Readings]) -> Readings:
    line, time, value = map(np.concatenate, zip(*parts))
    order = np.argsort(line, kind='stable')
    return Readings(line[order], time[order], value[order])


def _check_order(readings: Readings) -> None:
    steps = np.diff(readings.time)
    if len(back := np.flatnonzero(steps < 0)):
        raise InputError(f'line {readings.line[back[0] + 1]}: time goes back, by '
                         f'{-steps[back[0]]:g} s; sort the rows by time, or split the file there')


def _note_repeats(file: CsvFile, readings: Readings) -> None:
    repeats = np.diff(readings.time) == 0
    if repeats.sum() <= _MANY * len(readings.time):  # a row that is written twice loses nothing
        repeats &= readings.value[1:] != readings.value[:-1]
    file.line_notes.add(Caution('rows repeat a time, as when decimals are lost in saving, and only '
                                'the last value at each time counts'),
                        readings.line[1:][repeats].tolist())


def _columns_used(parts: list[tuple[str, _Part]]) -> str:
    """Name the main column of times, and any other beside the signal that it serves."""
    clocks = sorted((part.times.column for _, part in parts), key=lambda c: -c.position)
    main = {column.sheet: column for column in clocks}  # the leftmost of each
    headings = {'time': [main[part.series.sheet].heading.removeprefix('# ') for _, part in parts]}
    for name, (series, times, _) in parts:
        clock = '' if times.column is main[series.sheet] else f' at {times.column.heading}'
        headings.setdefault(name, []).append(series.heading + clock)
    names = (f'{name}: {" or ".join(dict.fromkeys(own))}' for name, own in headings.items())
    return f'Columns used: {", ".join(names)}.'


def _read_sheets(file: CsvFile, choice: Choice, query: Query,
                 repeats: bool) -> list[tuple[str, _Part]]:
    parts: list[tuple[str, _Part]] = []
    for sheet in file.sheets:
        chosen = {name: series for name, own in choice.items() for series in own
                  if series.sheet is sheet}
        if not chosen:
            file.line_notes.add(Caution('rows under a header that names no signal are unused'),
                                sheet.read([]).lines.tolist())
            continue
        for name in choice:
            if name not in chosen:
                file.line_notes.add(Caution(f'the rows have no {SIGNALS[name].label} under a '
                                            'header that lacks it'), sheet.header_lines)
        later = sheet is not file.sheets[0]
        with within(f'under the header on line {sheet.dialect.line}') if later else nullcontext():
            parts += _read_sheet(sheet, chosen, query, repeats).items()
    return parts


def read_table(file: CsvFile, choice: Choice, query: Query, repeats: bool) -> Table:
    """Read some series of one file. With `repeats`, its rows are meant to share times."""
    parts = _read_sheets(file, choice, query, repeats)
    origins = _origins([part for _, part in parts])
    pieces: dict[str, list[Readings]] = {name: [] for name in choice}
    row_times = {}
    for (name, part), origin in zip(parts, origins):
        shift = origin - min(origins)
        pieces[name].append(part.readings._replace(time=part.readings.time + shift))
        row_times[part.series.sheet] = part.times.seconds[~np.isnan(part.times.seconds)] + shift
    signals = {name: _in_file_order(own) for name, own in pieces.items()}
    if identities := signals.get(_IDENTITY):
        numbers = np.unique(identities.value, return_inverse=True)[1]
        signals[_IDENTITY] = identities._replace(value=numbers)
    if repeats:
        _check_order(_in_file_order(list(signals.values())))
    else:  # each series has its own order, since a file may hold one after another
        for readings in signals.values():
            _check_order(readings)
            _note_repeats(file, readings)
    notes = [note for sheet in file.sheets for note in sheet.notes] + file.line_notes.notes()
    clocks = {(part.series.sheet, part.times.column.position) for _, part in parts}
    return Table(signals, np.concatenate(list(row_times.values())),
                 [_columns_used(parts), *dict.fromkeys(notes)], min(origins),
                 len(clocks) > len(row_times))
