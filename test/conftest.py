import fcntl
import importlib.util
import os
import shutil
import subprocess
import sys

import pytest
from optional_libraries import pytest_make_collect_report, pytest_runtest_makereport  # noqa: F401

from carfollow_ros.jobs.session import confinement

from helpers import ROOT, SHARED

os.environ.update(confinement(os.environ.get('ROS_DISTRO', '')))
if importlib.util.find_spec('hypothesis'):
    from hypothesis import settings

    settings.register_profile('seeded', derandomize=True, deadline=None, database=None)
    settings.load_profile('seeded')


@pytest.fixture(scope='session')
def compiled_copy(tmp_path_factory):
    """A copy of the project with the controller compiled, or None. All workers share one."""
    if not shutil.which('cc') or not importlib.util.find_spec('mypyc'):
        return None
    folder = tmp_path_factory.getbasetemp()
    if 'PYTEST_XDIST_WORKER' in os.environ:
        folder = folder.parent
    copy = folder / 'compiled'
    with open(folder / 'compiled.lock', 'w') as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not copy.exists():
            building = tmp_path_factory.mktemp('building') / 'source'
            shutil.copytree(ROOT, building, ignore=shutil.ignore_patterns(
                '.*', 'results', 'build', 'install', 'log', '*.egg-info', '_compiled'))
            # Optimising is most of the build's time, and pays only on the test track.
            level = '3' if SHARED.is_dir() else '0'
            done = subprocess.run(
                [sys.executable, 'setup.py', 'build_ext', '--inplace'], cwd=building,
                env={**os.environ, 'CARFOLLOW_COMPILE': '1', 'MYPYC_OPT_LEVEL': level},
                capture_output=True, text=True)
            assert done.returncode == 0, done.stdout + done.stderr
            building.rename(copy)
    return copy
