"""The options that several commands share."""

from __future__ import annotations

import argparse
import shlex
from typing import Any

from carfollow_ros import signals
from carfollow_ros.errors import InputError, shown
from carfollow_ros.jobs.node_parameters import parameter_files
from carfollow_ros.units import RANGE_UNITS, SPEED_UNITS, TIME_UNITS

STORAGES = ('mcap', 'sqlite3')
DECIMAL_MARKS = {'point': '.', 'comma': ','}
_REMARKS = {signals.EGO_SPEED: '; or a number, for a steady one',
            signals.LEAD_RANGE_RATE: '; "" for none',
            signals.LEAD_SPEED: ', in place of a range rate',
            signals.COMMAND: ' to compare with', signals.TIME: ' (CSV only)'}


class _MoreFiles(argparse.Action):
    """Stacks the files of a repeated option, which would otherwise drop the earlier ones."""

    def __call__(self, parser: argparse.ArgumentParser, options: argparse.Namespace, files: Any,
                 flag: str | None = None) -> None:
        if earlier := getattr(options, self.dest):
            files = shlex.join([*parameter_files(earlier), *parameter_files(files)])
        setattr(options, self.dest, files)


def add_common(parser: argparse.ArgumentParser, json: bool = True,
               out: str = 'default: a new folder under results/') -> None:
    """Add --law, --set, --out and --json."""
    parser.add_argument('--law', help='road, paper or linear; in run, assess, replay and sweep '
                        'also a class of yours, as idm.py:IDM')
    parser.add_argument('--set', action='append', default=[], metavar='NAME=VALUE',
                        help='override a value; may be repeated')
    parser.add_argument('--out', metavar='DIR', help=out)
    if json:
        parser.add_argument('--json', action='store_true', help='print the result as JSON')


def add_simulation(parser: argparse.ArgumentParser) -> None:
    """Add what both `carfollow run` and the plant take."""
    parser.add_argument('scenarios', nargs='+', metavar='SCENARIO_OR_FILE',
                        help='a scenario or suite from `carfollow list`, or a YAML file')
    parser.add_argument('--compare', action='store_true',
                        help="run the laws in each scenario's `compare` side by side")
    parser.add_argument('--record', action='store_true', help='also write a bag of the run')
    parser.add_argument('--storage', choices=STORAGES, help='record in this format; default mcap')
    add_vehicle(parser)
    add_network(parser)


def add_network(parser: argparse.ArgumentParser) -> None:
    """Add where simulated nodes live."""
    parser.add_argument('--namespace', help="the nodes' namespace")
    parser.add_argument('--network', action='store_true', help='let DDS leave this machine')


def add_units(parser: argparse.ArgumentParser) -> None:
    """Add how a recording's speeds and times are written."""
    parser.add_argument('--speed-unit', choices=tuple(SPEED_UNITS),
                        help='of the speeds; not of the range rate')
    parser.add_argument('--time-unit', choices=tuple(TIME_UNITS),
                        help='of the times in a CSV file')
    parser.add_argument('--decimal-mark', choices=tuple(DECIMAL_MARKS),
                        help='of a CSV file; the other mark separates thousands')


def add_params(parser: argparse.ArgumentParser) -> None:
    """Add the node's parameter files."""
    parser.add_argument('--params', action=_MoreFiles, metavar='FILES',
                        help='files or presets, as "car a.yaml"; may be repeated')


def add_vehicle(parser: argparse.ArgumentParser) -> None:
    """Add the parameter files of a simulated vehicle."""
    add_params(parser)
    parser.add_argument('--own-vehicle', action='store_true',
                        help="let --params overrule the scenario's own car, sensor and tuning")


def add_replay(parser: argparse.ArgumentParser) -> None:
    """Add what both `carfollow replay` and the player take."""
    parser.add_argument('file', metavar='BAG_OR_CSV', help='or a folder of CSV files')
    parser.add_argument('joined', nargs='*', default=[], metavar='CSV',
                        help='further files of the same drive, such as one for each topic')
    parser.add_argument('--closed-loop', action='store_true',
                        help='follow the recorded leads with a simulated car')
    add_params(parser)
    for signal in signals.REPLAYED:
        parser.add_argument(f'--{signal.name.replace("_", "-")}', metavar='NAME',
                            help=f'column, /topic or /topic:field of the {signal.label}'
                            f'{_REMARKS.get(signal, "")}')
    add_units(parser)
    parser.add_argument('--range-unit', choices=tuple(RANGE_UNITS),
                        help='of the range; not of the range rate')
    parser.add_argument('--no-lead-above', type=float, metavar='METRES',
                        help='a range of this or more means no lead')
    parser.add_argument('--start', type=float, default=0.0, metavar='SECONDS',
                        help='skip the beginning')
    parser.add_argument('--end', type=float, metavar='SECONDS', help='stop there')
    parser.add_argument('--expect', metavar='FILE', help='limits on metrics, as in a scenario')
    parser.add_argument('--baseline', metavar='RESULT',
                        help='an earlier result folder, trace or bag, whose commands must recur')
    parser.add_argument('--tolerance', type=float, help='for --baseline, in m/s²; default 1e-6')


def storage(options: argparse.Namespace) -> str | None:
    """Return the format of the bag to record, if any."""
    return options.storage or ('mcap' if options.record else None)


def names_class(options: argparse.Namespace) -> bool:
    """Tell whether --law is meant for a class of the user's."""
    return options.law is not None and (':' in options.law or options.law.endswith('.py'))


def refuse_class(options: argparse.Namespace, why: str) -> None:
    """Refuse a class in a command that cannot use one, without loading it."""
    if names_class(options):
        raise InputError(f'--law {shown(options.law)} is a class, but {why}; give it to '
                         '`carfollow run`, `assess`, `replay` or `sweep`')


def assignments(options: argparse.Namespace) -> list[str]:
    """Return --set and --law as NAME=VALUE words. A class is no parameter, and is left out."""
    if options.law is None or names_class(options):
        return options.set
    return [*options.set, f'law={options.law}']
