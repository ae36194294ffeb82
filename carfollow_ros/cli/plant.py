"""The `carfollow_plant` executable."""

from __future__ import annotations

import argparse
import os
import sys

from carfollow_ros.cli import options as shared
from carfollow_ros.cli.entry import guarded, split_ros_arguments
from carfollow_ros.signals import StopRequest


def _parse(arguments: list[str]) -> argparse.Namespace:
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
    return parser.parse_args(arguments)


def _run() -> int:
    stop = StopRequest()  # before anything slow loads
    own, ros_arguments = split_ros_arguments(sys.argv[1:])
    options = _parse(own)
    from carfollow_ros.jobs import batch, output, session
    from carfollow_ros.nodes.context import ros
    from carfollow_ros.nodes.plant import RosEngine
    from carfollow_ros.report.terminal import summary_text

    scenarios = session.Session(options.scenarios, shared.assignments(options),
                                options.compare).load()
    namespace = session.check_namespace(options.namespace or 'carfollow_sim')
    if not options.network:
        os.environ.update(session.confinement(os.environ.get('ROS_DISTRO', '')))
    with ros(ros_arguments) as executor:
        out = output.prepare(options.out)
        engine = RosEngine(executor, namespace, options.lockstep, options.keep_parameters, stop)
        results = batch.run_all(scenarios, engine, out, stop)
    summaries = batch.write_report(results, out, several=len(scenarios) > 1)
    if not options.no_summary:
        print(f'{summary_text(summaries)}\nReport: {out / "report.html"}')
    return batch.exit_status(summaries, stop)


def main() -> int:
    """Run scenarios against a controller node."""
    return guarded('carfollow_plant', _run)
