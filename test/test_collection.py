"""The tests themselves, on a machine that lacks libraries or has the plug-ins of a sourced ROS."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT


def run_pytest(folder, absent, *arguments):
    """Run pytest with a folder on its path, and some libraries unimportable in every process."""
    (folder / 'sitecustomize.py').write_text(
        f'import sys; sys.modules.update(dict.fromkeys({absent!r}))')
    path = [str(ROOT), str(ROOT / 'test'), str(folder), os.environ.get('PYTHONPATH', '')]
    environment = {**os.environ, 'PYTHONPATH': os.pathsep.join(path), 'PYTEST_ADDOPTS': '',
                   'PYTEST_DISABLE_PLUGIN_AUTOLOAD': '1'}
    return subprocess.run([sys.executable, '-m', 'pytest', '-q', '-p', 'no:cacheprovider',
                           *map(str, arguments)],
                          cwd=ROOT, env=environment, capture_output=True, text=True, timeout=240)


@pytest.mark.parametrize('absent', [['rosbags'], ['rosbags', 'rclpy', 'scipy', 'hypothesis']])
@pytest.mark.slow
def test_everything_is_collected_or_skipped_without_optional_libraries(tmp_path, absent):
    done = run_pytest(tmp_path, absent, '--collect-only')
    assert done.returncode == 0, done.stdout
    assert 'test/scenario/test_traffic.py::' in done.stdout
    skips = [line for line in done.stdout.splitlines() if line.startswith('SKIPPED')]
    assert all(any(library in line for line in skips) for library in absent), skips


def test_only_an_absent_optional_library_skips_a_test(tmp_path):
    (tmp_path / 'test_needs.py').write_text(
        'from helpers import carfollow\n'
        'def test_import(): import rosbags.rosbag2\n'
        'def test_command():\n'
        f'    done = carfollow("run", "dropout", "--engine=direct", "--record", "--out", '
        f'{str(tmp_path / "out")!r})\n'
        '    assert done.returncode == 0\n'
        'def test_mistake(): import carfollow_ros.no_such_module\n')
    done = run_pytest(tmp_path, ['rosbags'], '-p', 'optional_libraries', '-rs',
                      tmp_path / 'test_needs.py')
    assert '1 failed, 2 skipped' in done.stdout and 'rosbags is not installed' in done.stdout


def test_plugins_of_launch_testing_are_kept_out(pytestconfig):
    assert all(map(pytestconfig.pluginmanager.is_blocked, ['launch_testing', 'launch_ros']))
