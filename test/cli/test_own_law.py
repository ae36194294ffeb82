"""A class of the user's, named with --law."""

import json
import pickle
import runpy
import shlex
import subprocess
import sys
from math import sqrt

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import drive, simulate
from carfollow_ros.simulation.own_law import engine_for, own_law
from carfollow_ros.simulation.world import World

from helpers import ROOT, carfollow, rows, scenario, strict_json

IDM = f'{ROOT}/examples/idm.py:IDM'
STEP = 'class Mine:\n    def step(self, time, gap, rate, speed):\n        {}\n'
PAPER = """
from carfollow_ros import Controller
class Mine:
    def __init__(self):
        self.step = Controller('paper').step
"""
FOLLOW = {'duration': 1, 'initial': {'gap': 40, 'speed': 20}, 'lead': {'speed': 20}}
GRID = 'scenario: close_slow\nset: {duration: 2, expect: {}}\nvary: {initial.gap: [30, 40]}\n'


@pytest.fixture
def mine(tmp_path):
    def write(text):
        (tmp_path / 'mine.py').write_text(text)
        return f'{tmp_path}/mine.py:Mine'
    return write


def driven(word, course):
    return drive(World(course), engine_for(own_law(word)))


def shipped(name, **overrides):
    return library.load(library.find(name)[0], overrides)


@pytest.mark.parametrize('radar', [
    {}, {'has_range_rate': False}, {'rate': 10, 'bad_readings': [{'start': 5, 'end': 6}]}])
def test_idm_settles_at_its_equilibrium_gap(radar):
    result = driven(IDM, scenario(**{**FOLLOW, 'duration': 200}, rate=20, radar=radar,
                                  controller={'set_speed': 25}))
    assert result.metrics['final_gap'] == pytest.approx(
        (5 + 1.5 * 20) / sqrt(1 - (20 / 25) ** 4), abs=0.01)


def test_result_has_the_name_of_the_class_and_none_of_our_laws_expectations():
    expect = {'min_gap': {'min': 1}, 'road': {'min_gap': {'min': 999}}}
    summary = driven(IDM, scenario(**FOLLOW, expect=expect, followers=[{'count': 2}])).summary()
    assert summary['law'] == 'IDM' and summary['passed'] and len(summary['checks']) == 1
    assert 'road' not in json.dumps({**summary, 'notes': ''})


def test_class_named_after_our_law_does_not_pass_for_it(mine):
    word = mine(STEP.format('return 0').replace('Mine', 'road')).replace(':Mine', ':road')
    assert own_law(word).name == 'own_road'


def test_each_car_and_run_has_a_fresh_instance(mine):
    law = own_law(mine(STEP.format("self.n = getattr(self, 'n', 0) + 1; return self.n / 1000")))
    engine = engine_for(law)
    for _ in range(2):
        result = drive(World(scenario(**FOLLOW, followers=[{'count': 2}])), engine)
        assert [trace['command'][0] for trace in result.traces] == [0.001, 0.001]


def test_in_traffic_step_gets_what_paper_gets(mine):
    course = shipped('busy_bend', duration=6, controller={'law': 'paper'})
    result = driven(mine(PAPER), course)
    assert result.trace['command'].tolist() == simulate(course).trace['command'].tolist()
    assert 'no step_objects' in result.notes[-1] and result.leads


def test_in_traffic_step_objects_goes_first(mine):
    word = mine(STEP.format('return 1') + '    def step_objects(self, *_):\n        return -1\n')
    assert set(driven(word, shipped('busy_bend', duration=1)).trace['command']) == {-1}


def test_mode_and_reason_stay_text(mine):
    word = mine('from types import SimpleNamespace as S\n' + STEP.format(
        "return S(acceleration=-1, mode='=a,b', takeover=True, reason='=1+1')"))
    result = driven(word, scenario(**FOLLOW))
    assert next(result.trace.lines(0)).endswith('"\'=1+1",_a_b,1\n')
    assert result.takeovers[0].kind == '=1+1'


@pytest.mark.parametrize('text, words', [
    ('\nimport absent_library', r'mine.py:2: importing it failed: ModuleNotFoundError'),
    ('\n\nclass Mine(', 'mine.py:3: .*SyntaxError'),
    ('class Mine:\n    def __init__(self, gain): pass', 'mine.py:2: making Mine'),
    ('class Mine: pass', 'no method step'),
    (STEP.format('return 0').replace('Mine', 'Mien'), "did you mean 'Mien'"),
    (STEP.format('return 1 / 0'), 'mine.py:3: Mine.step at 0 s failed: ZeroDivisionError'),
    (STEP.format('raise SystemExit(0)'), r'mine.py:3: .*sys.exit\(0\)'),
    (STEP.format('pass'), 'mine.py:2: .*returned None'),
    (STEP.format("return float('nan')"), 'returned nan'),
    (STEP.format("return '1'"), "returned '1'"),
    (STEP.format('return True'), 'returned True')])
def test_error_names_the_file_and_line(mine, text, words):
    with pytest.raises(InputError, match=words):
        driven(mine(text), scenario(**FOLLOW))


@pytest.mark.parametrize('word', ['{}/kit/law.py:Mine', 'kit.law:Mine'])
def test_law_runs_where_its_files_are_absent(tmp_path, word):
    (tmp_path / 'kit').mkdir()
    helper = 'kit.gains' if word.startswith('kit') else 'gains'
    (tmp_path / 'kit' / 'gains.py').write_text('GAIN = 0.25')
    (tmp_path / 'kit' / 'law.py').write_text(
        f'from {helper} import GAIN\n' + STEP.format('return GAIN'))
    start = f'import pickle, sys; sys.path.insert(0, {str(ROOT)!r}); '
    packed = subprocess.check_output([
        sys.executable, '-c', f'{start}from carfollow_ros.simulation.own_law import own_law; '
        f'sys.stdout.buffer.write(pickle.dumps(own_law({word.format(tmp_path)!r})))'], cwd=tmp_path)
    (tmp_path / 'kit').rename(tmp_path / 'gone')
    assert pickle.loads(packed).make().step(0, 1, 1, 1) == 0.25


def test_no_file_or_override_loads_code(mine, tmp_path):
    word = mine(f'open({str(tmp_path / "ran")!r}, "w")')
    (tmp_path / 'sweep.yaml').write_text(f'scenario: hill\nvary: {{law: ["{word}"]}}')
    for load in (lambda: scenario(**FOLLOW, controller={'law': word}),
                 lambda: scenario(**FOLLOW, compare=[word]), lambda: shipped('hill', law=word),
                 lambda: Campaign(str(tmp_path / 'sweep.yaml'), {})):
        with pytest.raises(InputError):
            load()
    assert not (tmp_path / 'ran').exists()


@pytest.mark.slow
@pytest.mark.parametrize('words', [
    'analyze', 'check', 'identify drive.csv', 'run hill --engine ros', 'run hill --realtime'])
def test_command_that_cannot_use_a_class_does_not_load_it(mine, words):
    done = carfollow(*words.split(), '--law', mine('raise SystemExit("loaded")'))
    assert done.returncode == 2 and '--law' in done.stderr and 'loaded' not in done.stderr


@pytest.mark.slow
def test_comparison_is_labelled_and_printing_spoils_no_json(mine, tmp_path):
    word = mine('import os\nprint("hello")\n' + STEP.format('print(); return os.write(1, b"2")'))
    done = carfollow('run', 'close_slow', 'queue', '--compare', '--law', word, '--json',
                     '--set', 'duration=1', '--out', tmp_path / 'out')
    laws = [run['law'] for run in strict_json(done.stdout)]
    assert laws == ['Mine', 'paper', 'linear', 'Mine', 'road']
    assert (tmp_path / 'out' / 'runs' / 'queue-Mine').is_dir()


@pytest.mark.slow
@pytest.mark.parametrize('name', ['queue', 'busy_bend'])
def test_recorded_bag_is_labelled_and_replays(tmp_path, name):
    pytest.importorskip('rosbags')
    carfollow('run', name, '--law', IDM, '--set', 'duration=4', '--record', '--out', tmp_path)
    assert b'"law": "IDM"' in next((tmp_path / 'bag').glob('*.mcap')).read_bytes()
    recorded = [float(row['command']) for row in rows(tmp_path / 'trace.csv')]
    for closed in (False, True):
        job = Replay(str(tmp_path / 'bag'), closed_loop=closed, own_law=own_law(IDM))
        result = drive(job.prepare(), job.engine)
        assert result.law == 'IDM' and not result.problems
        if name == 'queue' and not closed:
            assert result.trace['command'].tolist() == recorded


@pytest.mark.slow
def test_trace_of_a_class_is_not_taken_for_a_drive_that_obeyed_road(tmp_path):
    carfollow('run', 'queue', '--law', IDM, '--set', 'duration=2', '--set', 'set_speed=17',
              '--out', tmp_path)
    values, = Replay(str(tmp_path / 'trace.csv')).prepare().controllers
    assert values['set_speed'] == 17 and values['max_disturbance'] == 0


def test_changed_source_is_another_sweep(mine, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / 'grid.yaml').write_text(GRID)
    folders = [Campaign('grid.yaml', {}, own_law(mine(STEP.format(f'return {value}')))).open(None)
               for value in (0, 1, 0)]
    assert folders[0] == folders[2] != folders[1]


@pytest.mark.slow
def test_sweep_reruns_alone_and_stops_at_an_error(mine, tmp_path):
    (tmp_path / 'grid.yaml').write_text(GRID)
    arguments = ['sweep', tmp_path / 'grid.yaml', '--workers', 1, '--json', '--out', tmp_path / 'a']
    assert strict_json(carfollow(*arguments, '--law', IDM).stdout)['law'] == 'IDM'
    row = rows(tmp_path / 'a' / 'results.csv')[1]
    again = carfollow(*shlex.split(row['rerun'])[1:], '--json', '--out', tmp_path / 'b')
    assert strict_json(again.stdout)['max_command'] == float(row['max_command'])
    done = carfollow(*arguments, '--law', mine(STEP.format('raise SystemExit')))
    assert done.returncode == 2 and 'mine.py:3' in done.stderr


def test_benchmark_drives_with_the_controller_that_it_is_given():
    track = runpy.run_path(str(ROOT / 'benchmarks' / 'peers' / 'track.py'))

    class Steady:
        def __init__(self, **_):
            self.step = lambda *_: -0.5

    assert set(track['run'](Steady, scenario(**FOLLOW)).trace['command']) == {-0.5}
