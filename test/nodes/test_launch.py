"""The launch files: their logic anywhere, and the files themselves where `ros2 launch` exists."""

import importlib.util
import shutil
import signal
import subprocess

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.session import check_launch_names, confinement, from_launch

from helpers import ROOT, started, strict_json, wait_for

needs_launch = pytest.mark.skipif(
    not (importlib.util.find_spec('launch_ros') and shutil.which('ros2')),
    reason='launch_ros and ros2 come with a ROS installation, and have no wheels')
DEFAULTS = {'scenario': 'close_slow', 'compare': 'false', 'realtime': 'False', 'law': '', 'set': '',
            'out': '', 'namespace': '', 'network': 'false', 'record': 'false', 'storage': 'mcap'}


def launch(name, *arguments):
    done = subprocess.run(['ros2', 'launch', ROOT / 'launch' / f'{name}.launch.py', *arguments],
                          capture_output=True, text=True, timeout=240)
    assert 'Traceback' not in done.stdout + done.stderr
    return done


def test_arguments_become_a_lockstep_pair_in_a_namespace_of_its_own():
    session = from_launch({**DEFAULTS, 'law': 'linear', 'set': 'k1=2 duration=3', 'out': 'a b'})
    assert session.load()[0].controller['law'] == 'linear'
    plant, controller = session.processes(session.load())
    assert {'--lockstep', '--out=a b', '--set=k1=2'} <= set(plant.arguments)
    namespace = plant.arguments[0].split('=')[1]
    assert f'__ns:={namespace}' in controller.arguments and namespace != '/'
    assert session.processes(session.load())[0].arguments[0] != plant.arguments[0]


def test_bad_launch_argument_is_named():
    with pytest.raises(InputError, match='realtime:=maybe must be true or false'):
        from_launch({**DEFAULTS, 'realtime': 'maybe'})
    with pytest.raises(InputError, match="did you mean 'scenario'"):
        check_launch_names(['use_rviz', 'scenaro'], DEFAULTS)


def test_humble_is_confined_by_its_own_variable():
    assert confinement('humble')['ROS_LOCALHOST_ONLY'] == '1'


@needs_launch
@pytest.mark.parametrize('name', ['scenario', 'paper', 'ghost', 'platoon'])
def test_launch_file_ends_by_itself_with_results(tmp_path, name):
    done = launch(name, f'out:={tmp_path}', 'set:=duration=2 expect={}')
    assert done.returncode == 0
    found = strict_json((tmp_path / 'metrics.json').read_text())
    assert all(run['passed'] and run['engine'] == 'ros'
               for run in (found if isinstance(found, list) else [found]))
    assert (tmp_path / 'report.html').exists()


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
