"""One command at a time writes to a folder."""

import os
import subprocess
import sys

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs import folder_lock, results_folder

from helpers import ROOT, carfollow, command, needs_ros, rows, started, wait_for

SHORT = '{duration: 1, initial: {gap: 35, speed: 15}, lead: {speed: 15}}'
STORED = ROOT / 'test' / 'stored' / '0.1.0' / 'run'


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / 's.yaml').write_text(SHORT)
    (tmp_path / 'w.yaml').write_text('{scenario: s.yaml, vary: {k1: [0.5, 0.6]}}')
    yield
    folder_lock.release()


def is_free(folder):
    try:
        folder_lock.check_free(str(folder))
    except InputError:
        return False
    return True


def python(code):
    return [sys.executable, '-c', f'import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}']


@pytest.mark.slow
@pytest.mark.parametrize('words', [
    ('main', 'run', 's.yaml', '--engine=direct'), ('main', 'replay', STORED / 'trace.csv'),
    ('main', 'assess', '--suite=iso'), ('main', 'sweep', 'w.yaml'), ('main', 'analyze'),
    ('main', 'identify', STORED / 'trace.csv'), ('main', 'check', STORED / 'bag'),
    *(pytest.param(words, marks=needs_ros) for words in [
        ('main', 'run', 's.yaml', '--engine=ros'), ('main', 'check'), ('plant', 's.yaml'),
        ('player', STORED / 'trace.csv')])], ids=lambda words: ' '.join(map(str, words))[:28])
def test_second_command_is_refused_and_moves_nothing(tmp_path, words):
    if STORED / 'bag' in words:
        pytest.importorskip('rosbags')
    out = results_folder.prepare('out')
    (out / 'trace.csv').write_text('first')
    (tmp_path / 'link').symlink_to(out)
    done = subprocess.run(command(*words, '--out=link'), capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and done.stderr.count('another command is writing to') == 1
    assert {file.name: file.read_text() for file in out.iterdir()} == {'trace.csv': 'first'}


def test_running_sweep_is_not_resumed_but_a_killed_one_is(tmp_path):
    (tmp_path / 'w.yaml').write_text(f'{{scenario: s.yaml, vary: {{seed: {list(range(40))}}}}}')
    words = 'sweep', 'w.yaml', '--set=duration=2000', '--workers=1', '--out=out'
    with started(command('main', *words), tmp_path / 'first') as first:
        wait_for((tmp_path / 'out' / 'journal.jsonl').exists)
        refused = carfollow(*words)
        assert refused.returncode == 2 and len(refused.stderr.splitlines()) == 1
        first.kill()
        first.wait()
    with started(command('main', *words), tmp_path / 'again') as again:
        wait_for(lambda: 'Resuming' in (tmp_path / 'again').read_text())
        again.kill()


def test_forked_worker_does_not_keep_the_lock_of_a_parent_that_has_gone(tmp_path):
    code = ('import os, time; from carfollow_ros.jobs.results_folder import prepare\n'
            'prepare("out")\n'
            'if not os.fork(): open("forked", "w")\n'
            'time.sleep(60)')
    with started(python(code), tmp_path / 'log') as parent:
        wait_for((tmp_path / 'forked').exists)
        assert not is_free('out')
        parent.kill()
        parent.wait()
        assert is_free('out') and not os.listdir('out')


@pytest.mark.slow
def test_commands_in_one_process_take_turns_and_then_let_go(tmp_path):
    words = ['run', 's.yaml', '--engine=direct', '--out=out']
    code = ('import subprocess; from carfollow_ros.cli.main import main\n'
            f'sys.argv[1:] = {words}\n'
            f'sys.exit(main() or main() or subprocess.call({command("main", *words)}))')
    assert subprocess.run(python(code), timeout=120).returncode == 0
    assert len(os.listdir('out/earlier')) == 2


@needs_ros
def test_plant_shares_the_lock_of_run_and_frees_it_after_a_kill(tmp_path):
    trace = tmp_path / 'out' / 'trace.csv'
    words = 'run', 's.yaml', '--set=duration=2000', '--engine=ros', '--out=out'
    with started(command('main', *words), tmp_path / 'log') as run:
        wait_for(lambda: trace.exists() and rows(trace))
        assert not is_free('out')
        run.kill()
        run.wait()
        wait_for(lambda: is_free('out'))
        assert sorted(os.listdir('out')) == ['metrics.json', 'report.html', 'trace.csv']
