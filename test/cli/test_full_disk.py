"""A full disk gives one message, and what was written is kept. A limit on file size stands in."""

import os
import resource
import sqlite3
import subprocess

import pytest

from carfollow_ros.files.writing import WriteError

from helpers import ROOT, carfollow, command, needs_ros, rows

SHORT = '{duration: 1, initial: {gap: 35, speed: 15}, lead: {speed: 15}}'
RUN = 'run', 's.yaml', '--engine=direct'


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    pytest.importorskip('matplotlib.font_manager')  # which writes its cache now, with no limit
    monkeypatch.chdir(tmp_path)
    (tmp_path / 's.yaml').write_text(SHORT)
    (tmp_path / 'w.yaml').write_text(f'{{scenario: s.yaml, vary: {{seed: {list(range(12))}}}}}')


def fails_on(name, size, *words):
    """Run with no file allowed beyond a size in bytes, and return the files that are left."""
    done = carfollow(*words, '--out=out', env={**os.environ, 'PYTHONDONTWRITEBYTECODE': '1'},
                     preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)))
    last = done.stderr.splitlines()[-1]
    assert done.returncode == 2 and not done.stdout and done.stderr.count('cannot write') == 1
    assert f'cannot write {os.path.abspath("out")}/{name} (' in last and 'make room' in last
    assert 'worker died' not in done.stderr and 'could not go on' not in done.stderr
    return sorted(os.listdir('out'))


@pytest.mark.parametrize('words', [
    RUN, ('replay', ROOT / 'test' / 'stored' / '0.1.0' / 'run' / 'trace.csv')])
def test_trace_keeps_its_whole_rows(words):
    assert fails_on('trace.csv', 3000, *words) == ['trace.csv']
    kept = rows('out/trace.csv')
    assert len(kept) > 3 and all(row['format'] == '1' for row in kept)


@pytest.mark.parametrize('storage', ['sqlite3', 'mcap'])
def test_bag_that_does_not_fit_leaves_the_trace(storage):
    pytest.importorskip('rosbags')
    assert fails_on('bag', 25_000, *RUN, f'--storage={storage}') == ['bag.partial', 'trace.csv']
    assert len(rows('out/trace.csv')) == 51


def test_sqlites_own_word_for_a_full_disk_is_understood(tmp_path, monkeypatch):
    writer = pytest.importorskip('carfollow_ros.recording.bags.writer')
    from helpers import run

    def cramped(*arguments, connect=sqlite3.connect, **options):
        database = connect(*arguments, **options)
        database.execute('PRAGMA max_page_count = 12')
        return database
    monkeypatch.setattr(sqlite3, 'connect', cramped)
    with pytest.raises(WriteError, match='No space left'):
        writer.write_bag(tmp_path / 'bag', 'sqlite3', [('', run(duration=3).trace)], None)


@pytest.mark.slow
@pytest.mark.parametrize('words', [RUN, ('analyze',)])
def test_report_that_does_not_fit_is_not_left_cut_off(words):
    left = fails_on('report.html', 25_000, *words)
    assert 'metrics.json' in left and 'report.html' not in left


@needs_ros
def test_plant_whose_report_does_not_fit_fails_the_run(monkeypatch):
    monkeypatch.setenv('FASTDDS_BUILTIN_TRANSPORTS', 'UDPv4')  # shared memory is a file too
    assert fails_on('report.html', 25_000, 'run', 's.yaml', '--engine=ros') == [
        'metrics.json', 'trace.csv']


@pytest.mark.slow
@pytest.mark.parametrize('name, size', [('journal.jsonl', 2000), ('report.html', 12_000)])
def test_sweep_resumes_once_there_is_room(name, size):
    assert 'journal.jsonl' in fails_on(name, size, 'sweep', 'w.yaml', '--workers=1')
    done = carfollow('sweep', 'w.yaml', '--workers=1', '--out=out')
    assert done.returncode == 0 and 'Resuming' in done.stderr and 'Resuming: 0' not in done.stderr
    assert len(rows('out/results.csv')) == 12 and not os.path.exists('out/journal.jsonl')


@pytest.mark.skipif(not os.path.exists('/dev/full'), reason='there is no /dev/full')
def test_full_standard_output_is_not_blamed_on_the_folder(monkeypatch):
    monkeypatch.delenv('PYTHONUNBUFFERED', raising=False)
    with open('/dev/full', 'w') as full:
        done = subprocess.run(command('main', *RUN, '--out=out'), stdout=full, text=True,
                              stderr=subprocess.PIPE, timeout=60)
    assert done.returncode == 2 and 'standard output' in done.stderr.splitlines()[-1]
