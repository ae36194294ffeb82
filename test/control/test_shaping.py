"""The properties that the paper lists for g and q."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros.control.paper.shaping import shaping, wrapper, wrapper_slope

xs, steps = st.floats(-100, 100), st.floats(0.01, 10)
bs, cs = st.floats(0.1, 3), st.floats(0.2, 5)


@given(xs, steps)
def test_g_is_odd_bounded_and_rising_with_a_falling_slope(x, step):
    assert wrapper(x) == -wrapper(-x)
    assert -1 < wrapper(x) < wrapper(x + step) < 1
    assert wrapper_slope(abs(x) + step) < wrapper_slope(abs(x))
    assert wrapper_slope(x) == pytest.approx((wrapper(x + 1e-5) - wrapper(x - 1e-5)) / 2e-5,
                                             abs=1e-8)


def test_slope_of_g_goes_from_one_to_zero():
    assert wrapper_slope(0) == 1
    assert wrapper_slope(1e9) < 1e-15


@given(xs, steps, bs, cs)
def test_q_is_odd_and_rising_and_its_derivative_matches_differences(x, step, b, c):
    q, slope = shaping(x, b, c)
    assert q == -shaping(-x, b, c)[0]
    assert shaping(x + step, b, c)[0] > q
    numeric = (shaping(x + 1e-6, b, c)[0] - shaping(x - 1e-6, b, c)[0]) / 2e-6
    assert slope == pytest.approx(numeric, abs=1e-6)


@given(bs, cs)
def test_q_starts_with_slope_one_and_approaches_the_square_root(b, c):
    assert shaping(0, b, c) == pytest.approx((0, 1))
    assert shaping(1e12, b, c)[0] == pytest.approx(math.sqrt(2 * b * 1e12), abs=1e-4)


@given(st.floats(0, 100), steps, st.sampled_from([1, 3, 5]))
def test_slope_of_q_falls_for_the_values_that_the_paper_plots(x, step, c):
    assert shaping(x + step, 0.5, c)[1] < shaping(x, 0.5, c)[1]


def test_slope_of_q_first_rises_where_c_is_small_beside_b():
    # From the series q = x + (b/c - π²/12)·x³/c²: an exception to the paper's fourth property.
    assert shaping(0.05, 0.85, 1)[1] > 1 > shaping(0.05, 0.8, 1)[1]
