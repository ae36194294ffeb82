import math
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros import Controller

from helpers import ROOT, SHARED, needs_shared, rows


@needs_shared
def test_paper_law_matches_the_reference_vectors():
    vectors = rows(SHARED / 'paper' / 'law_vectors.csv')
    assert len(vectors) >= 60
    for row in vectors:
        values = {name: float(value) for name, value in row.items()}
        inputs = [values.pop(name) for name in ('lead_range', 'lead_range_rate', 'ego_speed')]
        expected = values.pop('acceleration')
        command = Controller('paper', **values).step(0, *inputs)
        assert command.acceleration == pytest.approx(expected, abs=1e-9)


@given(st.floats(-1, 1), st.floats(-1, 1), st.floats(0.3, 3), st.floats(0.3, 3))
def test_paper_law_linearises_to_the_linear_one(gap_error, rate, k1, k2):
    gap_error, rate = gap_error * 1e-4, rate * 1e-4
    paper, linear = (Controller(law, k1=k1, k2=k2, range_policy='follower')
                     .step(0, 25 + gap_error, rate, 20).acceleration for law in ('paper', 'linear'))
    assert linear == pytest.approx((k1 + k2) * rate + k1 * k2 * gap_error, abs=1e-12)
    assert paper == pytest.approx(linear, abs=1e-8)


def test_terms_add_up_and_match_the_close_approach():
    command = Controller('paper').step(0, 10, -5, 25)
    terms = command.terms
    assert (terms.desired_gap, terms.feedforward) == (25, -2.5)
    assert terms.surface == terms.desired_speed - 25
    assert command.acceleration == terms.feedback + terms.feedforward
    assert command.acceleration == pytest.approx(-6.67, abs=0.005)


def test_no_lead_runs_on_the_set_speed():
    command = Controller('paper', set_speed=30).step(0, math.inf, 0, 28)
    assert command.mode == 'cruise'
    assert command.acceleration == pytest.approx(8 / math.pi * math.atan(math.pi / 2 * 3 / 4))


@pytest.mark.parametrize('missing', [None, math.nan])
def test_missing_and_bad_samples_hold_the_last_good_one(missing):
    controller = Controller('paper')
    first = controller.step(0, 40, -2, 20)
    assert controller.step(0.02, missing, missing, missing) == first


def test_integral_grows_with_the_surface_until_reset():
    controller = Controller('paper', ki=0.1, set_speed=22)
    commands = [controller.step(t, math.inf, 0, 20) for t in (0, 1, 3)]
    assert [c.terms.integral for c in commands] == pytest.approx([0, 0.2, 0.6])
    controller.reset()
    assert controller.step(4, math.inf, 0, 20).terms.integral == 0


@pytest.mark.parametrize('values, words', [
    ({'time_headwy': 1}, "'time_headwy'.*did you mean 'time_headway'"),
    ({'k1': -1}, 'k1 must be from 0.001 to 100'),
    ({'set_speed': math.nan}, 'set_speed must be from 0 to 100'),
    ({'set_speed': True}, 'set_speed must be a number'),
    ({'set_speed': '25'}, 'set_speed must be a number'),
    ({'law': 'papr'}, "did you mean 'paper'"),
])
def test_bad_parameter_is_named_with_its_remedy(values, words):
    with pytest.raises(ValueError, match=words):
        Controller(**values)


def test_update_applies_whole_or_not_at_all_and_k2_follows_the_headway():
    controller = Controller('paper')
    with pytest.raises(ValueError):
        controller.update(time_headway=2, k1=-1)
    assert controller.parameters.time_headway == 1
    controller.update(time_headway=2)
    assert controller.parameters.k2 == 0.5


def test_import_loads_no_heavy_library():
    code = ('import sys, carfollow_ros; '
            'print({"numpy", "rclpy", "matplotlib", "yaml"} & set(sys.modules))')
    assert subprocess.check_output([sys.executable, '-c', code], cwd=ROOT, text=True) == 'set()\n'
