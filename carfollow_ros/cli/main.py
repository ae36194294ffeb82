"""The `carfollow` executable: its commands and their options."""

from __future__ import annotations

import argparse
import importlib
from typing import Any

from carfollow_ros.cli import options as shared
from carfollow_ros.cli.entry import guarded
from carfollow_ros.control import builds
from carfollow_ros.files.shipped import version


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog='carfollow', description='Simulate and test a car-following controller.',
        epilog='Exit status: 0 done, 1 a collision, a missed expectation or a problem found, '
               '2 bad input.')
    parser.add_argument('--version', action='version',
                        version=f'carfollow_ros {version()} ({builds.description()})')
    commands = parser.add_subparsers(required=True, metavar='COMMAND')

    def command(name: str, handler: str, meaning: str) -> Any:
        sub = commands.add_parser(name, help=meaning, description=meaning)
        sub.set_defaults(handler=handler)
        return sub

    command('list', 'run.list_scenarios', 'list the shipped scenarios')
    command('show', 'run.show', "print a scenario's YAML, to copy and edit").add_argument(
        'scenario', metavar='SCENARIO')

    run = command('run', 'run.run', 'simulate scenarios and write a report')
    shared.add_simulation(run)
    shared.add_common(run)
    run.add_argument('--engine', choices=('ros', 'direct'),
                     help='ROS 2 nodes or in-process; default: ros where rclpy imports')
    run.add_argument('--realtime', action='store_true',
                     help='run the nodes at the pace of the wall clock, for watching')

    assess = command('assess', 'assess.assess',
                     'test a vehicle after Euro NCAP, ISO 15622 and UN R157, and at random')
    shared.add_params(assess)
    shared.add_common(assess)
    assess.add_argument('--suite', action='append', choices=('ncap', 'iso', 'r157', 'random'),
                        help='run only this one; may be repeated')
    assess.add_argument('--seed', type=int, default=1, help='of the draws and the noise; default 1')

    check = command('check', 'check.check',
                    'look at the topics, mounting and signs, live or in a bag; commands nothing')
    check.add_argument('bag', nargs='?', metavar='BAG', help='default: listen to the live topics')
    shared.add_params(check)
    shared.add_common(check, out='also write metrics.json there')
    check.add_argument('--namespace', help="the controller's; in a bag, by default its sensor's")
    check.add_argument('-r', '--remap', action='append', default=[], metavar='FROM:=TO',
                       help="remap one of the controller's topics; may be repeated")
    check.add_argument('--duration', type=float, metavar='SECONDS',
                       help='how long to listen; default 8')
    check.add_argument('--ros-args', action='store_true', help='may precede -r, as for a node')

    replay = command('replay', 'replay.replay', 'see what the controller does with a recording')
    shared.add_replay(replay)
    shared.add_common(replay)
    replay.add_argument('--as-lead', action='store_true',
                        help='let the recorded speed drive a lead, and follow that')
    replay.add_argument('--each', action='store_true',
                        help='take each bag or CSV file in the folder as a drive of its own')
    replay.add_argument('--save-scenario', metavar='FILE', help='also write the leads from --start '
                        'to --end as a scenario; with --each, those of the worst moment')

    identify = command('identify', 'identify.identify',
                       "fit the vehicle's lag and dead time to a recording")
    identify.add_argument('file', metavar='BAG_OR_CSV')
    identify.add_argument('joined', nargs='*', metavar='CSV', help='more files of the same drive')
    for name, meaning in (('command', 'the command'), ('ego-speed', "the vehicle's speed")):
        identify.add_argument(f'--{name}', metavar='NAME',
                              help=f'column, /topic or /topic:field of {meaning}')
    identify.add_argument('--time', metavar='NAME', help='column of the time (CSV only)')
    shared.add_units(identify)
    identify.add_argument('--speed-command', action='store_true',
                          help='the command is a speed in m/s, as on cmd_vel')
    shared.add_common(identify)

    analyze = command('analyze', 'analyze.analyze', 'judge the stability of a set of parameters')
    analyze.add_argument('--radar-rate', type=float, default=20.0, metavar='HZ', help='default 20')
    shared.add_common(analyze)

    for sub in (identify, analyze):
        shared.add_params(sub)

    sweep = command('sweep', 'sweep.sweep', 'run a scenario over a grid or a random draw')
    sweep.add_argument('file', metavar='FILE', help='a sweep file, or one from `carfollow list`')
    shared.add_common(sweep)
    shared.add_vehicle(sweep)

    for sub in (assess, replay, identify, analyze, sweep):
        sub.add_argument('--namespace', help='read --params as a controller in this namespace')
    for sub in (assess, replay):
        sub.add_argument('--junit', metavar='FILE', help='also write JUnit XML, for CI')
    for sub in (assess, replay, sweep):
        sub.add_argument('--workers', type=int, help='default: all cores')
    for sub in (assess, sweep):
        sub.add_argument('--dask', metavar='ADDRESS', help='run on this Dask scheduler instead')
    return parser


def _run() -> int:
    options = _parser().parse_args()
    # Each command loads only the libraries that it needs.
    module, function = options.handler.split('.')
    return getattr(importlib.import_module(f'carfollow_ros.cli.{module}'), function)(options)


def main() -> int:
    """Run one command."""
    return guarded('carfollow', _run)


if __name__ == '__main__':
    raise SystemExit(main())
