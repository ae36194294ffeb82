"""Run scenarios on an engine and leave their traces, metrics and report."""

from __future__ import annotations

import itertools
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from carfollow_ros.analysis.result import Result
from carfollow_ros.control.parameters import resolve
from carfollow_ros.jobs.output import to_json, unused
from carfollow_ros.report.terminal import progress, say
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.signals import INTERRUPTED, StopRequest
from carfollow_ros.simulation.engine import Engine, Stopped, drive
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import TraceFile

_FLUSH_PERIOD = 0.2  # s of wall time; the most of a trace that a kill can cost
MAX_SIDE_BY_SIDE = 3


def _run(scenario: Scenario, engine: Engine, folder: Path, stop: StopRequest) -> Result:
    world = World(scenario)
    files = [TraceFile(folder / 'trace.csv', world.traces[0])]
    flushed = time.monotonic()

    def flush() -> None:
        for file in files:
            file.flush()
        bar.update(world.step - bar.n)

    def watch() -> None:
        nonlocal flushed
        if stop:
            raise Stopped('interrupted')
        if time.monotonic() - flushed > _FLUSH_PERIOD:
            flush()
            flushed = time.monotonic()

    with progress(scenario.steps, scenario.name, 'step') as bar:
        result = drive(world, engine, watch)
        flush()
    return result


def run_all(scenarios: Sequence[Scenario], engine: Engine, out: Path,
            stop: StopRequest) -> list[Result]:
    """Run one after another, until one is cut short. Several get a folder each under runs/."""
    results = []
    for index, scenario in enumerate(scenarios, 1):
        law = resolve(scenario.controller_values()).law
        say(f'[{index}/{len(scenarios)}] {scenario.name}, law {law}, engine {engine.name}')
        folder = out if len(scenarios) == 1 else unused(out / 'runs' / f'{scenario.name}-{law}')
        results.append(_run(scenario, engine, folder, stop))
        (folder / 'metrics.json').write_text(to_json(results[-1].summary()))
        if results[-1].stopped:
            break
    return results


def write_report(results: Sequence[Result], out: Path, several: bool) -> list[dict[str, Any]]:
    """Write the page, and the list of metrics where several runs were asked for."""
    from carfollow_ros.report.runs import report  # matplotlib takes half a second to load

    summaries = [result.summary() for result in results]
    if several:
        (out / 'metrics.json').write_text(to_json(summaries))
        say('Drawing the report')
    groups = []
    for _, same in itertools.groupby(results, lambda result: (result.name, result.title)):
        while group := list(itertools.islice(same, MAX_SIDE_BY_SIDE)):
            groups.append(group)
    (out / 'report.html').write_bytes(report(groups))
    return summaries


def exit_status(summaries: Sequence[Mapping[str, Any]], stop: StopRequest) -> int:
    """Return 0 if every run passed, 130 if a signal cut one short, and otherwise 1."""
    if stop and not all(summary['complete'] for summary in summaries):
        return INTERRUPTED
    return int(not all(summary['passed'] for summary in summaries))
