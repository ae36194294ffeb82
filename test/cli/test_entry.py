"""What an executable says when a module is missing."""

import subprocess
import sys

import pytest

from helpers import ROOT


@pytest.mark.parametrize('module, words', [
    ('carfollow_ros.absent', 'carfollow_ros.absent is missing from this installation'),
    ('yaml.absent', 'pip install --upgrade PyYAML'), ('absent_msgs', 'source a ROS 2'),
    ('absent', 'absent is not installed')])
def test_missing_module_gets_the_remedy_for_its_kind(module, words):
    code = ('from carfollow_ros.cli.entry import guarded; '
            f'raise SystemExit(guarded("carfollow", lambda: __import__({module!r})))')
    done = subprocess.run([sys.executable, '-c', code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 2 and words in done.stderr
