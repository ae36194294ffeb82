import math

import numpy as np
import pytest

from carfollow_ros.schema import build
from carfollow_ros.trace import State
from carfollow_ros.vehicle.radar import Radar, RadarModel


def read(seconds=1, seed=1, **model):
    """The car drives at 10 m/s behind a lead that starts at 50 m and does 11 m/s."""
    radar = Radar(build(RadarModel, model), 0.02, seed)
    return [radar.read(t, State(50 + t, 10, 0, 11, position=10 * t))
            for t in (np.arange(seconds * 50) / 50).tolist()]


def test_rate_and_latency():
    readings = read(rate=20, latency=0.1)
    assert sum(r.lead_range is not None for r in readings) == 20
    assert readings[25] == pytest.approx((50.4, 1, 10))


def test_noise_has_its_deviation_and_follows_the_seed():
    noisy = {'range_rate_noise': 0.3, 'seconds': 100}
    assert np.std([r.lead_range_rate for r in read(**noisy)]) == pytest.approx(0.3, rel=0.05)
    assert read(**noisy) == read(**noisy) != read(seed=2, **noisy)


def test_quantisation_reach_and_no_range_rate():
    readings = read(2, range_step=1, reach=51.7, has_range_rate=False)
    assert {r.lead_range for r in readings} == {50, 51, 52, math.inf}
    assert {r.lead_range_rate for r in readings} == {None}


def test_each_fault_gives_its_own_value_while_it_lasts():
    readings = read(5, ghosts=[{'start': 0, 'end': 1, 'range': 30, 'speed': 2}],
                    dropouts=[{'start': 1, 'end': 2}], bad_readings=[{'start': 2, 'end': 3}],
                    silences=[{'start': 3, 'end': 4}])
    assert readings[25][:2] == pytest.approx((26, -8))
    assert readings[50].lead_range == math.inf
    assert math.isnan(readings[100].lead_range)
    assert readings[150] == (None, None, 10)
    assert readings[200].lead_range == 54


NOISY = {'range_noise': 0.2, 'range_rate_noise': 0.1, 'speed_noise': 0.05}


@pytest.mark.parametrize('key, stuck', [('frozen', {0, 1}), ('frozen_range', {0}),
                                        ('frozen_range_rate', {1}), ('frozen_speed', {2})])
def test_frozen_signal_repeats_its_last_value_and_changes_nothing_else(key, stuck):
    healthy, got = (np.array(read(3, **NOISY, **fault))
                    for fault in ({}, {key: [{'start': 1, 'end': 2}]}))
    for column in stuck:
        healthy[50:100, column] = healthy[49, column]
    assert np.array_equal(got, healthy)


def test_radar_frozen_from_the_start_keeps_its_rate_and_hides_a_dropout():
    readings = read(2, rate=10, frozen=[{'start': 0, 'end': 2}], dropouts=[{'start': 1, 'end': 2}])
    assert [r[:2] for r in readings if r.lead_range is not None] == [(50, 1)] * 20


def test_zero_speed_changes_nothing_else():
    healthy = np.array(read(3, **NOISY))
    healthy[50:100, 2] = 0
    assert np.array_equal(read(3, **NOISY, zero_speed=[{'start': 1, 'end': 2}]), healthy)


def test_errors_follow_their_points_and_leave_the_other_signal_alone():
    readings = read(4, range_error=[[1, 0], [2, -10]], range_rate_error=[[2, 0], [3, 4], [3.5, 0]])
    assert np.array(readings)[[25, 75, 125, 175], :2] == pytest.approx(
        np.array([(50.5, 1), (46.5, 1), (42.5, 3), (43.5, 1)]))


def test_error_makes_neither_a_target_nor_a_negative_range():
    assert read(reach=40, range_error=-20, range_rate_error=3)[0] == (math.inf, 0, 10)
    assert read(range_error=-60)[0].lead_range == 0


def test_windows_cover_the_errors_and_faultless_drops_every_fault():
    model = build(RadarModel, {
        'frozen_speed': [{'start': 1, 'end': 2}], 'range_error': [[3, 5], [4, 0]],
        'range_rate_error': [[1, 0], [2, 1], [3, -1], [4, 0], [6, 0], [7, 2]]})
    assert model.windows() == [('frozen speed', 1, 2), ('range error', 0, 4),
                               ('rate error', 1, 4), ('rate error', 6, math.inf)]
    assert model.faultless() == RadarModel()
