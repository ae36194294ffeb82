"""The time series of one car. Every source of a run yields this type."""

from __future__ import annotations

import os
from array import array
from collections.abc import Iterator, Sequence
from math import isnan, nan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.control.command import Command, Detection, Terms
from carfollow_ros.files.shipped import version
from carfollow_ros.files.writing import write_whole, writing

FORMAT = 1  # of trace.csv and metrics.json


def provenance() -> dict[str, int | str]:
    """Return the first keys of every metrics.json."""
    return {'format': FORMAT, 'version': version()}


class Reading(NamedTuple):
    """The samples that reach a controller in one step; `None` where there is none."""

    lead_range: float | None
    lead_range_rate: float | None
    ego_speed: float | None


ROW = Detection._fields  # of one object in a flat list; NaN is unknown


def detections_in(rows: Sequence[float]) -> list[Detection]:
    """Return the detections of a flat list."""
    return [Detection(x, y, *(None if isnan(value) else value for value in rest))
            for x, y, *rest in zip(*[map(float, rows)] * len(ROW))]


class TrafficSample(NamedTuple):
    """What `step_objects` gets beside the speed, flat as on the wire; `None` is no sample."""

    objects: Sequence[float] | None  # one `ROW` after another
    yaw_rate: float | None
    path: Sequence[float] | None  # x, y, x, y and so on

    def detections(self) -> list[Detection] | None:
        """Return the objects as the controller takes them."""
        return None if self.objects is None else detections_in(self.objects)

    def points(self) -> list[tuple[float, float]] | None:
        """Return the path as (x, y) points."""
        if self.path is None:
            return None
        numbers = iter(self.path)
        return list(zip(numbers, numbers))  # which takes an x, and then its y


class State(NamedTuple):
    """The truth about one car, in SI units."""

    gap: float  # +inf with no lead
    speed: float
    acceleration: float
    lead_speed: float  # NaN with no lead
    torque: float = nan  # physical model only
    position: float = nan


class Window(NamedTuple):
    """A stretch of time that a plot shades, such as a ghost."""

    kind: str
    start: float
    end: float


NOT_RECORDED = 'not recorded'  # the kind of a hole in a recording
COLUMNS = ('time', *State._fields, *Reading._fields, 'command', 'takeover', *Terms._fields)
_FIRST_READING = COLUMNS.index('lead_range')


def _line_format(absent: int) -> str:
    """What a replay needs keeps every digit; the rest gets ten, which is much faster to write."""
    cells = ['%r' if name in ('time', 'command', *Reading._fields) else '%.10g' for name in COLUMNS]
    for bit in range(len(Reading._fields)):
        if absent >> bit & 1:
            cells[_FIRST_READING + bit] = '%.0s'
    return ','.join(cells) + f'%s,%s,%s,{FORMAT}\n'


def _quoted(text: str) -> str:
    """Make one cell on one line, whether a reader splits at commas or at semicolons."""
    line = ' '.join(text.split())
    if line.startswith(('=', '+', '-', '@')):  # a spreadsheet would take it for a formula
        line = f"'{line}"
    return text and '"' + line.replace('"', '""') + '"'


_LINES = [_line_format(absent) for absent in range(2 ** len(Reading._fields))]


class Trace:
    """Rows of numbers in one flat array: an hour at 50 Hz takes about 35 MB."""

    def __init__(self) -> None:
        self._values = array('d')
        self._absent = array('B')  # bit i: no sample of Reading field i, as opposed to a NaN one
        self.modes: list[str] = []
        self.reasons: list[str] = []
        self.traffic: list[TrafficSample] = []  # one for each step of a run with traffic
        # Of a replay: each quantity of the stack's own command, for every step that is to come.
        self.outputs: dict[str, np.ndarray] = {}
        self.signed_speed: np.ndarray | None = None  # the same, where `speed` is cut off at zero

    def __len__(self) -> int:
        return len(self.modes)

    def append(self, time: float, state: State, reading: Reading, command: Command) -> None:
        """Add one step."""
        gap, rate, speed = reading
        self._values.extend((
            time, *state, nan if gap is None else gap, nan if rate is None else rate,
            nan if speed is None else speed, command.acceleration, command.takeover,
            *command.terms))
        self._absent.append((gap is None) | (rate is None) << 1 | (speed is None) << 2)
        self.modes.append(command.mode)
        self.reasons.append(command.reason)

    def __getitem__(self, column: str) -> np.ndarray:
        """Return a copy of one column."""
        return np.array(self._values[COLUMNS.index(column)::len(COLUMNS)])

    def sampled(self, column: str) -> np.ndarray:
        """Tell for each step whether an input had a sample, be it good or bad."""
        return np.array(self._absent, dtype=np.uint8) >> Reading._fields.index(column) & 1 == 0

    def row(self, index: int) -> list[float | None]:
        """Return one step in the order of `COLUMNS`, with `None` for an absent sample."""
        width = len(COLUMNS)
        values: list[float | None] = list(self._values[index * width:(index + 1) * width])
        for bit in range(len(Reading._fields)):
            if self._absent[index] >> bit & 1:
                values[_FIRST_READING + bit] = None
        return values

    def lines(self, first: int) -> Iterator[str]:
        """Give the steps from one on as lines of CSV."""
        width = len(COLUMNS)
        for index in range(first, len(self)):
            outputs = ''.join(f',{column[index]:.10g}' for column in self.outputs.values())
            yield _LINES[self._absent[index]] % (
                *self._values[index * width:(index + 1) * width], outputs,
                _quoted(self.reasons[index]), self.modes[index])


class TraceFile:
    """Writes a trace as it grows, so that even a killed process leaves the steps so far."""

    def __init__(self, path: Path, trace: Trace) -> None:
        self._path = path
        self._trace = trace
        self._written = 0
        outputs = [f'output_{quantity}' for quantity in trace.outputs]
        # A replay knows a trace by its last two headings, so new columns go before them.
        write_whole(path, ','.join((*COLUMNS, *outputs, 'reason', 'mode', 'format')) + '\n')

    def flush(self) -> None:
        """Append the new rows, or as many whole ones as the disk takes."""
        # Formatting is the slow part. A buffer that emptied during it would end inside a row.
        rows = ''.join(self._trace.lines(self._written)).encode()
        with writing(self._path):
            before = self._path.stat().st_size
            try:
                with self._path.open('ab') as file:
                    file.write(rows)
            except OSError:
                taken = self._path.stat().st_size - before
                os.truncate(self._path, before + rows.rfind(b'\n', 0, taken) + 1)
                raise
        self._written = len(self._trace)
