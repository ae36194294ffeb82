"""Time `carfollow run --engine ros` in this checkout and in another, in alternating runs."""

from __future__ import annotations

import argparse
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parents[1]


def cpu() -> float:
    """Return the seconds that ended children, and theirs, have run."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run(checkout: Path, scenarios: list[str], engine: str) -> tuple[float, float, list[bytes]]:
    """Return the wall and CPU seconds of the whole command, and its traces."""
    with tempfile.TemporaryDirectory() as folder:
        start, before = time.perf_counter(), cpu()
        # From an empty folder, as Python prefers a package in the present one to PYTHONPATH.
        done = subprocess.run(
            [sys.executable, '-m', 'carfollow_ros.cli.main', 'run', *scenarios, '--engine', engine,
             '--out', 'out'], cwd=folder, capture_output=True, text=True,
            env={**os.environ, 'PYTHONPATH': os.pathsep.join(
                filter(None, [str(checkout), os.environ.get('PYTHONPATH')]))})
        wall, used = time.perf_counter() - start, cpu() - before
        if done.returncode:
            sys.exit(f'The run in {checkout} failed:\n{done.stdout}{done.stderr}')
        return wall, used, [path.read_bytes() for path in sorted(Path(folder).rglob('trace*.csv'))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('other', type=Path, help='a checkout, as made by `git worktree add`')
    parser.add_argument('scenarios', nargs='*', default=['hill', 'queue'])
    parser.add_argument('--rounds', type=int, default=3)
    options = parser.parse_args()
    if not (options.other / 'carfollow_ros' / '__init__.py').is_file():
        parser.error(f'{options.other} is not a checkout of carfollow_ros')
    if options.rounds < 1:
        parser.error('--rounds must be 1 or more')
    direct = run(HERE, options.scenarios, 'direct')
    others, ours = zip(*([run(checkout, options.scenarios, 'ros')
                          for checkout in (options.other.resolve(), HERE)]
                         for _ in range(options.rounds)))
    print(f'{"median":10}{"other":>8}{"this":>8}{"ratio":>8}{"this, direct":>14}')
    for index, label in enumerate(('wall, s', 'CPU, s')):
        other, this = (statistics.median(one[index] for one in runs) for runs in (others, ours))
        print(f'{label:10}{other:8.2f}{this:8.2f}{other / this:8.2f}{direct[index]:14.2f}')
    print('wall ratio of each round:', *(f'{a[0] / b[0]:.2f}' for a, b in zip(others, ours)))
    if any(one[2] != direct[2] for one in ours):
        sys.exit("The traces differ from the direct engine's")
    print("The traces equal the direct engine's")


if __name__ == '__main__':
    main()
