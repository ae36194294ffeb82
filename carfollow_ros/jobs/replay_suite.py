"""Replay many drives with the same options, each on its own, and rank them."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from os.path import expanduser
from pathlib import Path
from typing import Any, NamedTuple

from carfollow_ros.analysis.moments import moments, window_around
from carfollow_ros.analysis.result import Result
from carfollow_ros.errors import InputError
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs import batch
from carfollow_ros.jobs.pools import Pool
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.report.terminal import progress
from carfollow_ros.simulation.own_code.calls import LawError
from carfollow_ros.trace import provenance

RUNS = 'runs'  # the folder of each drive's own results
_COLLIDED, _MISSED, _DIVERGED, _NOT_REPLAYED, _PASSED = range(5)  # the worst first


class Outcome(NamedTuple):
    """What a worker sends back of one drive."""

    summary: dict[str, Any]
    rank: tuple[float, ...]  # the least is the worst
    window: tuple[float, float] | None = None  # s, around its worst moment


def _rank(result: Result, job: Replay) -> tuple[float, ...]:
    excess = max((limit.excess(result.metrics[metric]) for metric, limit, law in job.plan().expect
                  if law in (None, result.law)), default=0.0)
    if result.impact_speed is not None:
        return _COLLIDED, -result.impact_speed
    if excess:
        return _MISSED, -excess
    if result.divergence:
        return _DIVERGED, -result.difference.largest if result.difference else 0.0
    return _PASSED, -len(result.takeovers), result.metrics['min_command']


def _not_replayed(name: str, problem: str) -> Outcome:
    return Outcome({**provenance(), 'name': name, 'passed': False, 'complete': False,
                    'problems': [problem], 'checks': [], 'notes': []}, (_NOT_REPLAYED,))


def replay_drive(job: Replay, name: str, folder: Path, command_line: Sequence[str]) -> Outcome:
    """Replay one drive into a folder. A file that cannot be read fails alone."""
    try:
        course = job.prepare()
        folder.mkdir(parents=True)
        result = batch.run_course(course, job.engine, folder, None)
    except LawError as error:
        raise LawError(f'{error} (in {name})') from None
    except InputError as error:
        return _not_replayed(name, str(error).removeprefix(f'{job.file}: '))
    result.name = name
    result.command_line = command_line
    job.judge(result)
    summary = batch.write_report([result], folder)
    worst = moments(result)[:1]
    if worst:
        summary['worst_moment'] = {'time': worst[0].time, 'findings': worst[0].findings}
    return Outcome(summary, _rank(result, job),
                   window_around(result, worst[0].time) if worst else None)


def _accepted(folder: Path) -> dict[str, Path | None]:
    """Return the drives of an earlier suite, each with its results if it was replayed."""
    try:
        drives = json.loads((folder / 'metrics.json').read_text())
        return {drive['name']: folder / RUNS / drive['name'] if drive['complete'] else None
                for drive in drives}
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f'--baseline {folder} is no result of `replay --each`; name the folder '
                         'that one wrote to') from None


class ReplaySuite:
    """`job` has the options. `words` are those of them that a replay of one drive needs too."""

    def __init__(self, job: Replay, drives: Mapping[str, Path], words: Sequence[str]) -> None:
        self._job = job
        self._drives = drives
        self._words = words
        self._accepted = _accepted(Path(expanduser(job.baseline))) if job.baseline else {}
        self._outcomes: dict[str, Outcome] = {}
        self.new = [name for name in drives if job.baseline and not self._accepted.get(name)]
        self.gone = [name for name in self._accepted if name not in drives]
        if len(self.new) == len(drives):
            raise InputError(f'--baseline {job.baseline} has none of these drives, such as '
                             f'{self.new[0]}; name the results of the same folder')

    @property
    def inputs(self) -> list[Path]:
        """The drives, and their baselines."""
        return [*self._drives.values(), *filter(None, self._accepted.values())]

    def job_for(self, name: str) -> Replay:
        """Return the replay of one drive."""
        baseline = self._accepted.get(name)
        return replace(self._job, file=str(self._drives[name]), joined=[], notes=[],
                       baseline=str(baseline) if baseline else None,
                       tolerance=self._job.tolerance if baseline else None)

    def run(self, pool: Pool, out: Path, stop: StopRequest) -> None:
        """Replay the drives, until a signal comes."""
        tasks = ((name, partial(replay_drive, self.job_for(name), name, out / RUNS / name,
                                ['carfollow', 'replay', str(path), *self._words]))
                 for name, path in self._drives.items())
        with progress(len(self._drives), 'replay', 'drive') as bar:
            for name, outcome in pool.answers(tasks, stop):
                self._outcomes[name] = outcome
                bar.update()

    @property
    def is_finished(self) -> bool:
        """Every drive has had its turn."""
        return len(self._outcomes) == len(self._drives)

    def ranked(self) -> list[Outcome]:
        """Return every drive, the worst first."""
        outcomes = [self._outcomes.get(name) or _not_replayed(name, 'the suite ended before it')
                    for name in self._drives]
        for outcome in outcomes if self._job.baseline else ():
            outcome.summary['new'] = outcome.summary['name'] in self.new
        return sorted(outcomes, key=lambda outcome: outcome.rank)
