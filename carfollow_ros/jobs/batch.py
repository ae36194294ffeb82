"""Run courses on an engine and leave their traces, bags, metrics and report."""

from __future__ import annotations

import contextlib
import importlib
import itertools
import threading
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.result import Result, law_label
from carfollow_ros.files.writing import write_whole
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs.results_folder import to_json, unused
from carfollow_ros.report.terminal import progress, say, summary_text
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.course import Course
from carfollow_ros.simulation.engine import Engine, Stopped, drive
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import TraceFile

_FLUSH_PERIOD = 0.2  # s of wall time; the most of a trace that a kill can cost
_SIDE_BY_SIDE = 4  # our three laws, and a class of the user's


def check_storage(storage: str | None) -> None:
    """Fail before a run, not after it, if its bag cannot be written."""
    if storage:
        importlib.import_module('carfollow_ros.recording.bags.writer')


def preload_report() -> None:
    """Load the report's libraries in the time that the nodes spend waiting for each other."""
    def load() -> None:
        with contextlib.suppress(Exception):  # `write_report` meets it again, and reports it
            importlib.import_module('carfollow_ros.report.runs')

    threading.Thread(target=load).start()


def run_course(course: Course, engine: Engine, folder: Path, stop: StopRequest | None,
               storage: str | None = None) -> Result:
    """Drive a course, writing its trace as it goes, and then its bag if a storage is named."""
    names = ['trace.csv', *(f'trace-{p.strip("/")}.csv' for p in course.prefixes[1:])]
    files = [TraceFile(folder / name, trace) for name, trace in zip(names, course.traces)]
    due = time.monotonic() + _FLUSH_PERIOD

    def watch() -> None:
        nonlocal due
        if stop:
            raise Stopped('interrupted')
        if time.monotonic() > due:
            for file in files:
                file.flush()
            bar.update(course.step - bar.n)
            due = time.monotonic() + _FLUSH_PERIOD

    with progress(course.steps, course.name, 'step') as bar:
        result = drive(course, engine, watch)
    for file in files:
        file.flush()
    if storage:
        from carfollow_ros.recording.bags.writer import write_bag

        cars = list(zip(course.prefixes, result.traces))
        if result.foreign:
            write_bag(folder / 'bag', storage, cars, result.foreign.given, result.law)
        else:  # the parameters mark a bag whose one car obeyed this controller
            obeyed = result.loop != 'open' and len(cars) == 1
            write_bag(folder / 'bag', storage, cars, result.controller if obeyed else None)
    return result


def run_all(scenarios: Sequence[Scenario], engine: Engine, out: Path, stop: StopRequest,
            storage: str | None) -> list[Result]:
    """Run every scenario on one engine."""
    return run_each([(scenario, engine) for scenario in scenarios], out, stop, storage)


def run_each(runs: Sequence[tuple[Scenario, Engine]], out: Path, stop: StopRequest,
             storage: str | None) -> list[Result]:
    """Run one after another, until one is cut short. Several get a folder each under runs/."""
    results, several = [], len(runs) > 1
    said: set[str] = set()
    for index, (scenario, engine) in enumerate(runs, 1):
        law = law_label(scenario.cars()[0].controller, engine.foreign)
        say(f'[{index}/{len(runs)}] {scenario.name}, law {law}, engine {engine.name}')
        for warning in scenario.warnings:
            say(warning)
        folder = unused(out / 'runs' / f'{scenario.name}-{law}') if several else out
        results.append(run_course(World(scenario), engine, folder, stop, storage))
        for note in engine.foreign.notes if engine.foreign else ():
            if note not in said:
                say(note)
                said.add(note)
        if several:
            write_whole(folder / 'metrics.json', to_json(results[-1].summary()))
        if results[-1].stopped:
            break
    return results


def write_report(results: Sequence[Result], out: Path, several: bool = False) -> Any:
    """Write metrics.json and the page. Return the former: a list if several runs were asked for."""
    from carfollow_ros.report.runs import report  # matplotlib takes half a second to load

    summaries = [result.summary() for result in results]
    metrics = summaries if several else summaries[0]
    write_whole(out / 'metrics.json', to_json(metrics))
    if several:
        say('Drawing the report')
    groups = []
    for _, same in itertools.groupby(results, lambda result: (result.name, result.title)):
        while group := list(itertools.islice(same, _SIDE_BY_SIDE)):
            groups.append(group)
    write_whole(out / 'report.html', report(groups))
    return metrics


def announce(metrics: Any, out: Path, stop: StopRequest, json: bool = False,
             quiet: bool = False) -> int:
    """Print the result. Return 0 if all passed, 130 if a signal cut a run short, and else 1."""
    runs: list[Mapping[str, Any]] = metrics if isinstance(metrics, list) else [metrics]
    if json:
        print(to_json(metrics), end='')
    elif not quiet:
        print(f'{summary_text(runs)}\nReport: {out / "report.html"}')
    if stop and not all(run['complete'] for run in runs):
        return INTERRUPTED
    return int(not all(run['passed'] for run in runs))
