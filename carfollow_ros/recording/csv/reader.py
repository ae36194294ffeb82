"""Read the signals of one CSV file, or of several that share a clock."""

from __future__ import annotations

import json
from contextlib import nullcontext
from itertools import permutations
from pathlib import Path

import numpy as np

from carfollow_ros.control.parameters import LAWS
from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.csv.names import Choice, select, title
from carfollow_ros.recording.csv.sheet import CsvFile
from carfollow_ros.recording.csv.table import read_table
from carfollow_ros.recording.query import Query
from carfollow_ros.signals import SIGNALS


def _take_parameters(recording: Recording, trace: Path) -> None:
    """Give a run's trace.csv its parameters, from the metrics.json beside it."""
    try:
        summary = json.loads(trace.with_name('metrics.json').read_text())
        values = dict(summary['controller'])
        if summary.get('law', 'road') not in LAWS:
            recording.foreign_parameters = values
        elif summary.get('loop') != 'open':
            recording.parameters = values
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return


def _check_overlap(signals: dict[str, TimeHistory], choice: Choice, on_own_clocks: bool) -> None:
    """Refuse signals from two files, or on two columns of times, that never meet."""
    spans = {name: signal.time[[0, -1]] for name, signal in signals.items() if len(signal.time)}
    for early, late in permutations(spans, 2):
        first, second = choice[early][0], choice[late][0]
        is_apart = on_own_clocks or first.sheet.path != second.sheet.path
        if spans[early][1] < spans[late][0] and is_apart:
            raise InputError(
                f'the {SIGNALS[early].label} in {title(first, True)} ends before the '
                f'{SIGNALS[late].label} in {title(second, True)} begins; give files of one '
                'drive, with their times on one clock')


def _of_file(path: Path, note: str) -> str:
    if isinstance(note, Caution):
        return type(note)(f'{path.name}: {note.text}')
    return f'{path.name}: {note}'


def read_csv(paths: list[Path], query: Query) -> Recording:
    """Read the requested signals from whichever of the files has each."""
    several = len(paths) > 1
    files = []
    notes: list[str] = []
    for path in paths:
        try:
            files.append(CsvFile(path, query))
        except InputError as error:
            # An export of every topic has files of images, or of no message at all.
            if not several or path in query.joined:
                raise InputError(f'{path.name}: {error}' if several else str(error)) from None
            notes.append(Caution(f'{path.name} is unused, as it {error}.'))
    choice = select(files, query)
    tables = []
    for file in files:
        if own := {name: found for name, found in choice.items() if found[0].sheet in file.sheets}:
            with within(file.path.name) if several else nullcontext():
                tables.append(read_table(file, own, query, repeats=False))
            notes += [_of_file(file.path, note) if several else note for note in tables[-1].notes]
        elif query.joined:
            notes.append(Caution(f'{file.path.name} is unused; name the signal that it holds.'))
    origin = min((table.origin for table in tables), default=0.0)
    signals = {}
    for table in tables:
        for name, (_, time, value) in table.signals.items():
            if name == 'lead_range':
                value[value >= query.no_lead_above] = np.inf
            signals[name] = TimeHistory(time + (table.origin - origin), value)
    _check_overlap(signals, choice, any(table.has_several_clocks for table in tables))
    recording = Recording(signals, notes)
    if files[0].sheets[0].is_trace and not several:
        _take_parameters(recording, files[0].path)
    return recording
