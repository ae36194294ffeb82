"""Each example runs, briefly, where its simulator is installed."""

import importlib.util
import os
import subprocess
import sys

import pytest

from helpers import ROOT, needs_ros


def example(name, simulator):
    if not importlib.util.find_spec(simulator):
        pytest.skip(f"{simulator} is absent; pip install '.[examples]'")
    path = os.pathsep.join([str(ROOT), os.environ.get('PYTHONPATH', '')])
    return subprocess.check_output(
        [sys.executable, ROOT / 'examples' / name, '--episodes', '1', '--seconds', '5'],
        text=True, timeout=120, env={**os.environ, 'PYTHONPATH': path})


def test_car_drives_in_highway_env():
    output = example('highway.py', 'highway_env')
    assert 'carfollow: 0 collisions' in output and 'IDM: ' in output


@needs_ros
def test_robot_drives_in_ir_sim():
    output = example('robot.py', 'irsim')
    assert 'carfollow: 0 collisions' in output and 'speed 0.0' not in output
