"""Read the signals of one CSV file, or of several that share a clock."""

from __future__ import annotations

import json
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.csv.names import find_time, select, title
from carfollow_ros.recording.csv.sheet import Cells, Series, Sheet
from carfollow_ros.recording.csv.times import fraction_of, read_times
from carfollow_ros.recording.csv.values import Parser, scale
from carfollow_ros.recording.signals import LABELS, Query, Recording, Signal
from carfollow_ros.recording.units import key

_IN_FEET = ('v_Vel', 'Space_Headway')  # NGSIM's headings, which do not say so


class Table(NamedTuple):
    """Each row's time and, for each signal, the rows that have a value and those values in SI."""

    time: np.ndarray
    cells: dict[str, tuple[np.ndarray, np.ndarray]]
    notes: list[str]
    origin: float  # s on the file's clock at which `time` is zero


def _open(path: Path, query: Query) -> Sheet:
    names = [query.time_column, *(source.topic for source in query.sources.values())]
    return Sheet(path, list(filter(None, names)))


def _values(name: str, series: Series, cells: Cells, rows: np.ndarray,
            query: Query) -> tuple[np.ndarray, np.ndarray]:
    text, rows = cells.columns[series.position], cells.rows_of(series, rows)
    if name == 'objects.identity':  # which may be text, and gets a number
        numbers: dict[str, int] = {}
        return rows, np.array([numbers.setdefault(text[row].strip(), len(numbers))
                               for row in rows], dtype=float)
    parser = Parser(series, query)
    rows, values = parser.numbers(rows, text, cells.lines)
    units = list(parser.units)
    if not (units or series.words):  # the file's name stands in for the heading, but may say more
        units = [unit.rstrip('?') + '?' for unit in parse(series.sheet.path.stem).units]
    if series.heading in _IN_FEET and not (units or query.unit_option(name)[1]):
        series.sheet.notes.append(f'Warning: NGSIM gives {series.heading} in feet, but it is taken '
                                  'as SI. If so, give --speed-unit ft/s --range-unit ft.')
    return rows, values * scale(name, series.heading, units, query)


def _check_order(time: np.ndarray, rows: np.ndarray, cells: Cells, clock: Series) -> None:
    if len(back := rows[1:][np.diff(time[rows]) < 0]):
        raise InputError(f'line {cells.lines[back[0]]}: time goes back, to '
                         f'{cells.columns[clock.position][back[0]].strip()}; sort the rows by '
                         'time, or split the file there')


def _table(sheet: Sheet, chosen: dict[str, Series], query: Query, repeats: bool) -> Table:
    clock = find_time(sheet, query.time_column)
    used = [clock, *chosen.values()]
    cars = [c for c in sheet.columns if key(c.heading) == 'vehicleid' and not repeats]
    cells = sheet.read([c.position for c in (*used, fraction_of(clock), *cars) if c] + sheet.labels)
    time, origin = read_times(clock, cells, used, query)
    rows = np.flatnonzero(~np.isnan(time))
    if overlong := [row for row in cells.overlong if not np.isnan(time[row])]:
        raise InputError(f'line {cells.lines[overlong[0]]} has more cells than the header; give '
                         'every column a heading or, if commas are decimal marks or thousands '
                         'separators, use semicolons')
    for car in cars:
        if len({cells.columns[car.position][row].strip() for row in rows} - {''}) > 1:
            raise InputError(f'column {car.heading!r} has several vehicles; keep the rows of one')
    found = {name: _values(name, series, cells, rows, query) for name, series in chosen.items()}
    # Each series has its own order, since a file may hold one after another.
    for own in [rows] if repeats else [own for own, _ in found.values()]:
        _check_order(time, own, cells, clock)
    repeated = max((count for own, _ in found.values()
                    if (count := int(np.sum(np.diff(time[own]) == 0))) > 0.1 * len(own)), default=0)
    if repeated and not repeats:
        sheet.notes.append(f'Warning: {repeated} rows repeat a time, and only the last value at '
                           'each time counts. Were decimals lost when the file was saved?')
    names = ', '.join(f'{name}: {s.heading}' for name, s in {'time': clock, **chosen}.items())
    return Table(time[rows], {name: (np.searchsorted(rows, own), values)
                              for name, (own, values) in found.items()},
                 [f'Columns used: {names}.', *dict.fromkeys(sheet.notes)], origin)


def read_table(path: Path, query: Query) -> Table:
    """Read the requested columns of a file whose rows are meant to share times."""
    sheet = _open(path, query)
    return _table(sheet, select([sheet], query), query, repeats=True)


def _own_parameters(sheet: Sheet) -> dict[str, Any] | None:
    """Return the parameters of a run's trace.csv, from the metrics.json beside it."""
    if not sheet.is_trace:
        return None
    try:
        summary = json.loads(sheet.path.with_name('metrics.json').read_text())
        return dict(summary['controller']) if summary.get('loop') != 'open' else None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _check_overlap(signals: dict[str, Signal], chosen: dict[str, Series]) -> None:
    spans = {name: signal.time[[0, -1]] for name, signal in signals.items() if len(signal.time)}
    for early in spans:
        for late in spans:
            if spans[early][1] < spans[late][0] and chosen[early].sheet is not chosen[late].sheet:
                raise InputError(
                    f'the {LABELS[early]} in {title(chosen[early], True)} ends before the '
                    f'{LABELS[late]} in {title(chosen[late], True)} begins; give files of one '
                    'drive, with their times on one clock')


def read_csv(paths: list[Path], query: Query) -> Recording:
    """Read the requested signals from whichever of the files has each."""
    several, sheets, notes = len(paths) > 1, [], []
    for path in paths:
        try:
            sheets.append(_open(path, query))
        except InputError as error:
            # An export of every topic has files of images, or of no message at all.
            if not several or path in query.joined:
                raise InputError(f'{path.name}: ' * several + str(error)) from None
            notes.append(f'Warning: {path.name} is unused, as it {error}.')
    chosen, tables = select(sheets, query), []
    for sheet in sheets:
        if own := {name: series for name, series in chosen.items() if series.sheet is sheet}:
            with within(sheet.path.name) if several else nullcontext():
                tables.append(_table(sheet, own, query, repeats=False))
            notes += [f'{sheet.path.name}: ' * several + note for note in tables[-1].notes]
        elif query.joined:
            notes.append(f'Warning: {sheet.path.name} is unused; name the signal that it holds.')
    origin, signals = min((table.origin for table in tables), default=0.0), {}
    for table in tables:
        for name, (rows, value) in table.cells.items():
            if name == 'lead_range':
                value[value >= query.no_lead_above] = np.inf
            signals[name] = Signal(table.time[rows] + (table.origin - origin), value)
    _check_overlap(signals, chosen)
    return Recording(signals, notes, None if several else _own_parameters(sheets[0]))
