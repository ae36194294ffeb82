"""`carfollow run`, `list` and `show`."""

from __future__ import annotations

import importlib
import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

from carfollow_ros.cli.entry import BAD_INPUT, NO_ROS
from carfollow_ros.cli.options import assignments
from carfollow_ros.errors import InputError
from carfollow_ros.files.text import read_text
from carfollow_ros.files.yaml_file import MAX_BYTES
from carfollow_ros.jobs import batch, output, supervisor
from carfollow_ros.jobs.session import Session
from carfollow_ros.report.terminal import say, summary_text
from carfollow_ros.scenario import library
from carfollow_ros.signals import INTERRUPTED, StopRequest
from carfollow_ros.simulation.engine import DirectEngine


def list_scenarios(_: Namespace) -> int:
    """Print the shipped scenarios by suite."""
    for suite, paths in library.suites().items():
        print(f'{suite} (suite)')
        for path in paths:
            print(f'  {path.stem:26} {library.load(path).title}')
    return 0


def show(options: Namespace) -> int:
    """Print a scenario's YAML."""
    paths = library.find(options.scenario)
    if len(paths) > 1:
        raise InputError(f'{options.scenario} is a suite; name one scenario, as {paths[0].stem}')
    library.load(paths[0])
    print(read_text(paths[0], MAX_BYTES), end='')
    return 0


def _use_ros(options: Namespace) -> bool:
    needed = options.realtime or options.namespace or options.network
    if options.engine == 'direct':
        if needed:
            raise InputError('--realtime, --namespace and --network are for the nodes; '
                             'drop them or --engine direct')
        return False
    try:
        importlib.import_module('carfollow_ros.nodes.plant')
        return True
    except ImportError as error:
        problem = str(error).splitlines()[0]
    if options.engine == 'ros' or needed:
        raise InputError(f'the ros engine cannot run ({problem}); {NO_ROS}')
    say(f'No ROS 2 here ({problem}), so this runs in-process.')
    return False


def _over_dds(session: Session, out: Path, stop: StopRequest) -> tuple[int, list[Any]]:
    processes = replace(session, out=str(out)).processes()
    processes[0].arguments.insert(0, '--no-summary')
    status = supervisor.supervise(processes, session.network, stop)
    if (out / 'report.html').exists():
        found = json.loads((out / 'metrics.json').read_text())
        return status, found if isinstance(found, list) else [found]
    say(f'The plant ended before its report; the trace so far is in {out}')
    return status, []


def run(options: Namespace) -> int:
    """Run scenarios and report on them."""
    session = Session(options.scenarios, assignments(options), options.compare, options.out,
                      options.realtime, options.namespace, options.network)
    scenarios = session.load()
    use_ros, several = _use_ros(options), len(scenarios) > 1
    stop, out = StopRequest(), output.prepare(options.out)
    if use_ros:
        status, summaries = _over_dds(session, out, stop)
        if not summaries:
            return INTERRUPTED if stop else BAD_INPUT if status == BAD_INPUT else 1
    else:
        results = batch.run_all(scenarios, DirectEngine(), out, stop)
        summaries = batch.write_report(results, out, several)
    if options.json:
        print(output.to_json(summaries if several else summaries[0]), end='')
    else:
        print(f'{summary_text(summaries)}\nReport: {out / "report.html"}')
    return batch.exit_status(summaries, stop)
