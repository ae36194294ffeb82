"""Files that release 0.1.0 wrote or shipped still open, whole. Never regenerate them."""

import shlex
import shutil

import pytest

from carfollow_ros.jobs.replay import Replay
from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import DirectEngine, drive, simulate
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.settings import split

from helpers import ROOT, carfollow, rows, strict_json

STORED = ROOT / 'test' / 'stored' / '0.1.0'
RUN = STORED / 'run'


def test_scenario_meets_its_expectations():
    assert simulate(library.load(STORED / 'scenario.yaml')).problems == []


@pytest.mark.parametrize('name, topic', [('circles', '/lead_dist'), ('small_robot', 'range')])
def test_parameter_file_has_no_unknown_name(name, topic):
    _, settings, unknown = split(load_parameters(str(STORED / f'{name}.yaml')))
    assert settings.lead_range.topic == topic and not unknown


@pytest.mark.parametrize('name', ['run', 'run/trace.csv', 'run/bag', 'run/bag/bag.mcap',
                                  'sqlite3_bag', 'sqlite3_bag/bag.db3'])
def test_recording_gives_every_command_again(name):
    if not name.endswith('.csv'):
        pytest.importorskip('rosbags')
    job = Replay(str(STORED / name), baseline=str(STORED / name))
    job.judge(result := drive(job.prepare(), DirectEngine()))
    commands = [float(row['command']) for row in rows(RUN / 'trace.csv')]
    assert result.trace['command'].tolist() == pytest.approx(commands, abs=1e-9)
    assert not result.problems and 'Warning' not in ' '.join(result.notes)


def test_run_keeps_its_columns_and_metrics(tmp_path):
    done = carfollow('run', RUN / 'short.yaml', '--engine=direct', '--json', '--out', tmp_path)
    then, now = strict_json((RUN / 'metrics.json').read_text()), strict_json(done.stdout)
    assert then.pop('parameters').keys() <= now['parameters'].keys()
    for name, value in then.items():
        assert now[name] == (pytest.approx(value) if isinstance(value, float) else value), name
    assert rows(RUN / 'trace.csv')[0].keys() <= rows(tmp_path / 'trace.csv')[0].keys()


def test_sweep_keeps_its_table_and_a_stored_row_reruns(tmp_path):
    assert len(Campaign(str(STORED / 'cut_in_sweep.yaml'), {}).rows) == 25 * 23
    out = shutil.copytree(STORED / 'sweep', tmp_path / 'sweep')
    then, summary = rows(out / 'results.csv'), strict_json((out / 'metrics.json').read_text())
    done = carfollow('sweep', out / 'sweep.yaml', '--workers=1', '--json', '--out', out)
    now = rows(out / 'results.csv')
    assert summary.keys() <= strict_json(done.stdout).keys() and then[0].keys() <= now[0].keys()
    assert [row['rerun'] for row in now] == [row['rerun'] for row in then]
    again = carfollow(*shlex.split(then[1]['rerun'])[1:], '--engine=direct', '--json', cwd=tmp_path)
    assert strict_json(again.stdout)['min_gap'] == pytest.approx(float(then[1]['min_gap']))
