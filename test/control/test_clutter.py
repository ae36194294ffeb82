"""Stray detections and bad rows, among objects that are real."""

import math

import pytest

from carfollow_ros import Controller, Detection
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

SPEED = 20


def commands(lists):
    """`lists(step)` gives what stands on the road, as (distance from the start, y), at 20 Hz."""
    controller = Controller(set_speed=SPEED, max_disturbance=0)
    return [controller.step_objects(
        step / 20, [Detection(x - step, y, -SPEED, 0.2) for x, y in lists(step)], SPEED, 0.0)
        for step in range(60)]


@pytest.mark.parametrize('strays', [{20: -7}, {18: -6.6, 20: -6.2}, {24: -5.2}])
def test_stray_lends_no_side_speed_to_a_post_that_appears_beside_it(strays):
    def lists(step):
        if step in strays:
            return [(55, strays[step])]
        return [(55, -4.2)] if 28 <= step < 55 else []

    assert min(command.acceleration for command in commands(lists)) > -0.1


def test_strays_that_lie_in_a_line_across_the_road_are_no_pedestrian():
    def lists(step):
        return [(70, -6 + 0.15 * (step - 15))] if step >= 15 and step % 8 == 7 else []

    assert min(command.acceleration for command in commands(lists)) > -0.1


@pytest.mark.parametrize('seed', [17, 20, 35, 52])
def test_posts_and_strays_in_a_busy_bend_cause_no_emergency(seed):
    summary = simulate(library.load_all(['busy_bend'], {'seed': seed})[0]).summary()
    assert summary['min_command'] > -4 and not summary['collision']


@pytest.mark.parametrize('outlier', [0, 30])
def test_lead_whose_range_stays_bad_is_a_fault_even_after_a_wild_y(outlier):
    controller = Controller(set_speed=SPEED, max_disturbance=0)
    for step in range(160):
        noise = 0.05 * math.sin(step * step)
        lead = Detection(30 + noise if step < 40 else math.nan,
                         outlier if step == 60 else noise, noise, 1.8)
        beside = Detection(15 + noise, 3.5 + noise, noise, 1.8)
        command = controller.step_objects(step / 20, [lead, beside], SPEED, 0.0)
        assert command.fault or step < 55
