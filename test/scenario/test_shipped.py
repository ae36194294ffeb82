import math

import pytest

from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from helpers import run

RUNS = library.load_all(library.suites(), {}, compare=True)


@pytest.mark.parametrize('shipped', RUNS, ids=lambda s: f'{s.name}-{s.controller.get("law")}')
def test_shipped_scenario_meets_its_expectations(shipped):
    result = simulate(shipped)
    assert result.checks and result.title
    assert result.problems == []


def test_fault_of_a_range_rate_that_the_sensor_lacks_is_pointed_out():
    assert run(duration=1, radar={'has_range_rate': False}).notes == []
    notes = run(duration=1, radar={'has_range_rate': False, 'range_rate_error': 1}).notes
    assert len(notes) == 1 and 'radar.range_rate_error does nothing' in notes[0]


def test_collision_ends_the_run_with_its_impact_speed():
    result = run(duration=10, initial={'gap': 20, 'speed': 20}, lead={'speed': 0},
                 vehicle={'min_acceleration': -5}, controller={'law': 'paper'})
    assert result.impact_speed == pytest.approx(math.sqrt(20 ** 2 - 2 * 5 * 20), abs=0.1)
    assert result.metrics['duration'] < 1.3 and result.metrics['min_gap'] == 0
    assert 'collision' in result.problems[0]


def test_cut_ins_and_cut_outs_change_the_lead():
    trace = run(duration=4, initial={'speed': 20}, cut_ins=[{'time': 1, 'gap': 30, 'speed': 18}],
                cut_outs=[{'time': 2, 'gap': 70, 'speed': 15}, {'time': 3}]).trace
    assert trace['gap'][[49, 50, 100, 150]] == pytest.approx([math.inf, 30, 70, math.inf])
    assert trace['lead_speed'][[50, 100]] == pytest.approx([18, 15])


def test_metrics_match_a_constant_deceleration():
    metrics = run(duration=3, initial={'gap': 60, 'speed': 20}, lead={'speed': 0},
                  vehicle={'min_acceleration': -2}, controller={'law': 'paper'}).metrics
    assert metrics['min_gap'] == pytest.approx(9)
    assert metrics['min_time_to_collision'] == pytest.approx(9 / 14)
    assert [metrics[m] for m in ('peak_braking', 'peak_jerk', 'speed_lost')] == pytest.approx(
        [2, 2, 6])
    assert metrics['settling_time'] == math.inf


def test_expectations_apply_to_their_law_alone():
    result = run(duration=1, controller={'law': 'paper'}, expect={
        'takeover_time': 'never', 'paper': {'final_speed': {'max': 1}},
        'linear': {'duration': {'max': 0}}})
    assert [(c.metric, c.passed) for c in result.checks] == [
        ('takeover_time', True), ('final_speed', False)]
