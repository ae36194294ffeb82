"""The `carfollow_plant` executable."""

from __future__ import annotations

import argparse
from math import inf

from carfollow_ros.cli import options as shared
from carfollow_ros.cli.entry import run_node
from carfollow_ros.interrupts import StopRequest


def _run(options: argparse.Namespace, ros_arguments: list[str], stop: StopRequest) -> int:
    from carfollow_ros.jobs import batch, folder_lock, results_folder, session
    from carfollow_ros.jobs.vehicle_choice import VehicleChoice
    from carfollow_ros.nodes.plant.node import Pace, ros_engine

    shared.refuse_class(options, 'the plant is driven by a node')
    vehicle = VehicleChoice(options.params, options.own_vehicle, options.namespace)
    scenarios = session.Session(options.scenarios, shared.assignments(options), options.compare,
                                vehicle=vehicle).load()
    batch.check_storage(storage := shared.storage(options))
    folder_lock.check_free(options.out)
    pace = Pace(options.lockstep, speed=inf if options.lockstep else 1.0)
    with ros_engine(options.namespace, options.network, ros_arguments, pace, stop,
                    options.keep_parameters) as engine:
        out = results_folder.prepare(
            options.out, [*session.input_files(options.scenarios, scenarios), *vehicle.files])
        if pace.lockstep:  # in real time it would delay the first steps
            batch.preload_report()
        engine.meet(scenarios[0])
        results = batch.run_all(scenarios, engine, out, stop, storage)
    metrics = batch.write_report(results, out, several=len(scenarios) > 1)
    return batch.announce(metrics, out, stop, quiet=options.no_summary)


def main() -> int:
    """Run scenarios against a controller node."""
    parser = argparse.ArgumentParser(
        prog='carfollow_plant',
        description='Simulate the car for a controller node, by default in /carfollow_sim.')
    shared.add_simulation(parser)
    shared.add_common(parser, json=False)
    parser.add_argument('--lockstep', action='store_true',
                        help='step with a controller that has trigger:=lockstep, not in real time')
    parser.add_argument('--keep-parameters', action='store_true',
                        help="leave the controller its own parameters, not the scenario's")
    parser.add_argument('--no-summary', action='store_true', help='print no table at the end')
    return run_node(parser, _run)
