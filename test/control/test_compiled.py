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


@pytest.mark.slow
def test_compiled_build_gives_the_same_commands_and_never_shadows_an_edit(compiled_copy, tmp_path):
    if compiled_copy is None:
        pytest.skip('there is no C compiler, or no mypyc')
    source, exercise = tmp_path / 'source', ROOT / 'test' / 'control' / 'exercise.py'
    shutil.copytree(compiled_copy, source, ignore=shutil.ignore_patterns('build'))
    compiled = python(source, exercise)
    with open(source / 'carfollow_ros' / 'control' / 'road' / 'guard.py', 'a') as file:
        file.write('# edited\n')
    pure = python(source, exercise)
    assert (pure[0], compiled[0]) == ('pure Python; a stale build is ignored', 'compiled')
    assert len(pure) > 70 and compiled[1:] == pure[1:]

    where = f'import {LAW}; print({LAW}.__file__)'
    assert '_compiled' in python(compiled_copy, '-c', where)[0]
    assert python(source, '-c', where)[0].endswith('law.py')
    assert 'ignored' in python(source, '-m', 'carfollow_ros.cli.main', '--version')[0]
