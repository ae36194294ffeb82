"""What tests share: paths, real processes, and scenarios from plain dictionaries."""

import csv
import importlib.util
import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from optional_libraries import reason_to_skip

from carfollow_ros.scenario.library import from_document
from carfollow_ros.simulation.engine import simulate

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / 'shared'

needs_ros = pytest.mark.skipif(not importlib.util.find_spec('rclpy'), reason='rclpy is absent')
needs_shared = pytest.mark.skipif(
    not (SHARED / 'data').is_dir(), reason='the reference data is not beside this checkout')


def command(module, *arguments):
    """Return the command line of an executable, wherever its script was installed."""
    return [sys.executable, '-c', f'import sys; sys.path.insert(0, {str(ROOT)!r}); '
            f'from carfollow_ros.cli.{module} import main; sys.exit(main())', *map(str, arguments)]


def _skip_if_a_library_lacked(output):
    """Skip a test whose executable stopped for want of an optional library."""
    lacking = re.search(r'carfollow[\w ]*: ([\w.]+) is (not installed|missing)', output)
    if lacking and (reason := reason_to_skip(lacking[1])):
        pytest.skip(reason)


def carfollow(*arguments, **options):
    done = subprocess.run(command('main', *arguments), capture_output=True, text=True,
                          timeout=240, **options)
    assert 'Traceback' not in done.stderr, done.stderr
    _skip_if_a_library_lacked(done.stderr)
    return done


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@contextmanager
def started(arguments, log):
    """Run a process in a group of its own, with its output in a file, and end it afterwards."""
    with open(log, 'w') as file:
        process = subprocess.Popen(arguments, stdout=file, stderr=file, start_new_session=True)
    try:
        yield process
    except AssertionError:
        _skip_if_a_library_lacked(Path(log).read_text())
        raise
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGTERM)
        try:
            process.wait(20)
        finally:
            process.kill()
    assert 'Traceback' not in Path(log).read_text(), Path(log).read_text()


def wait_for(condition, seconds=40):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, 'timed out'
        time.sleep(0.02)


def rows(path):
    with open(path, newline='') as file:
        return list(csv.DictReader(file))


def scenario(**document):
    return from_document(document, Path('test.yaml'), {})


def run(**document):
    return simulate(scenario(**document))
