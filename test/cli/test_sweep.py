import shlex
import signal

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.sweep import Campaign
from carfollow_ros.report import sweep as sweep_page

from helpers import carfollow, command, rows, started, strict_json, wait_for

GRID = """
scenario: cut_in_emergency
set: {duration: 6, expect: {}, title: '=1+1 "it''s"'}
vary:
  cut_ins.0.closing_speed: {min: 4, max: 12, count: 3}
  law: [road, paper, '=cmd']
"""


def sweep(tmp_path, text, out, *options):
    (tmp_path / 'mine.yaml').write_text(text)
    return carfollow('sweep', tmp_path / 'mine.yaml', '--out', tmp_path / out, *options)


@pytest.mark.slow
def test_grid_survives_failing_runs_and_any_row_reruns_alone(tmp_path):
    done = sweep(tmp_path, GRID, 'out', '--json')
    assert done.returncode == 1 and strict_json(done.stdout)['errors'] == 3
    table = rows(tmp_path / 'out' / 'results.csv')
    assert [row['law'] for row in table[:3]] == ['road', 'paper', "'=cmd"]
    assert 'law cannot be' in table[2]['error']
    again = carfollow(*shlex.split(table[6]['rerun'])[1:], '--engine', 'direct', '--json',
                      '--out', tmp_path / 'one')
    assert strict_json(again.stdout)['min_gap'] == float(table[6]['min_gap'])
    assert 'data:image/png' in (tmp_path / 'out' / 'report.html').read_text()


@pytest.mark.slow
def test_draw_does_not_depend_on_the_workers_or_on_dask(tmp_path):
    distributed = pytest.importorskip('distributed')
    text = GRID + 'draws: 12\n'
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, processes=False,
                                  protocol='tcp://', host='127.0.0.1',
                                  dashboard_address='127.0.0.1:0') as cluster:
        pools = [('--workers', 1), ('--workers', 3), ('--dask', cluster.scheduler_address)]
        for index, pool in enumerate(pools):
            sweep(tmp_path, text, f'out{index}', *pool)
    tables = [rows(tmp_path / f'out{index}' / 'results.csv') for index in range(3)]
    assert len(tables[0]) == 12 and tables[0] == tables[1] == tables[2]


@pytest.mark.parametrize('number', [signal.SIGINT, signal.SIGKILL])
@pytest.mark.slow
def test_interrupted_sweep_resumes_to_the_same_table(tmp_path, number):
    text, journal = GRID + 'draws: 240\n', tmp_path / 'cut' / 'journal.jsonl'
    sweep(tmp_path, text, 'whole')
    with started(command('main', 'sweep', tmp_path / 'mine.yaml', '--workers', 1,
                         '--out', journal.parent), tmp_path / 'log') as process:
        wait_for(lambda: journal.exists() and journal.stat().st_size > 1000)
        process.send_signal(number)
        assert process.wait(60) in (130, -9)
    assert 'Resuming' in sweep(tmp_path, text, 'cut').stderr
    assert rows(tmp_path / 'cut' / 'results.csv') == rows(tmp_path / 'whole' / 'results.csv')


@pytest.mark.parametrize('text, words', [
    ('scenario: hill\nvary: {time_hedway: [1]}', "did you mean 'time_headway'"),
    ('scenario: hil\nvary: {k1: [1]}', "did you mean 'hill'"),
    ('scenario: hill\nvary: {k1: 1}', 'vary.k1 must be a list'),
    ('scenario: hill\nvary: {k1: [1]}\nplot: {x: k2}', 'not varied'),
    ('scenario: hill\nvary: {k1: &a {min: 1, max: 2, count: 9999}, k2: *a}', 'above the limit'),
])
def test_bad_sweep_is_refused_before_it_runs(tmp_path, text, words):
    done = sweep(tmp_path, text, 'out')
    assert done.returncode == 2 and 'mine.yaml' in done.stderr and words in done.stderr
    assert not (tmp_path / 'out').exists()


def test_varied_parameter_cannot_be_set_under_its_other_name(tmp_path):
    (tmp_path / 'mine.yaml').write_text('scenario: hill\nvary: {k1: [1, 2]}')
    with pytest.raises(InputError, match='varies k1'):
        Campaign(str(tmp_path / 'mine.yaml'), {'controller.k1': 3})


def test_shared_cell_of_the_heat_map_shows_the_earliest_takeover(tmp_path, monkeypatch):
    (tmp_path / 'mine.yaml').write_text(
        'scenario: hill\nvary: {k1: [1], k2: [1], seed: [1, 2]}\nplot: {metric: takeover_time}')
    campaign = Campaign(str(tmp_path / 'mine.yaml'), {})
    monkeypatch.setattr(sweep_page, 'png', lambda figure: figure)
    figure = sweep_page.heat_map(campaign.sweep, campaign.rows,
                                 [{'takeover_time': 9.0}, {'takeover_time': 2.0}])
    assert figure.axes[0].collections[0].get_array().item() == 2
