"""No command moves its own input, mixes two recordings, or loses a killed run."""

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs import results_folder
from carfollow_ros.jobs.sweep import Campaign

from helpers import carfollow, command, rows, started, strict_json, wait_for

SHORT = '{duration: 1, initial: {gap: 35, speed: 15}, lead: {speed: 15}}'
DIRECT = ('--engine', 'direct')


def put(path, text=''):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


@pytest.mark.parametrize('verb, name', [('run', 'runs/s.yaml'), ('sweep', 'runs/w.yaml'),
                                        ('sweep', 'w.yaml')])
def test_scenario_or_sweep_among_the_results_is_refused(tmp_path, verb, name):
    scenario = put(tmp_path / 'runs' / 's.yaml', SHORT)
    if verb == 'sweep':
        put(tmp_path / name, f'{{scenario: {scenario}, vary: {{k1: [0.5]}}}}')
    done = carfollow(verb, tmp_path / name, *DIRECT * (verb == 'run'), '--out', tmp_path)
    assert done.returncode == 2 and 'would be moved' in done.stderr and scenario.exists()


@pytest.mark.parametrize('given', ['out', 'out/trace.csv', 'out/runs/link', 'link', '~/out/runs'])
def test_input_is_known_by_any_name(tmp_path, monkeypatch, given):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv('HOME', str(tmp_path))
    (tmp_path / 'link').symlink_to(put(tmp_path / 'out' / 'trace.csv'))
    (tmp_path / 'out' / 'runs').mkdir()
    (tmp_path / 'out' / 'runs' / 'link').symlink_to(put(tmp_path / 'elsewhere.csv'))
    with pytest.raises(InputError, match='would be moved'):
        results_folder.prepare('out', [given])


@pytest.mark.slow
def test_results_in_a_bags_folder_leave_the_bag_alone(tmp_path):
    pytest.importorskip('rosbags')
    out = tmp_path / 'run #1'
    carfollow('run', put(tmp_path / 's.yaml', SHORT), *DIRECT, '--storage=sqlite3', '--out', out)
    before = {file: file.read_bytes() for file in (out / 'bag').iterdir()}
    for _ in range(2):
        assert carfollow('replay', out / 'bag', '--out', out / 'bag').returncode == 0
    assert len(before) == 2 and all(file.read_bytes() == data for file, data in before.items())
    assert {file.name for file in tmp_path.iterdir()} == {'run #1', 's.yaml'}


@pytest.mark.parametrize('vary', ['k1: [0.5, 0.6]', 'lead.recording.file: [b.csv, a.csv]'])
def test_sweep_resumes_only_with_the_same_recording(tmp_path, vary):
    def campaign(speed):
        put(tmp_path / 'a.csv', f'time,speed\n0,{speed}\n1,{speed}\n')
        opened = Campaign(str(sweep), {})
        opened.open(str(tmp_path / 'out'))
        return opened

    put(tmp_path / 's.yaml', '{lead: {recording: {file: a.csv}}, initial: {gap: 30, speed: 5}}')
    sweep = put(tmp_path / 'w.yaml', f'{{scenario: s.yaml, vary: {{{vary}}}}}')
    campaign(5)
    with (tmp_path / 'out' / 'journal.jsonl').open('a') as journal:
        journal.write('\n[0, {"passed": true}]')
    assert (first := campaign(5)).outcomes and not campaign(6).outcomes
    with pytest.raises(InputError, match='a.csv changed during the sweep'):
        first.check_recordings()


@pytest.mark.slow
def test_killed_run_keeps_a_trace_that_replays(tmp_path):
    pytest.importorskip('rosbags')
    trace = tmp_path / 'out' / 'trace.csv'
    with started(command('main', 'run', put(tmp_path / 's.yaml', SHORT), '--set=duration=20000',
                         *DIRECT, '--record', '--out', trace.parent), tmp_path / 'log') as process:
        wait_for(lambda: trace.exists() and trace.stat().st_size > 10_000)
        process.kill()
        assert process.wait(20) == -9
    whole = [row for row in rows(trace) if row['format']]
    assert len(whole) > 20 and [file.name for file in trace.parent.iterdir()] == ['trace.csv']
    done = carfollow('replay', trace, '--json', '--out', tmp_path / 'again')
    assert strict_json(done.stdout)['duration'] == pytest.approx(float(whole[-1]['time']), abs=0.03)
