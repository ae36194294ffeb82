"""`carfollow assess` for `road`, `paper` and IDM: the table of docs/benchmarks.md, and its time."""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

IDM = Path(__file__).parents[1] / 'examples' / 'idm.py'
LAWS = {'road': 'road', 'paper': 'paper', 'IDM': f'{IDM}:IDM'}
ALL_POINTS = 'set_speed=36.2'  # m/s; Euro NCAP's grid ends at 130 km/h


def assessed(law: str) -> tuple[dict[str, Any], float]:
    """Return the summary, and the seconds that the whole command took."""
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        done = subprocess.run([Path(sys.executable).with_name('carfollow'), 'assess', '--law', law,
                               '--set', ALL_POINTS, '--workers', '2', '--json', '--out', out],
                              stdout=subprocess.PIPE, text=True)
        return json.loads(done.stdout), time.perf_counter() - start


if __name__ == '__main__':
    for name, law in LAWS.items():
        summary, seconds = assessed(law)
        print(f'{name}: {summary["runs"]} runs in {seconds:.0f} s on two workers; '
              f"Euro NCAP's score is {summary['suites']['ncap']['score']:g}")
        for suite, counts in summary['suites'].items():
            print(f'  {suite}: {counts["failures"]} of {counts["runs"]} fail; '
                  f'{counts["collisions"]} collide, {counts["avoidable_collisions"]} avoidably; '
                  f'{counts["causes"]}')
