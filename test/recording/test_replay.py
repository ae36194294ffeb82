import math
import signal

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from drives import csv_text, replay
from helpers import SHARED, carfollow, command, needs_shared, rows, started, strict_json, wait_for

DATA = SHARED / 'data'


@pytest.fixture
def drive_csv(tmp_path):
    (tmp_path / 'drive.csv').write_text(csv_text())
    return tmp_path / 'drive.csv'


@pytest.mark.slow
@pytest.mark.parametrize('scenario, options', [
    ('radar_bad_readings', ['--record', '--set', 'rate=30', '--set', 'duration=12']),
    ('disturbance', ['--storage', 'sqlite3', '--set', 'duration=12'])])
def test_recorded_run_replays_to_its_own_commands(tmp_path, scenario, options):
    pytest.importorskip('rosbags')
    carfollow('run', scenario, '--engine', 'direct', *options, '--out', tmp_path)
    assert list(tmp_path.glob('bag/*.mcap' if '--record' in options else 'bag/*.db3'))
    recorded = [float(row['command']) for row in rows(tmp_path / 'trace.csv')]
    for source in ('bag', 'trace.csv'):
        result = replay(tmp_path / source, baseline=str(tmp_path / 'bag'), tolerance=0)
        assert result.trace['command'].tolist() == recorded and not result.problems
    done = carfollow('replay', tmp_path / 'bag', '--out', tmp_path)
    assert done.returncode == 2 and (tmp_path / 'bag').exists()


def test_interrupted_run_leaves_a_readable_bag(tmp_path):
    pytest.importorskip('rosbags')
    trace = tmp_path / 'trace.csv'
    with started(command('main', 'run', 'sine_small', '--set', 'duration=30000', '--record',
                         '--out', tmp_path), tmp_path / 'log') as process:
        wait_for(lambda: trace.exists() and trace.stat().st_size > 5000)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 130
    assert len(replay(tmp_path / 'bag').trace) == len(rows(trace))


def test_open_loop_says_so_lists_events_and_winds_nothing_up(tmp_path, drive_csv):
    done = carfollow('replay', drive_csv, '--json', '--out', tmp_path)
    summary = strict_json(done.stdout)
    assert (done.returncode, summary['duration'], summary['max_ego_speed']) == (0, 12, 20.5)
    assert [(e['kind'], round(e['start'])) for e in summary['events']] == [
        ('dropout', 5), ('target change', 6)]
    assert 'takeovers' not in summary and 'Open loop' in (tmp_path / 'report.html').read_text()
    assert not any(float(row['integral']) for row in rows(tmp_path / 'trace.csv'))


def test_takeovers_are_counted_and_explained_beside_the_verdict(tmp_path, drive_csv):
    drive_csv.write_text(csv_text('time,range,speed', lambda t, g, r, v: (
        t, '' if 1 < t < 2 else 40 - 15 * (t - 10) if t > 10 else 40, v)))
    done = carfollow('replay', drive_csv, '--out', tmp_path / 'out')
    raised = strict_json((tmp_path / 'out' / 'metrics.json').read_text())['takeovers']
    causes = ['lead_range: silent', 'emergency braking: closing on the lead']
    assert [takeover['reason'] for takeover in raised] == causes
    remark = f'2 takeovers, from {raised[0]["start"]:.2f} s: {causes[0]} (1); {causes[1]} (1)'
    assert done.returncode == 0 and remark in done.stdout.splitlines()[2]
    assert remark in (tmp_path / 'out' / 'report.html').read_text().partition('<table')[0]


@pytest.mark.slow
def test_replay_as_a_test_names_the_first_divergence(tmp_path, drive_csv):
    carfollow('replay', drive_csv, '--out', tmp_path / 'before')
    again = ['replay', drive_csv, '--baseline', tmp_path / 'before', '--out', tmp_path / 'after']
    assert carfollow(*again).returncode == 0
    drive_csv.write_text(csv_text(row=lambda t, g, r, v: (t, g, r - 0.5 * (t > 8.05), v)))
    done = carfollow(*again)
    assert done.returncode == 1 and 'first divergence at 8.10 s' in done.stdout
    (tmp_path / 'limits.yaml').write_text('max_command: {max: 0}')
    assert 'max_command is' in replay(drive_csv, expect=str(tmp_path / 'limits.yaml')).problems[0]


def test_closed_loop_keeps_the_leads_motion_and_the_cut_in(drive_csv):
    result = replay(drive_csv, closed_loop=True, assignments=['set_speed=25'])
    lead = result.trace['position'] + result.trace['gap']
    assert np.diff(lead[:240]) * 50 == pytest.approx(18.5)
    assert result.trace['gap'][[275, 300]] == pytest.approx([math.inf, 30])
    assert result.recorded_metrics['min_gap'] == pytest.approx(30)
    assert result.trace['speed'].max() > 21


def test_scenario_takes_its_lead_from_a_recording(tmp_path):
    (tmp_path / 'cycle.csv').write_text('cycSecs,kph\n0,0\n2,0\n4,7.2\n6,14.4\n8,14.4\n')
    (tmp_path / 's.yaml').write_text(
        'initial: {gap: 5}\nlead: {recording: {file: cycle.csv, speed: kph, unit: km/h, start: 1}}')
    trace = simulate(library.load(tmp_path / 's.yaml')).trace
    assert trace['lead_speed'][[50, 100, 350]] == pytest.approx([0, 1, 4]) and len(trace) == 351


I24 = {'names': {'ego_speed': 'Velocity', 'lead_range': 'SpaceGap'}, 'speed_unit': 'km/h',
       'no_lead_above': 250}
SECOND_CAR = {'names': {'ego_speed': 'Speed2', 'lead_speed': 'Speed1', 'lead_range': 'IVS1'}}


@needs_shared
@pytest.mark.parametrize('closed_loop', [False, True])
@pytest.mark.parametrize('file, options', [
    ('i24_radar/range_only.csv', I24), ('i24_radar/with_range_rate.csv', I24),
    ('fhwa_platoon/platoon.csv', {**SECOND_CAR, 'start': 1400}),
    ('openacc/dynamic_part23.csv', SECOND_CAR)])
def test_real_drive_needs_no_emergency_and_raises_no_warning(file, options, closed_loop):
    result = replay(DATA / file, closed_loop=closed_loop, **options)
    assert not result.problems and result.metrics['takeover_time'] == math.inf
    assert 'Warning' not in ' '.join(result.notes)


@needs_shared
@pytest.mark.parametrize('file, speed', [
    ('drive_cycles/us06.csv', None), ('drive_cycles/wltc_3b.csv', None),
    ('bags/catvehicle_ros1.bag', '/catvehicle/vel'), ('bags/neato_drive_square', '/odom'),
    ('bags/turtle_cmd_vel.mcap', '/turtle1/cmd_vel')])
def test_speed_alone_is_named_as_such_and_serves_as_a_lead(file, speed):
    pytest.importorskip('rosbags')
    with pytest.raises(InputError, match=f'for the range.*{speed or "cycMps"}.*--as-lead'):
        replay(DATA / file)
    result = replay(DATA / file, as_lead=True, names={'ego_speed': speed} if speed else {})
    assert not result.problems and result.metrics['min_gap'] > 3.5
