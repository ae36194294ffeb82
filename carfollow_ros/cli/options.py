"""The options that several commands share."""

from __future__ import annotations

import argparse


def add_common(parser: argparse.ArgumentParser, json: bool = True) -> None:
    """Add --law, --set, --out and --json."""
    parser.add_argument('--law', help='road, paper or linear')
    parser.add_argument('--set', action='append', default=[], metavar='NAME=VALUE',
                        help='override a value; may be repeated')
    parser.add_argument('--out', metavar='DIR', help='default: a new folder under results/')
    if json:
        parser.add_argument('--json', action='store_true', help='print the result as JSON')


def add_simulation(parser: argparse.ArgumentParser) -> None:
    """Add what both `carfollow run` and the plant take."""
    parser.add_argument('scenarios', nargs='+', metavar='SCENARIO_OR_FILE',
                        help='a scenario or suite from `carfollow list`, or a YAML file')
    parser.add_argument('--compare', action='store_true',
                        help="run the laws in each scenario's `compare` side by side")
    parser.add_argument('--namespace', help="the nodes' namespace")
    parser.add_argument('--network', action='store_true', help='let DDS leave this machine')


def assignments(options: argparse.Namespace) -> list[str]:
    """Return --set and --law as NAME=VALUE words."""
    return options.set + [f'law={options.law}'] * (options.law is not None)
