import importlib
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from carfollow_ros.analysis.stability import (
    Rates,
    proposition_2,
    shortest_headway,
    transfer,
    verdict,
    warning,
)
from carfollow_ros.control.parameters import resolve
from carfollow_ros.simulation.gain import braking_gain, measured_gain

from helpers import carfollow, strict_json

gains, headways = st.floats(0.1, 4), st.floats(0.3, 3)


def paper(**values):
    return resolve({'law': 'paper', **values})


@pytest.mark.parametrize('values, peak', [
    ({}, 1), ({'k1': 3, 'k2': 1.8, 'time_headway': 2}, 1.357),
    ({'k2': 2.5, 'time_headway': 0.4}, 1), ({'actuator_lag': 0.8}, 1.71)])
def test_peak_gain_matches_the_reference_values(values, peak):
    assert verdict(paper(**values)).peak_gain == pytest.approx(peak, abs=1e-3)


@given(gains, gains, headways)
def test_ideal_car_obeys_the_corrected_proposition(k1, k2, headway):
    assume(abs(k1 * headway * (k2 * headway - 2) - 2 * (k2 * headway - 1)) > 0.02)
    found = verdict(paper(k1=k1, k2=k2, time_headway=headway))
    assert found.plant_stable and found.string_stable == proposition_2(k1, k2, headway)


@settings(max_examples=40)
@given(gains, gains, st.sampled_from([0, 0.1, 1]), headways, st.floats(0.05, 1.5),
       st.floats(0.02, 0.6), st.sampled_from(['paper', 'linear']))
def test_lag_delay_and_integral_match_python_control(k1, k2, ki, headway, lag, delay, law):
    pytest.importorskip('control.xferfcn')  # a bare `control` would find this very folder
    control = importlib.import_module('control')
    s = control.tf('s')
    car = control.tf(*control.pade(delay, 6)) / (lag * s + 1) / s
    surface = k1 + ki / s if ki else k1
    on_rate, on_policy = k2 + surface + surface * k2 / s, surface * k2 * headway
    loop = control.minreal(car * (on_rate + on_policy * (law == 'linear')), verbose=False)
    slowest = max(control.poles(control.feedback(loop)).real)
    assume(abs(slowest) > 0.01)
    p = resolve({'law': law, 'k1': k1, 'k2': k2, 'ki': ki, 'time_headway': headway,
                 'actuator_lag': lag, 'actuator_delay': delay})
    found = verdict(p)
    assert found.plant_stable == (slowest < 0)
    if found.plant_stable:
        w = 1j * np.logspace(-3, 1.2, 20000)
        gain = (car * (on_rate - on_policy * (law == 'paper')))(w) / (1 + loop(w))
        assert found.peak_gain == pytest.approx(max(np.abs(gain).max(), 1), rel=2e-3)


def test_delay_margin_is_exact():
    # The loop is (2.5·s + 1.5)/s²: its gain is one where ω⁴ = 2.5²·ω² + 1.5².
    crossover = math.sqrt((2.5 ** 2 + math.hypot(2.5 ** 2, 3)) / 2)
    margin = math.atan2(2.5 * crossover, 1.5) / crossover
    assert verdict(paper(actuator_delay=margin - 1e-4)).plant_stable
    assert not verdict(paper(actuator_delay=margin + 1e-4)).plant_stable


@pytest.mark.slow
@pytest.mark.parametrize('frequency', [0.3, 1, 2.5])
@pytest.mark.parametrize('values', [
    {}, {'time_headway': 0.5, 'actuator_lag': 0.8, 'actuator_delay': 0.2},
    {'range_policy': 'follower', 'actuator_lag': 0.2}, {'style': 'smooth'},
    {'law': 'paper', 'actuator_lag': 0.4, 'actuator_delay': 0.05, 'ki': 0.2}])
def test_model_matches_the_gain_measured_in_simulation(values, frequency):
    assert abs(transfer(resolve(values), frequency)) == pytest.approx(
        measured_gain(values, frequency, 0.005), rel=0.05)


def test_elastic_gap_lets_slow_ripples_grow_a_little_but_the_node_does_not_warn_of_it():
    p = resolve({'style': 'smooth'})
    found = verdict(p)
    assert 1 < found.peak_gain < 1.04 and found.peak_frequency < 0.1
    assert not warning(p, Rates()) and shortest_headway({'style': 'smooth'}) == shortest_headway({})


def test_shortest_headway_of_the_printed_law_is_twice_the_lag():
    assert shortest_headway({'law': 'paper', 'actuator_lag': 0.8}) == pytest.approx(1.6, abs=0.011)
    assert shortest_headway({'actuator_lag': 0.8}) < 0.9


@pytest.mark.slow
@pytest.mark.parametrize('style, headway, most', [
    ('standard', 1.0, 1.5), ('standard', 1.5, 1.1), ('smooth', 1.2, 1.5), ('smooth', 1.5, 1.22)])
def test_long_braking_grows_little_along_a_platoon(style, headway, most):
    assert 0.9 < braking_gain({'style': style, 'time_headway': headway}) < most


def test_printed_law_on_the_ideal_car_never_out_brakes_its_lead():
    assert braking_gain({'law': 'paper'}) == pytest.approx(1, abs=0.03)


@pytest.mark.slow
def test_analyze_answers_even_for_an_unstable_set(tmp_path):
    done = carfollow('analyze', '--law', 'paper', '--set', 'actuator_delay=1', '--json',
                     '--out', tmp_path)
    found = strict_json(done.stdout)
    assert (done.returncode, found['plant_stable'], found['peak_gain']) == (0, False, None)
    assert found['braking_gain'] is None and 'large waves' in found['left_out'][0]
    assert (tmp_path / 'report.html').read_text().count('data:image/png') == 4
