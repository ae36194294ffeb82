"""A run whose terminal closes leaves whole results, and no process."""

import subprocess

import pytest
from terminal import on_terminal

from helpers import carfollow, command, needs_ros, rows, strict_json, wait_for

pytest.importorskip('rosbags')
LONG = '{duration: 20000, initial: {gap: 35, speed: 15}, lead: {speed: 15}}'


@pytest.mark.slow
@pytest.mark.parametrize('engine', ['direct', pytest.param('ros', marks=needs_ros)])
def test_closed_terminal_leaves_the_bag_and_the_report(tmp_path, engine):
    scenario = tmp_path / 's.yaml'
    scenario.write_text(LONG)
    out = tmp_path / 'out'
    # With several scenarios there is a remark to print before the report is written.
    words = command('main', 'run', scenario, scenario, '--engine', engine, '--record', '--out', out)
    with on_terminal(words) as terminal:
        wait_for(lambda: terminal.text() and any(
            trace.stat().st_size > 5000 for trace in out.glob('runs/*/trace.csv')))
        terminal.close()
        assert terminal.process.wait(120) == 130
        assert subprocess.run(['pgrep', '-f', str(out)], capture_output=True).returncode == 1
    run, = strict_json((out / 'metrics.json').read_text())
    assert not run['complete'] and (out / 'report.html').stat().st_size
    folder, = (out / 'runs').iterdir()
    assert carfollow('replay', folder / 'bag', '--out', tmp_path / 'again').returncode == 0
    assert len(rows(tmp_path / 'again' / 'trace.csv')) >= len(rows(folder / 'trace.csv')) - 1
