"""The build that mypyc makes of the same source."""

import os
import shutil
import subprocess
import sys

import pytest

from helpers import ROOT

LAW = 'carfollow_ros.control.road.law'


def python(folder, *arguments, **variables):
    done = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True,
                          env={**os.environ, 'PYTHONPATH': str(folder), **variables})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


@pytest.mark.skipif(not shutil.which('cc'), reason='there is no C compiler')
def test_compiled_build_gives_the_same_commands_and_never_shadows_an_edit(tmp_path):
    pytest.importorskip('mypyc')
    source, exercise = tmp_path / 'source', ROOT / 'test' / 'control' / 'exercise.py'
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(
        '.*', 'results', 'build', 'install', 'log', '*.egg-info', '_compiled'))
    pure = python(source, exercise)
    python(source, 'setup.py', 'build_ext', '--inplace', CARFOLLOW_COMPILE='1')
    compiled = python(source, exercise)
    assert (pure[0], compiled[0]) == ('pure Python', 'compiled')
    assert len(pure) > 70 and compiled[1:] == pure[1:]

    where = f'import {LAW}; print({LAW}.__file__)'
    assert '_compiled' in python(source, '-c', where)[0]
    with open(source / 'carfollow_ros' / 'control' / 'road' / 'guard.py', 'a') as file:
        file.write('# edited\n')
    assert python(source, '-c', where)[0].endswith('law.py')
    assert 'ignored' in python(source, '-m', 'carfollow_ros.cli.main', '--version')[0]
