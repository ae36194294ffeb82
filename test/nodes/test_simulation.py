"""The two real nodes, as separate processes over DDS."""

import os
import signal
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from carfollow_ros.jobs.deployment.player_processes import PLAYER_OPTIONS, player_processes

from helpers import carfollow, command, needs_ros, rows, started, strict_json, wait_for

pytestmark = needs_ros

FAULTY = """
duration: 6
initial: {gap: 40, speed: 22}
lead: {speed: 20}
vehicle: {model: physical, lag: 0.3, delay: 0.05}
radar:
  rate: 17
  range_noise: 0.2
  dropouts: [{start: 1, end: 1.4}]
  bad_readings: [{start: 2, end: 2.2}]
  silences: [{start: 3, end: 4.5}]
  frozen: [{start: 0.4, end: 0.7}]
  frozen_range: [{start: 1.6, end: 1.9}]
  frozen_range_rate: [{start: 2.4, end: 2.8}]
  frozen_speed: [{start: 4.6, end: 5}]
  zero_speed: [{start: 5.6, end: 5.8}]
  range_error: [[4.5, 0], [5, -3]]
  range_rate_error: [[5, 0], [5.2, 2], [5.4, 0]]
controller: {time_headway: 1.4}
"""


@pytest.mark.slow
def test_lockstep_equals_the_direct_engine_on_a_loaded_machine(tmp_path):
    (tmp_path / 'faulty.yaml').write_text(FAULTY)
    arguments = ['run', tmp_path / 'faulty.yaml', 'ghost_close', '--compare', '--json', '--out']
    with ExitStack() as load:
        for index in range(2):
            load.enter_context(started([sys.executable, '-c', 'for _ in range(10 ** 10): pass'],
                                       tmp_path / f'load{index}'))
        done = carfollow(*arguments, tmp_path / 'ros')
    assert {run['engine'] for run in strict_json(done.stdout)} == {'ros'}
    carfollow(*arguments, tmp_path / 'direct', '--engine', 'direct')
    traces = [[path.read_text() for path in sorted(tmp_path.glob(f'{engine}/runs/*/trace.csv'))]
              for engine in ('ros', 'direct')]
    assert len(traces[0]) >= 2 and traces[0] == traces[1]


@pytest.mark.slow
def test_platoon_of_five_nodes_equals_the_direct_engine(tmp_path):
    for engine in ('ros', 'direct'):
        carfollow('run', 'platoon', '--set', 'duration=5', '--engine', engine,
                  '--out', tmp_path / engine)
    ros, direct = (rows(tmp_path / engine / 'trace-car5.csv') for engine in ('ros', 'direct'))
    assert len(ros) == 251 and ros == direct


@pytest.mark.slow
def test_real_time_run_follows_the_lead(tmp_path):
    done = carfollow('run', 'far_slow', '--realtime', '--set', 'duration=3', '--set', 'expect={}',
                     '--json', '--out', tmp_path)
    assert done.returncode == 0
    assert strict_json(done.stdout)['final_speed'] == pytest.approx(26.3, abs=0.3)


def alive(pid):
    try:
        return Path(f'/proc/{pid}/stat').read_text().rsplit(')')[-1].split()[0] != 'Z'
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != 'linux', reason='reads /proc')
@pytest.mark.parametrize('victim, number, status', [
    ('run', signal.SIGINT, 130), ('run', signal.SIGKILL, -9),
    ('plant', signal.SIGKILL, 1), ('controller', signal.SIGKILL, 1)])
@pytest.mark.slow
def test_any_end_keeps_the_trace_and_leaves_no_process(tmp_path, victim, number, status):
    trace = tmp_path / 'trace.csv'
    arguments = command('main', 'run', 'sine_small', '--set', 'duration=9000', '--out', tmp_path)
    with started(arguments, tmp_path / 'log') as process:
        wait_for(lambda: trace.exists() and trace.stat().st_size > 20_000)
        pids = [int(stat.parent.name) for stat in Path('/proc').glob('[0-9]*/stat')
                if parent_of(stat) == process.pid]
        names = {'plant' if b'carfollow_plant' in Path(f'/proc/{pid}/cmdline').read_bytes()
                 else 'controller': pid for pid in pids}
        assert len(names) == 2
        assert b'DISCOVERY_RANGE=LOCALHOST' in Path(f'/proc/{pids[0]}/environ').read_bytes()
        os.kill(names.get(victim, process.pid), number)
        assert process.wait(40) == status
        wait_for(lambda: not any(map(alive, pids)))
    assert len(rows(trace)) > 50
    if victim != 'plant':
        assert not strict_json((tmp_path / 'metrics.json').read_text())['complete']


def parent_of(stat):
    try:
        return int(stat.read_text().rsplit(')')[-1].split()[1])
    except OSError:
        return None


def test_lone_plant_says_what_it_waits_for(tmp_path):
    log, namespace = tmp_path / 'log', f'alone_{os.getpid()}'
    with started(command('plant', 'hill', '--out', tmp_path, '--namespace', namespace), log) as p:
        wait_for(lambda: f'subscribe to /{namespace}/lead/range' in log.read_text())
        p.send_signal(signal.SIGINT)
        assert p.wait(30) == 130


@pytest.mark.slow
def test_player_loops_a_bag_into_the_node_and_records_the_same_commands(tmp_path):
    pytest.importorskip('rosbags')
    carfollow('run', 'dropout', '--set', 'duration=6', '--record', '--out', tmp_path / 'run')
    player, node = player_processes({
        **dict.fromkeys([*PLAYER_OPTIONS, 'params', 'start', 'storage', 'namespace', 'set', 'law'],
                        ''), 'bag': str(tmp_path / 'run' / 'bag'), 'out': str(tmp_path / 'live'),
        'rate': '20', 'loop': 'true', 'network': 'false'})
    log = tmp_path / 'log'
    with started(command('controller', *node.arguments), tmp_path / 'node'), started(
            command('player', *player.arguments), log) as process:
        wait_for(lambda: 'Lap 2 equals the first' in log.read_text())
        process.send_signal(signal.SIGINT)
        assert process.wait(40) == 0
    assert carfollow('replay', tmp_path / 'run' / 'bag', '--baseline', tmp_path / 'live' / 'bag',
                     '--tolerance', '1e-9', '--out', tmp_path / 'check').returncode == 0


@pytest.mark.parametrize('program, number', [('plant', signal.SIGINT), ('player', signal.SIGTERM)])
@pytest.mark.slow
def test_source_of_the_clock_does_not_wait_for_it(tmp_path, program, number):
    source, log = 'hill', tmp_path / 'log'
    if program == 'player':
        pytest.importorskip('rosbags')  # for its bag of the commands
        carfollow('run', source, '--engine', 'direct', '--set', 'duration=1', '--out', tmp_path)
        source = tmp_path / 'trace.csv'
    with started(command(program, source, '--out', tmp_path / 'out', f'--namespace=a{os.getpid()}',
                         '--ros-args', '-p', 'use_sim_time:=true'), log) as process:
        wait_for(lambda: log.read_text().count('Waiting for') > 1)
        process.send_signal(number)
        assert process.wait(30) == 130
