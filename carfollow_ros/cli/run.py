"""`carfollow run`, `list` and `show`."""

from __future__ import annotations

import importlib
import json
from argparse import Namespace
from dataclasses import replace
from pathlib import Path

from carfollow_ros.cli.entry import BAD_INPUT, NO_ROS
from carfollow_ros.cli.law_option import chosen_class
from carfollow_ros.cli.options import assignments, names_class, storage
from carfollow_ros.errors import InputError
from carfollow_ros.files.text import read_text
from carfollow_ros.files.yaml_file import MAX_BYTES, load_yaml
from carfollow_ros.interrupts import INTERRUPTED, StopRequest
from carfollow_ros.jobs import batch, results_folder, supervisor
from carfollow_ros.jobs.session import Session, car_prefixes, input_files
from carfollow_ros.jobs.sweep import shipped_sweeps
from carfollow_ros.jobs.vehicle_choice import VehicleChoice
from carfollow_ros.report.terminal import say
from carfollow_ros.scenario import library
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.engine import DirectEngine, Engine
from carfollow_ros.simulation.own_law import OwnLaw, engine_for

_MANY_NODES = 12


def list_scenarios(_: Namespace) -> int:
    """Print the shipped scenarios by suite."""
    for suite, paths in library.suites().items():
        print(f'{suite} (suite)')
        for path in paths:
            print(f'  {path.stem:26} {library.load(path).title}')
    print('sweeps, for `carfollow sweep`')
    for name, path in shipped_sweeps().items():
        print(f'  {name:26} {load_yaml(path)["title"]}')
    return 0


def show(options: Namespace) -> int:
    """Print the YAML of a scenario or a shipped sweep."""
    if sweep := shipped_sweeps().get(options.scenario):
        paths = [sweep]
    elif len(paths := library.find(options.scenario)) > 1:
        raise InputError(f'{options.scenario} is a suite; name one scenario, as {paths[0].stem}')
    else:
        library.load(paths[0])
    print(read_text(paths[0], MAX_BYTES), end='')
    return 0


def _use_ros(options: Namespace, nodes: int) -> bool:
    # With --params, a namespace also chooses among the sections of a file.
    needed = options.realtime or options.network or (options.namespace and not options.params)
    if names_class(options):
        if needed or options.engine == 'ros':
            raise InputError(f'--law {options.law} runs in-process; drop --engine ros, --realtime, '
                             '--namespace and --network, or let a node of yours drive '
                             'carfollow_plant')
        return False
    if options.engine == 'direct':
        if needed:
            raise InputError('--realtime, --namespace and --network are for the nodes; '
                             'drop them or --engine direct')
        return False
    if nodes > _MANY_NODES and not (options.engine or needed):
        say(f'{nodes} cars are many for one node each, so this runs in-process.')
        return False
    try:
        importlib.import_module('carfollow_ros.nodes.plant.node')
        return True
    except ImportError as error:
        problem = str(error).splitlines()[0]
    if options.engine == 'ros' or needed:
        raise InputError(f'the ros engine cannot run ({problem}); {NO_ROS}')
    say(f'No ROS 2 here ({problem}), so this runs in-process.')
    return False


def _over_dds(session: Session, scenarios: list[Scenario], out: Path, stop: StopRequest,
              as_json: bool) -> int:
    processes = replace(session, out=str(out)).processes(scenarios)
    processes[0].arguments.insert(0, '--no-summary')
    status = supervisor.supervise(processes, out, session.network, stop)
    if status == BAD_INPUT:  # the plant has said why
        return status
    if (out / 'report.html').exists():
        return batch.announce(json.loads((out / 'metrics.json').read_text()), out, stop, as_json)
    say(f'The plant ended before its report; the trace so far is in {out}')
    return INTERRUPTED if stop else 1


def _beside_ours(session: Session, law: OwnLaw) -> list[tuple[Scenario, Engine]]:
    """Return each scenario for the class, and then for the laws that it is compared with."""
    runs: list[tuple[Scenario, Engine]] = []
    for path in (path for word in session.scenarios for path in library.find(word)):
        alone = replace(session, scenarios=[str(path.absolute())], compare=False)
        scenario, = alone.load()
        runs.append((scenario, engine_for(law)))
        for ours in scenario.compare or ('road',):
            other = replace(alone, assignments=[*session.assignments, f'law={ours}'])
            runs.append((other.load()[0], DirectEngine()))
    return runs


def run(options: Namespace) -> int:
    """Run scenarios and report on them."""
    session = Session(options.scenarios, assignments(options), options.compare, options.out,
                      options.realtime, options.namespace, options.network, storage(options),
                      VehicleChoice(options.params, options.own_vehicle, options.namespace))
    scenarios = session.load()
    batch.check_storage(session.storage)
    use_ros = _use_ros(options, len(car_prefixes(scenarios)))
    law = chosen_class(options)
    if law and options.compare:
        runs = _beside_ours(session, law)
    else:
        runs = [(scenario, engine_for(law)) for scenario in scenarios]
    stop = StopRequest()
    inputs = [*input_files(options.scenarios, scenarios), *session.vehicle.files]
    out = results_folder.prepare(options.out, [*inputs, *(law.files if law else ())])
    if use_ros:
        return _over_dds(session, scenarios, out, stop, options.json)
    results = batch.run_each(runs, out, stop, session.storage)
    metrics = batch.write_report(results, out, several=len(runs) > 1)
    return batch.announce(metrics, out, stop, options.json)
