"""The launch files: their logic anywhere, and the files themselves where `ros2 launch` exists."""

import importlib.util
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs import folder_lock, results_folder
from carfollow_ros.jobs.deployment.simulation_session import from_launch
from carfollow_ros.jobs.session import confinement

from helpers import ROOT, carfollow, started, strict_json, wait_for

needs_launch = pytest.mark.skipif(
    not (importlib.util.find_spec('launch_ros') and shutil.which('ros2')),
    reason='launch_ros and ros2 come with a ROS installation, and have no wheels')
DEFAULTS = {'params': '', 'own_vehicle': 'false',
            'scenario': 'close_slow', 'compare': 'false', 'realtime': 'False', 'law': '', 'set': '',
            'out': '', 'namespace': '', 'network': 'false', 'record': 'false', 'storage': 'mcap'}


def launch(name, *arguments):
    done = subprocess.run(['ros2', 'launch', ROOT / 'launch' / f'{name}.launch.py', *arguments],
                          capture_output=True, text=True, timeout=240)
    assert 'Traceback' not in done.stdout + done.stderr
    return done


def test_arguments_become_a_lockstep_pair_in_a_namespace_of_its_own():
    session = from_launch({**DEFAULTS, 'law': 'linear', 'set': 'k1=2 duration=3', 'out': 'a b'},
                          [], print)
    assert session.load()[0].controller['law'] == 'linear'
    plant, controller = session.processes(session.load())
    assert {'--lockstep', '--out=a b', '--set=k1=2'} <= set(plant.arguments)
    namespace = plant.arguments[0].split('=')[1]
    assert f'__ns:={namespace}' in controller.arguments and namespace != '/'
    assert session.processes(session.load())[0].arguments[0] != plant.arguments[0]


def test_bad_launch_argument_is_named():
    with pytest.raises(InputError, match='realtime:=maybe must be true or false'):
        from_launch({**DEFAULTS, 'realtime': 'maybe'}, [], print)


def test_humble_is_confined_by_its_own_variable():
    assert confinement('humble')['ROS_LOCALHOST_ONLY'] == '1'


@needs_launch
@pytest.mark.parametrize('name', ['scenario', 'paper', 'ghost', 'platoon', 'traffic'])
def test_launch_file_ends_by_itself_with_results(tmp_path, name):
    done = launch(name, f'out:={tmp_path}', 'set:=duration=2 expect={}')
    assert done.returncode == 0
    found = strict_json((tmp_path / 'metrics.json').read_text())
    assert all(run['passed'] and run['engine'] == 'ros'
               for run in (found if isinstance(found, list) else [found]))
    assert (tmp_path / 'report.html').exists()


@needs_launch
def test_launch_into_a_folder_in_use_fails(tmp_path):
    results_folder.claim(str(tmp_path))
    done = launch('scenario', f'out:={tmp_path}')
    folder_lock.release()
    assert done.returncode and 'another command is writing' in done.stdout + done.stderr


@needs_launch
def test_controller_launch_file_starts_a_preset(tmp_path):
    arguments = ['ros2', 'launch', ROOT / 'launch' / 'controller.launch.py', 'params:=small_robot',
                 'namespace:=test_launch', 'remap:=range:=sonar']
    with started(arguments, tmp_path / 'log') as process:
        wait_for(lambda: 'Waiting for /test_launch/sonar' in (tmp_path / 'log').read_text())
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0


@needs_launch
def test_recorded_launch_replays_and_ends_with_the_bag(tmp_path):
    pytest.importorskip('rosbags')
    launch('scenario', f'out:={tmp_path}/run', 'record:=true', 'set:=duration=4')
    done = launch('replay', f'bag:={tmp_path}/run/bag', f'out:={tmp_path}', 'rate:=4', 'start:=1')
    assert done.returncode == 0 and (tmp_path / 'bag' / 'metadata.yaml').exists()
    assert strict_json((tmp_path / 'metrics.json').read_text())['duration'] == 3


PARENT = """
import asyncio, signal, sys
from launch import LaunchDescription
from launch.actions import *
from launch.event_handlers import OnProcessIO
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import *

def ours(name, **arguments):
    return IncludeLaunchDescription(f'{folder}/{{name}}.launch.py',
                                    launch_arguments=arguments.items())

def interrupt_as_a_task_resumes(frame, event, _):
    if event == 'call' and frame.f_code is asyncio.Handle._run.__code__ and isinstance(
            getattr(frame.f_locals['self']._callback, '__self__', None), asyncio.Task):
        sys.setprofile(None)
        signal.raise_signal(signal.SIGINT)

def generate_launch_description():
    return LaunchDescription([{actions}])
"""


def under_parent(tmp_path, actions):
    (tmp_path / 'parent.launch.py').write_text(
        PARENT.format(folder=ROOT / 'launch', actions=actions))
    return started(['ros2', 'launch', '--noninteractive', tmp_path / 'parent.launch.py'],
                   tmp_path / 'log')


@needs_launch
@pytest.mark.skipif(sys.platform != 'linux', reason='reads /proc')
def test_parent_pushes_a_namespace_and_keeps_its_own_arguments(tmp_path):
    (tmp_path / 'car.yaml').write_text(
        '/**: {ros__parameters: {set_speed: 30, 2d_mode: true}}\n'
        '/robot1/carfollow_controller: {ros__parameters: {set_speed: 10}}')
    log = tmp_path / 'log'
    with under_parent(tmp_path, f"""
            DeclareLaunchArgument('namespaces', default_value='a'),
            DeclareLaunchArgument('rate', default_value='7'),
            PushRosNamespace('robot1'), SetParameter('set_speed', 33),
            OpaqueFunction(function=lambda _: [
                ours('controller', params='{tmp_path}/car.yaml', time_headway='1.7')]),
            DeclareLaunchArgument('params_file', default_value='nav2.yaml'),
            LogInfo(msg=['Next comes ', LaunchConfiguration('params_file')])""") as process:
        wait_for(lambda: 'Waiting for /robot1/lead/range' in log.read_text())
        pid = re.search(r'started with pid \[(\d+)', log.read_text())[1]
        words = Path(f'/proc/{pid}/cmdline').read_text().split('\0')
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 0
    assert [rule for flag, rule in zip(words, words[1:]) if flag == '-p'] == [
        'set_speed:=10', 'time_headway:=1.7']
    assert 'Next comes nav2.yaml' in log.read_text() and 'Ignoring rate:=7' in log.read_text()


@needs_launch
def test_simulation_ends_under_a_parents_namespace_and_sim_time(tmp_path):
    with under_parent(tmp_path, f"""
            PushRosNamespace('robot1'), SetParameter('use_sim_time', True),
            ours('scenario', out='{tmp_path}/out', set='duration=1 expect={{}}', k1='0.9')"""
                      ) as process:
        assert process.wait(60) == 0
    found = strict_json((tmp_path / 'out' / 'metrics.json').read_text())
    assert found['passed'] and found['controller']['k1'] == 0.9


@needs_launch
def test_looping_replay_ends_on_sigint_at_the_worst_moment(tmp_path):
    pytest.importorskip('rosbags')  # the player writes a bag of the commands
    carfollow('run', 'dropout', '--engine', 'direct', '--set', 'duration=1', '--out', tmp_path)
    with under_parent(tmp_path, f"""
            ours('replay', bag='{tmp_path}/trace.csv', out='{tmp_path}/out', loop='true',
                 rate='10'),
            RegisterEventHandler(OnProcessIO(on_stderr=lambda event: sys.setprofile(
                interrupt_as_a_task_resumes) if b'Lap 2 ' in event.text else None))""") as process:
        assert process.wait(40) == 0
    assert (tmp_path / 'out' / 'report.html').exists()
