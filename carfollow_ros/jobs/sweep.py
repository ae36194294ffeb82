"""Run a sweep on a pool of workers, keeping a journal so that it can resume."""

from __future__ import annotations

import csv
import hashlib
import io
import json
import os
import shlex
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.metrics import METRICS
from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.writing import write_whole, writing
from carfollow_ros.files.yaml_file import dump_value, load_yaml
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs.pools import Pool
from carfollow_ros.jobs.rerun import rerun_options, set_words
from carfollow_ros.jobs.results_folder import claim, fingerprint, prepare
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.report.terminal import progress, say
from carfollow_ros.scenario import library
from carfollow_ros.scenario.emergencies import Emergencies, Staging, check_names
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.sweep import Sweep
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.scenario.vehicle_sweep import fitted, sweep_notes
from carfollow_ros.schema import build
from carfollow_ros.simulation import emergencies
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_code.calls import LawError
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import FORMAT, provenance

JOURNAL = 'journal.jsonl'
_BATCH = 4  # runs to a task at most: few enough to lose little, enough to keep the workers fed
_EMERGENCY_BATCH = 100  # the same for emergencies, which take milliseconds each

Outcome = dict[str, Any]


def shipped_sweeps() -> dict[str, Path]:
    """Return the sweeps that ship with the package."""
    return {path.stem: path for path in sorted(config_folder().glob('sweeps/*.yaml'))}


def run_batch(document: Any, path: Path, runs: Sequence[dict[str, Any]],
              settings: Emergencies | None = None, law: OwnLaw | None = None,
              vehicle: VehicleFile | None = None) -> list[Outcome]:
    """Simulate some runs. This is what a worker does, so only a `LawError` may escape it."""
    outcomes: list[Outcome] = []
    for overrides in runs:
        try:
            scenario = library.from_document(document, path, overrides, vehicle)
            if settings:
                outcomes.append(emergencies.judge(scenario, settings, law))
                continue
            result = drive(World(scenario), engine_for(law))
            outcomes.append({'passed': not result.problems, **result.metrics,
                             'collision': result.impact_speed is not None,
                             'impact_speed': result.impact_speed})
        except LawError as error:
            words = shlex.join(set_words(overrides))
            raise LawError(f'{error} (in the run with {words})') from None
        except Exception as error:
            outcomes.append({'passed': False, 'error': str(error) or type(error).__name__})
    return outcomes


def _cell(value: Any) -> Any:
    """Keep text from being taken for a formula by a spreadsheet."""
    if isinstance(value, (list, dict)):
        value = dump_value(value)
    if isinstance(value, str) and value.startswith(('=', '+', '-', '@', '\t', '\r')):
        return "'" + value
    return '' if value != value else value


class Campaign:
    """A sweep with its scenario, and the outcomes so far by row number."""

    def __init__(self, word: str, overrides: dict[str, Any], law: OwnLaw | None = None,
                 choice: VehicleChoice | None = None) -> None:
        self._law = law
        self._choice = choice or VehicleChoice()
        self._vehicle = vehicle = self._choice.read()
        known = shipped_sweeps()
        path = known.get(word) or Path(os.path.expanduser(word))
        if not (path.exists() or path.suffix):
            raise InputError(f'no sweep or file is called {shown(word)}; {suggest(word, known)}')
        with within(path):
            self.name, self.sweep = path.stem, build(Sweep, load_yaml(path))
            if vehicle:
                self.sweep = fitted(self.sweep, vehicle.updated(overrides))
            self._path, *more = library.find(self.sweep.scenario, path.absolute().parent)
            if more:
                raise InputError(f'scenario {shown(self.sweep.scenario)} is a suite; name one')
            given, varied = ({name.removeprefix('controller.') for name in names}
                             for names in (overrides, self.sweep.vary))
            if both := given & varied:
                raise InputError(f'varies {min(both)}, so it cannot be set too; drop one')
            if law and 'law' in varied:
                raise InputError('varies law, so --law cannot name a class; drop one')
            with within(self._path):
                self._document = load_yaml(self._path)
            self._fixed, self.rows = {**self.sweep.set, **overrides}, self.sweep.rows()
            self._staging = self._stage() if self.sweep.emergencies else None
            example = self._check()
        self.notes = list(example.loading_notes)
        if vehicle:
            self.notes += sweep_notes(self.sweep, vehicle, overrides)
        shipped = self._path.is_relative_to(config_folder())
        self._word = self._path.stem if shipped else str(self._path.absolute())
        self._options = rerun_options(self._choice, law)
        self.outcomes: dict[int, Outcome] = {}
        self._recordings = {file: fingerprint(file) for file in self._recording_files()}
        self._inputs = [path, self._path, *self._recordings, *self._choice.files,
                        *map(Path, law.files if law else ())]
        self._fingerprint = hashlib.sha256(repr((
            self._document, self._fixed, self.rows, *self._recordings.values(),
            *filter(None, [self.sweep.emergencies, law, vehicle]))).encode()).hexdigest()[:12]

    def _stage(self) -> Staging:
        check_names([*self._fixed, *self.sweep.vary])
        return Staging(self._scenario(self._fixed), self._vehicle)

    def _scenario(self, overrides: dict[str, Any]) -> Scenario:
        return library.from_document(self._document, self._path, overrides, self._vehicle)

    def _overrides(self, row: dict[str, Any]) -> dict[str, Any]:
        return {**self._fixed, **(self._staging.overrides(row) if self._staging else row)}

    def rerun(self, index: int) -> str:
        """Return the command that runs one row as a scenario."""
        words = set_words(self._overrides(self.rows[index]))
        return shlex.join(['carfollow', 'run', self._word, *self._options, *words])

    def _recording_files(self) -> list[Path]:
        names = [name for name in self.sweep.vary
                 if name in ('lead', 'lead.recording', 'lead.recording.file')]
        choices = {repr([row[name] for name in names]): row for row in self.rows}
        # Another varied value of the lead may be bad in one row, and must not hide the file.
        return list(dict.fromkeys(filter(None, (
            library.recording_of(self._document, self._path,
                                 {**self._fixed, **{name: row[name] for name in names}})
            for row in choices.values()))))

    def check_recordings(self) -> None:
        """Refuse the outcomes if a recording changed under them, as each run reads it anew."""
        for file, earlier in self._recordings.items():
            if fingerprint(file) != earlier:
                self._journal.unlink()
                raise InputError(f'{file} changed during the sweep, so its runs cannot be '
                                 'compared; run the sweep again')

    def _check(self) -> Scenario:
        """Return a run that can work. There may be none, as after a mistyped name."""
        problems = []
        for row in self.rows[::len(self.rows) // 50 + 1]:
            try:
                return self._scenario(self._overrides(row))
            except InputError as error:
                problems.append(error)
        raise problems[0]

    def open(self, out: str | None) -> Path:
        """Resume in the folder if it holds this sweep unfinished, and otherwise start afresh."""
        name = f'{self.name}-{self._law.name}' if self._law else self.name
        folder = claim(out or f'results/{name}-{self._fingerprint}')
        journal, head = folder / JOURNAL, {'format': FORMAT, 'sweep': self._fingerprint}
        entries = list(_entries(journal))
        if entries[:1] == [head]:
            self.outcomes = dict(entries[1:])
            say(f'Resuming: {len(self.outcomes)} of {len(self.rows)} runs are done')
        else:
            if entries:
                say('Starting again: the sweep, its scenario or another of its inputs has changed')
            prepare(str(folder), self._inputs)
            write_whole(journal, json.dumps(head))
        self._journal = journal
        return folder

    def run(self, pool: Pool, stop: StopRequest) -> None:
        """Do the remaining runs, until a signal comes."""
        todo = [index for index in range(len(self.rows)) if index not in self.outcomes]
        most = _EMERGENCY_BATCH if self._staging else _BATCH
        size = max(1, min(most, len(todo) // (8 * pool.size)))
        batches = (todo[start:start + size] for start in range(0, len(todo), size))
        tasks = ((batch, self._task(batch)) for batch in batches)
        with progress(len(todo), self.name, 'run') as bar:
            for batch, outcomes in pool.answers(tasks, stop):
                self._keep(dict(zip(batch, outcomes)))
                bar.update(len(batch))

    def _keep(self, outcomes: dict[int, Outcome]) -> None:
        self.outcomes.update(outcomes)
        with writing(self._journal), self._journal.open('a') as journal:
            for entry in outcomes.items():
                journal.write('\n' + json.dumps(entry))  # a torn line spoils no other

    def _task(self, batch: list[int]) -> Callable[[], list[Outcome]]:
        runs = [self._overrides(self.rows[index]) for index in batch]
        return partial(run_batch, self._document, self._path, runs, self.sweep.emergencies,
                       self._law, self._vehicle)

    def write_table(self, folder: Path) -> None:
        """Write results.csv."""
        columns = (emergencies.COLUMNS if self._staging
                   else ('passed', 'collision', 'impact_speed', *METRICS, 'error'))
        varied = [f'set.{name}' if name in columns else name for name in self.rows[0]]
        text = io.StringIO(newline='')
        table = csv.writer(text)
        table.writerow(map(_cell, ['run', *varied, *columns, 'rerun', 'format']))
        for index, outcome in sorted(self.outcomes.items()):
            table.writerow(map(_cell, [
                index, *self.rows[index].values(), *map(outcome.get, columns),
                self.rerun(index), FORMAT]))
        write_whole(folder / 'results.csv', text.getvalue())

    def close(self) -> None:
        """Call once every result is written. If no run remains, the journal has served."""
        if len(self.outcomes) == len(self.rows):
            self._journal.unlink()

    def summary(self) -> dict[str, Any]:
        """Count the outcomes."""
        def count(key: str) -> int:
            return sum(bool(outcome.get(key)) for outcome in self.outcomes.values())
        added = emergencies.tally(self.rows, self.outcomes) if self._staging else {}
        passed = count('passed') == len(self.rows) and added.get('avoidable') != 0
        label = {'law': self._law.name} if self._law else {}
        return {**provenance(), 'name': self.name, **label, 'runs': len(self.rows),
                'done': len(self.outcomes), 'complete': len(self.outcomes) == len(self.rows),
                'passed': passed, 'passes': count('passed'),
                'collisions': count('collision'), 'errors': count('error'), **added,
                **({'notes': self.notes} if self.notes else {})}


def _entries(journal: Path) -> Iterator[Any]:
    for line in journal.read_text(errors='replace').splitlines() if journal.is_file() else ():
        try:
            yield json.loads(line)
        except ValueError:  # cut off by a kill; that run is done again
            continue
