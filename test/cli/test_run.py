import re

import pytest

from helpers import carfollow, rows, strict_json

DIRECT = ('--engine', 'direct')


def test_run_leaves_three_files_and_strict_json(tmp_path):
    done = carfollow('run', 'ghost_far', '--law', 'paper', *DIRECT, '--json', '--out', tmp_path)
    summary = strict_json(done.stdout)
    assert done.returncode == 0 and summary['passed'] and summary['engine'] == 'direct'
    assert summary['min_gap'] is None and summary['format'] == 1
    assert summary == strict_json((tmp_path / 'metrics.json').read_text())
    assert min(float(r['command']) for r in rows(tmp_path / 'trace.csv')) == summary['min_command']
    page = (tmp_path / 'report.html').read_text()
    assert page.index('Minimum time to collision') < page.index('data:image/png')
    assert not re.search('(src|href)="(?!data:|#)', page)


def test_shown_scenario_can_be_edited_and_its_text_stays_text(tmp_path):
    text = carfollow('show', 'close_slow').stdout.replace('gap: 10', 'gap: 8')
    (tmp_path / 'my $1$ run.yaml').write_text(text.replace('title: ', 'title: <script>x</script> '))
    done = carfollow('run', 'my $1$ run.yaml', *DIRECT, cwd=tmp_path)
    assert done.returncode == 1 and 'min_gap is 5.' in done.stdout
    page = next(tmp_path.glob('results/*/report.html')).read_text()
    assert '<script>' not in page and '&lt;script&gt;' in page


def test_several_runs_give_a_list_and_earlier_results_are_kept(tmp_path):
    (tmp_path / 'trace.csv').write_text('old')
    done = carfollow('run', 'close_slow', '--compare', *DIRECT, '--json', '--out', tmp_path)
    assert [run['law'] for run in strict_json(done.stdout)] == ['paper', 'linear']
    assert (tmp_path / 'runs' / 'close_slow-linear' / 'trace.csv').exists()
    assert next(tmp_path.glob('earlier/*/trace.csv')).read_text() == 'old'
    assert 'Moved the earlier results' in done.stderr


def test_list_names_every_suite():
    assert {'paper', 'ghost', 'close_slow', 'hill'} <= set(carfollow('list').stdout.split())


@pytest.mark.slow
@pytest.mark.parametrize('arguments, words', [
    (['close_slo'], "did you mean 'close_slow'"),
    (['absent.yaml'], 'absent.yaml: no such'),
    (['hill', '--set', 'time_hedway=2'], "did you mean 'time_headway'"),
    (['hill', '--set', 'k1'], 'NAME=VALUE'),
    (['hill', '--set', 'k1=nan'], 'k1 must be a number'),
    (['hill', '--law', 'linaer'], "did you mean 'linear'"),
    (['hill', '--namespace', '1 2'], 'not a ROS name'),
    (['hill', '--out', '/dev/null/x'], 'cannot write'),
])
def test_bad_input_gets_one_line_and_status_2(tmp_path, arguments, words):
    done = carfollow('run', *arguments, *DIRECT, '--json', cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, '')
    assert words in done.stderr and done.stderr.count('\n') == 1
    assert not list(tmp_path.iterdir())
