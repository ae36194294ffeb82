"""Read the signals of one CSV file, or of several that share a clock."""

from __future__ import annotations

import json
from contextlib import nullcontext
from itertools import permutations
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.control.parameters import LAWS
from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.csv.headings import parse
from carfollow_ros.recording.csv.names import find_time, select, title
from carfollow_ros.recording.csv.sheet import Cells, Series, Sheet
from carfollow_ros.recording.csv.times import fraction_of, read_times
from carfollow_ros.recording.csv.values import Parser, Samples, scale
from carfollow_ros.recording.query import Query, UnitInDoubt
from carfollow_ros.signals import SIGNALS
from carfollow_ros.units import key, spellings

_NGSIM = {'v_Vel': ['ft/s, as in NGSIM'], 'Space_Headway': ['ft, as in NGSIM']}
_SILENCE = 0.3  # s; empty cells for less than this are bridged by the tracker


class Table(NamedTuple):
    """Each row's time and, for each signal, the rows that have a value and those values in SI."""

    time: np.ndarray
    cells: dict[str, Samples]
    notes: list[str]
    origin: float  # s on the file's clock at which `time` is zero


def _values(name: str, series: Series, cells: Cells, rows: np.ndarray, query: Query) -> Samples:
    if name == 'objects.identity':  # which may be text, and gets a number
        text, rows = cells.columns[series.position], cells.rows_of(series, rows)
        return rows, np.unique([text[row].strip() for row in rows], return_inverse=True)[1]
    parser = Parser(series, query)
    rows, values = parser.numbers(cells, rows)
    if name == 'new_track':  # a flag, whatever a row of units calls it
        return rows, values
    units, (option, asked) = list(parser.units), query.unit_option(name)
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


def _note_silence(series: Series, time: np.ndarray, own: np.ndarray) -> None:
    """Warn of rows that go on without a range or objects: loggers write a clear road so."""
    edges = np.unique([np.nanmin(time), *time[own].tolist(), np.nanmax(time)])
    steps, rows_within = np.diff(edges), np.diff(np.searchsorted(np.unique(time), edges)) > 1
    longest = max(_SILENCE, 3 * TimeHistory(time[own], own).period)
    if len(silent := np.flatnonzero(rows_within & (steps > longest))) and not series.sheet.is_trace:
        series.sheet.notes.append(
            Caution(f'{series.heading} is empty for {steps[silent].sum():.1f} s in all, first '
                    f'after {edges[silent[0]]:.2f} s. An empty cell means no sample, as from a '
                    f'silent sensor. For a clear road, write inf in {series.heading}.'))


def read_table(sheet: Sheet, chosen: dict[str, Series], query: Query, repeats: bool) -> Table:
    """Read some series of one file. With `repeats`, its rows are meant to share times."""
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
        if len(back := own[1:][np.diff(time[own]) < 0]):
            raise InputError(f'line {cells.lines[back[0]]}: time goes back, to '
                             f'{cells.columns[clock.position][back[0]].strip()}; sort the rows by '
                             'time, or split the file there')
    for name in found.keys() & {'lead_range', 'objects.x'}:
        _note_silence(chosen[name], time, found[name][0])
    repeated = max((count for own, _ in found.values()
                    if (count := int(np.sum(np.diff(time[own]) == 0))) > 0.1 * len(own)), default=0)
    if repeated and not repeats:
        sheet.notes.append(Caution(
            f'{repeated} rows repeat a time, and only the last value at each time counts. Were '
            'decimals lost when the file was saved?'))
    names = ', '.join(f'{name}: {s.heading}' for name, s in {'time': clock, **chosen}.items())
    return Table(time[rows], {name: (np.searchsorted(rows, own), values)
                              for name, (own, values) in found.items()},
                 [f'Columns used: {names}.', *dict.fromkeys(sheet.notes)], origin)


def _take_parameters(recording: Recording, sheet: Sheet) -> None:
    """Give a run's trace.csv its parameters, from the metrics.json beside it."""
    try:
        summary = json.loads(sheet.path.with_name('metrics.json').read_text())
        values = dict(summary['controller'])
        if summary.get('law', 'road') not in LAWS:
            recording.foreign_parameters = values
        elif summary.get('loop') != 'open':
            recording.parameters = values
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return


def _check_overlap(signals: dict[str, TimeHistory], chosen: dict[str, Series]) -> None:
    spans = {name: signal.time[[0, -1]] for name, signal in signals.items() if len(signal.time)}
    for early, late in permutations(spans, 2):
        if spans[early][1] < spans[late][0] and chosen[early].sheet is not chosen[late].sheet:
            raise InputError(
                f'the {SIGNALS[early].label} in {title(chosen[early], True)} ends before the '
                f'{SIGNALS[late].label} in {title(chosen[late], True)} begins; give files of one '
                'drive, with their times on one clock')


def _of_file(path: Path, note: str) -> str:
    if isinstance(note, Caution):
        return type(note)(f'{path.name}: {note.text}')
    return f'{path.name}: {note}'


def read_csv(paths: list[Path], query: Query) -> Recording:
    """Read the requested signals from whichever of the files has each."""
    several = len(paths) > 1
    sheets = []
    notes: list[str] = []
    for path in paths:
        try:
            sheets.append(Sheet(path, query))
        except InputError as error:
            # An export of every topic has files of images, or of no message at all.
            if not several or path in query.joined:
                raise InputError(f'{path.name}: {error}' if several else str(error)) from None
            notes.append(Caution(f'{path.name} is unused, as it {error}.'))
    chosen, tables = select(sheets, query), []
    for sheet in sheets:
        if own := {name: series for name, series in chosen.items() if series.sheet is sheet}:
            with within(sheet.path.name) if several else nullcontext():
                tables.append(read_table(sheet, own, query, repeats=False))
            notes += [_of_file(sheet.path, note) if several else note for note in tables[-1].notes]
        elif query.joined:
            notes.append(Caution(f'{sheet.path.name} is unused; name the signal that it holds.'))
    origin, signals = min((table.origin for table in tables), default=0.0), {}
    for table in tables:
        for name, (rows, value) in table.cells.items():
            if name == 'lead_range':
                value[value >= query.no_lead_above] = np.inf
            signals[name] = TimeHistory(table.time[rows] + (table.origin - origin), value)
    _check_overlap(signals, chosen)
    recording = Recording(signals, notes)
    if sheets[0].is_trace and not several:
        _take_parameters(recording, sheets[0])
    return recording
