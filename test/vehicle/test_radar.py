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
