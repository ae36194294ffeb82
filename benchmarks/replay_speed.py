"""Time, memory and report size of replaying an hour at 50 Hz, and a tenth of it (Linux)."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

CARFOLLOW = [sys.executable, '-m', 'carfollow_ros.cli.main']


def measure(*arguments: str) -> tuple[float, float]:
    """Run a command in a process of its own; return its seconds and peak megabytes."""
    start = time.perf_counter()
    process = subprocess.Popen([*CARFOLLOW, *arguments], stdout=subprocess.DEVNULL,
                               stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):  # 1 is a verdict, not a failure
        sys.exit(f'carfollow {" ".join(arguments)} failed')
    return time.perf_counter() - start, usage.ru_maxrss / 1000


def main() -> None:
    print(f'{"":12}{"x real time":>12}{"memory, MB":>12}{"report, MB":>12}{"hour / tenth":>14}')
    with tempfile.TemporaryDirectory() as scratch:
        for storage, sources in (('mcap', ('bag', 'trace.csv')), ('sqlite3', ('bag',))):
            runs = {duration: Path(scratch, f'{storage}{duration}') for duration in (360, 3600)}
            for duration, folder in runs.items():
                measure('run', 'sine_small', '--law=road', '--engine=direct', f'--out={folder}',
                        f'--storage={storage}', f'--set=duration={duration}',
                        '--set=radar.range_noise=0.2')
            for source in sources:
                out = Path(scratch, 'replay')
                (tenth, _), (hour, memory) = (measure('replay', str(folder / source),
                                                      f'--out={out}') for folder in runs.values())
                size = (out / 'report.html').stat().st_size / 1e6
                print(f'{storage if source == "bag" else "CSV":12}{3600 / hour:12.0f}'
                      f'{memory:12.0f}{size:12.2f}{hour / tenth:14.1f}')


if __name__ == '__main__':
    main()
