"""The commands of an earlier replay, which a new one must give again."""

from __future__ import annotations

import json
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.analysis.difference import (
    BASELINE,
    compared_steps,
    difference_from,
    first_divergence,
)
from carfollow_ros.analysis.result import Result
from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.simulation.timetable import TOLERANCE
from carfollow_ros.wiring.inputs.mapping import Input

_COMMANDS = Query({'command': Input()}, ('command',))
_DEFAULT_TOLERANCE = 1e-6  # m/s²


def _summary(path: Path) -> dict[str, Any]:
    """Return the metrics.json of a replay's result; nothing for any other baseline."""
    metrics = path / 'metrics.json' if path.is_dir() else path.with_name('metrics.json')
    try:
        return dict(json.loads(metrics.read_text()))
    except (OSError, ValueError, TypeError):
        return {}


class Baseline:
    """A result folder, a trace or a bag. `start` and `end` (s) are the replay's window."""

    def __init__(self, path: Path, tolerance: float | None, start: float, end: float) -> None:
        self.tolerance = _DEFAULT_TOLERANCE if tolerance is None else tolerance
        self._is_cut_short = end < inf
        summary = _summary(path)
        self._loop = summary.get('loop')
        with within('--baseline'):
            time, command = read_recording(path, _COMMANDS).signals['command']
            first = summary.get('start')  # s of the drive
            if isinstance(first, float) and start > first:
                keep = first + time >= start - TOLERANCE
                if not keep.any():
                    raise InputError(f'{path} ends before the start at {start:g} s; start earlier')
                time, command = time[keep] - time[keep][0], command[keep]
        self._commands = TimeHistory(time, command)

    def judge(self, result: Result) -> None:
        """Note where a result first leaves it, and by how much at most. Both begin together."""
        trace = result.trace
        since_start = trace['time'] - trace['time'][0]
        time, command = self._commands
        if self._is_cut_short:
            keep = time <= since_start[-1] + TOLERANCE
            time, command = time[keep], command[keep]
        result.divergence = first_divergence(trace, time, command, self.tolerance)
        if result.divergence and self._loop not in (None, result.loop):
            result.notes.append(Caution(f'the baseline is of {self._loop} loop, and this replay '
                                        'is not; give both the same options.'))
            result.divergence += f'; the baseline is of {self._loop} loop'
        result.difference = difference_from(BASELINE, trace, self._at_steps(result))

    def _at_steps(self, result: Result) -> np.ndarray:
        time = result.trace['time']
        begins = time[compared_steps(result.trace, len(self._commands.time))][0]
        return self._commands.in_force(time - begins, TOLERANCE)
