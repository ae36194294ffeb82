import numpy as np
import pytest

from carfollow_ros.analysis.stability import transfer
from carfollow_ros.control.parameters import resolve

from helpers import carfollow, rows, run, scenario, strict_json

LINE = {'initial': {'gap': 25, 'speed': 20}, 'controller': {'law': 'paper'}}


def test_wave_shrinks_by_the_transfer_function_from_car_to_car():
    result = run(**LINE, duration=71, measure_from=30, followers=[{'count': 4}],
                 lead={'speed': 20, 'sine': {'amplitude': 0.05, 'frequency': 0.1}})
    gain = abs(transfer(resolve({'law': 'paper'}), 0.2 * np.pi))
    assert [car['amplification'] for car in result.cars] == pytest.approx(
        gain ** np.arange(1, 5), rel=0.02)


def test_each_group_has_its_own_law_vehicle_and_gap_and_faults_hit_the_first_car():
    cars = scenario(**LINE, duration=1, lead={'speed': 20}, vehicle={'delay': 0.1},
                    radar={'dropouts': [{'start': 0, 'end': 1}]},
                    followers=[{'count': 2}, {'controller': {'law': 'road', 'time_headway': 2},
                                              'vehicle': {'lag': 0.7}}]).cars()
    assert [(car.controller['law'], car.gap, len(car.radar.dropouts)) for car in cars] == [
        ('paper', 25, 1), ('paper', 25, 0), ('road', 45, 0)]
    assert (cars[2].vehicle.delay, cars[2].controller['actuator_lag']) == (0.1, 0.7)


def test_collision_anywhere_in_the_line_ends_the_run():
    result = run(**LINE, duration=20, lead={'speed': [[0, 20], [4, 0]]},
                 followers=[{}, {'vehicle': {'min_acceleration': -1}}])
    assert result.impact_speed > 0 and result.metrics['min_gap'] == 0 < result.cars[0]['min_gap']


@pytest.mark.slow
def test_platoon_leaves_a_trace_for_each_car_and_the_time_space_plot(tmp_path):
    done = carfollow('run', 'platoon', '--engine', 'direct', '--json', '--out', tmp_path)
    assert len(strict_json(done.stdout)['cars']) == 5
    assert len(rows(tmp_path / 'trace-car5.csv')) == len(rows(tmp_path / 'trace.csv'))
    assert 'Time-space plot' in (tmp_path / 'report.html').read_text()
