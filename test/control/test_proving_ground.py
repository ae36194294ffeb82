"""The independent test track, where it is beside the checkout."""

import os
import subprocess
import sys

import pytest

from helpers import ROOT, SHARED, needs_ros, needs_shared


@needs_shared
@pytest.mark.parametrize('arguments', [
    ['traffic.py', '--r157'], ['ride.py'], ['crashes.py'], ['everyday.py'], ['failures.py'],
    ['vehicles.py'], ['corner_cases.py'], ['prove.py'], ['prove.py', 'field_cases.yaml'],
    ['envelope.py', '--runs', '300'], ['fleet.py'],
    ['fleet.py', '../data/quiet_signals', '--allow', '0'], ['town.py'], ['traffic.py'],
    ['traffic.py', 'bend_cases.yaml'], ['traffic.py', 'town_cases.yaml'],
    ['everyday.py', '--runs', '200', '--style', 'smooth'],
    ['failures.py', '--runs', '150', '--style', 'smooth'],
    ['vehicles.py', '--first', '5000', '--runs', '350', '--style', 'smooth']], ids=' '.join)
def test_road_law_passes(arguments, compiled_copy):
    """The compiled build is far quicker, and test_compiled.py shows that it drives the same."""
    product = compiled_copy or ROOT
    path = os.pathsep.join([str(product), *filter(None, [os.environ.get('PYTHONPATH')])])
    done = subprocess.run([sys.executable, '-B', *arguments], cwd=SHARED / 'proving_ground',
                          env={**os.environ, 'PYTHONPATH': path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@needs_shared
@needs_ros
@pytest.mark.parametrize('script', ['cockpit.py', 'indoors.py', 'first_drive.py'])
def test_node_passes(script):
    done = subprocess.run([sys.executable, '-B', SHARED / 'proving_ground' / script], cwd=ROOT,
                          capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
