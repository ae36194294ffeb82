"""How a platoon's cost grows with its cars, and a sweep's speed with its workers."""

from __future__ import annotations

import tempfile
from statistics import median

from replay_speed import measure

REPEATS = 3


def ratio(slow: list[str], fast: list[str]) -> float:
    """Return the median ratio of two whole commands' times, run in turns."""
    with tempfile.TemporaryDirectory() as out:
        return median(measure(*slow, f'--out={out}')[0] / measure(*fast, f'--out={out}')[0]
                      for _ in range(REPEATS))


def main() -> None:
    platoon = ['run', 'platoon', '--engine=direct', '--set=expect={}']
    cars = ratio(*([*platoon, f'--set=followers.0.count={count}'] for count in (100, 10)))
    print(f'100 cars take {cars:.1f} times as long as 10')
    workers = ratio(*(['sweep', 'cut_in', '--set=duration=30', f'--workers={count}']
                      for count in (1, 2)))
    print(f'two workers sweep {workers:.2f} times as fast as one')


if __name__ == '__main__':
    main()
