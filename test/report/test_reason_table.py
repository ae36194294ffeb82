"""Reasons in the trace, the bag, metrics.json and the report."""

import pytest

from carfollow_ros.jobs.replay import Replay
from carfollow_ros.report.runs import section
from carfollow_ros.simulation.engine import DirectEngine, drive
from carfollow_ros.trace import TraceFile

from helpers import carfollow, rows, run, strict_json

AWKWARD = 'it said "stop", at 1,5 m; resume <now>'


def explained(reasons):
    """Return a run at 50 Hz whose steps have these reasons."""
    result = run(duration=(len(reasons) - 1) / 50, initial={'gap': 40.5, 'speed': 20.5},
                 lead={'speed': 20})
    result.trace.reasons[:] = reasons
    return result


def test_trace_with_awkward_reasons_reads_back_and_replays(tmp_path):
    result = explained([AWKWARD, 'waiting for ego_speed', '', 'two\nlines'] * 20)
    TraceFile(path := tmp_path / 'trace.csv', result.trace).flush()
    assert [row['reason'] for row in rows(path)[:4]] == [
        AWKWARD, 'waiting for ego_speed', '', 'two lines']
    again = drive(Replay(str(path)).prepare(), DirectEngine())
    assert again.trace['lead_range'].tolist() == result.trace['lead_range'].tolist()
    assert 'Warning' not in ' '.join(again.notes)


def test_stretches_bridge_a_short_break_and_end_with_the_run():
    result = explained([''] * 50 + ['a'] * 10 + [''] * 5 + ['a'] * 35 + ['b'] * 51)
    assert result.summary()['reasons'] == [{'reason': 'a', 'start': 1, 'end': 2},
                                           {'reason': 'b', 'start': 2, 'end': 3}]


def test_run_without_a_reason_has_no_key_and_no_table():
    result = explained([''] * 10)
    assert 'reasons' not in result.summary() and 'Held or slowed' not in section([result])


def test_table_is_short_and_a_frequent_reason_hides_no_other():
    result = explained((['easing off'] * 20 + [''] * 20) * 30 + [AWKWARD, ''])
    page = section([result])
    assert page.count('easing off') == 11 and 'resume &lt;now&gt;' in page
    assert '19 more in metrics.json' in page and len(result.summary()['reasons']) == 31


@pytest.mark.slow
def test_bag_and_replay_have_the_reasons_of_the_run(tmp_path):
    rosbag2 = pytest.importorskip('rosbags.rosbag2')
    done = carfollow('run', 'radar_silent', '--engine=direct', '--record', '--json', '--out',
                     tmp_path / 'run')
    reasons = strict_json(done.stdout)['reasons']
    with rosbag2.Reader(tmp_path / 'run' / 'bag') as bag:
        assert 1 < bag.topics['/command/reason'].msgcount <= 1 + 2 * len(reasons)
    done = carfollow('replay', tmp_path / 'run' / 'bag', '--json', '--out', tmp_path / 'again')
    assert strict_json(done.stdout)['reasons'] == reasons
    assert reasons[0]['reason'] in (tmp_path / 'again' / 'report.html').read_text()
