"""A calm ride, the smooth style, and slowing for bends."""

import math
import random

import numpy as np
import pytest

from carfollow_ros import Controller
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from street import BUS, DT, Drive, Thing, each, lane_change, ramp

TAP = ramp((5, 25), (6, 23), (10, 25))


def follow(lead, seconds, gap=42.5, **told):
    return Drive([Thing(gap, lead)], 25, seconds, ranged=True, set_speed=35, **told)


@pytest.mark.parametrize('style, most', [('standard', 0.025), ('smooth', 0.015)])
def test_radar_noise_is_not_felt_in_steady_following(style, most):
    assert follow(25, 40, style=style).acceleration[500:].std() < most


def test_smooth_takes_a_tap_gently_and_an_emergency_as_the_standard_style_does():
    standard, smooth = (follow(TAP, 15, style=style) for style in ('standard', 'smooth'))
    assert smooth.braking < 0.7 * standard.braking
    standard, smooth = (follow(ramp((5, 25), (8, 0)), 15, style=style)
                        for style in ('standard', 'smooth'))
    assert smooth.takeovers[0] == pytest.approx(standard.takeovers[0], abs=0.1)
    assert smooth.gap.min() == pytest.approx(standard.gap.min(), abs=0.3)


@pytest.mark.parametrize('told, spoil', [
    ({'style': 'smooth', 'min_acceleration': -7}, None), ({'style': 'smooth', **BUS}, None),
    ({'min_acceleration': -8}, each(lambda time, index, seen: seen._replace(vx=None)))])
def test_gap_that_a_slowing_lead_has_used_up_still_suffices_for_its_emergency_stop(told, spoil):
    brakes = -told['min_acceleration']
    lead = ramp((5, 25), (25, 17), (25 + 17 / (brakes + 1), 0))
    drive = follow(lead, 32, spoil=spoil or (lambda _, given: given), **told,
                   vehicle={'min_acceleration': -brakes})
    assert drive.gap.min() > 1.5


@pytest.mark.parametrize('gap', [20, 60])
def test_elastic_gap_settles_on_the_time_headway(gap):
    assert follow(25, 180, gap, style='smooth').gap[-1] == pytest.approx(42.5, abs=0.7)


def test_style_changes_with_no_jolt_although_the_gap_is_stretched():
    controller, gap, speed, accel, history = Controller(style='smooth'), 24.0, 25.0, 0.0, []
    for step in range(600):
        if step == 200:
            controller.update(style='standard')
        accel += (controller.step(step * DT, gap, 25 - speed, speed).acceleration - accel) * DT / .5
        speed, gap = speed + accel * DT, gap + (25 - speed) * DT
        history.append(accel)
    assert np.abs(np.diff(history[150:])).max() / DT < 0.5 and gap > 28.5


def bend(curvature, speed=25.0, path=0, seconds=45, noise=0.0, **told):
    """Drive a road with a curvature by distance. Return speeds, side forces, and more."""
    controller, rng = Controller(set_speed=speed, **told), random.Random(1)
    marks = np.arange(0, 3000, 0.5)
    heading = np.cumsum(np.interp(marks, *zip(*curvature))) * 0.5
    road, place, accel, rows = np.cumsum(np.exp(1j * heading)) * 0.5, 0.0, 0.0, []
    for step in range(round(seconds / DT)):
        here, turn = round(place * 2), np.interp(place, *zip(*curvature))
        ahead = (road[here:here + 2 * path:6] - road[here]) * np.exp(-1j * heading[here])
        points = [(at.real, at.imag + rng.gauss(0, noise)) for at in ahead[:path * (step % 5 == 0)]]
        command = controller.step_objects(step * DT, [], speed + rng.gauss(0, 0.02),
                                          speed * turn + rng.gauss(0, 0.2 * noise), points or None)
        accel += (command.acceleration - accel) * DT / 0.5
        speed, place = speed + accel * DT, place + speed * DT
        rows.append((speed, speed * speed * abs(turn), accel, 'bend' in command.reason))
    return np.array(rows).T


@pytest.mark.parametrize('radius, speed', [(100, 25), (-40, 16), (15, 12)])
def test_with_a_path_the_car_enters_a_bend_at_its_speed_and_regains_the_set_one(radius, speed):
    road = [(200, 0), (210, 1 / radius), (210 + 1.2 * abs(radius), 1 / radius),
            (220 + 1.2 * abs(radius), 0)]
    speeds, sideways, accel, named = bend(road, speed, 200, max_lateral_acceleration=2)
    assert speeds.min() == pytest.approx(math.sqrt(2 * abs(radius)), rel=0.08)
    assert sideways.max() < 2.2 and accel.min() > -2 and speeds[-1] > speed - 0.3
    assert named[accel < -0.7].mean() > 0.95 and not named[-1]


def test_with_a_yaw_rate_it_slows_in_the_bend_and_by_default_not_at_all():
    road = [(50, 0), (200, 0.005)]
    assert bend(road, max_lateral_acceleration=2)[0, -1] == pytest.approx(20, abs=0.2)
    assert bend(road, path=200, seconds=15)[0].min() > 24.9


def test_second_half_of_an_s_bend_is_not_taken_for_a_change_of_lane():
    road = [(20, 0), (100, 0.01), (300, 0.01), (330, -0.01)]
    assert bend(road, 15, max_lateral_acceleration=1.5)[1, 800:].max() < 2.1


def test_path_that_was_given_once_at_rest_serves_a_limit_that_is_set_later():
    controller, rng = Controller(set_speed=25), random.Random(1)
    path = [(x, rng.gauss(0, 0.03) + max(x - 400, 0) ** 2 / 100) for x in range(440)]
    controller.step_objects(0.0, [], 0.0, 0.0, path)
    controller.update(max_lateral_acceleration=2)
    speed, place, speeds = 0.0, 0.0, []
    while place < 400:
        speed += controller.step_objects(len(speeds) * DT + DT, [], speed).acceleration * DT
        speeds.append(speed := max(speed, 0.0))
        place += speed * DT
    assert max(speeds) > 17 and speed == pytest.approx(10, abs=1)


@pytest.mark.parametrize('path', [0, 120])
def test_gentle_bend_and_noise_cost_nothing(path):
    road = [(50, 0), (150, 0.002)]
    speeds, *_, named = bend(road, 25, path, 20, 0.05, max_lateral_acceleration=2)
    assert speeds.min() > 24.9 and not named.any()


def test_change_of_lane_costs_nothing():
    drive = Drive([], 25, 12, lane=lane_change(3, 3.5, 0, 3.5), max_lateral_acceleration=1.5)
    assert drive.speed.min() > 24.9


def test_oncoming_bus_that_keeps_its_lane_in_a_sharp_bend_gets_no_braking():
    scenario = library.load(library.find('slow_for_bends')[0], {'set_speed': 14.0})
    assert simulate(scenario).trace['acceleration'][800:].min() > -0.5


def test_gap_never_gives_way_into_the_standstill_gap():
    controller, speed = Controller(range_noise=0.6), 2.0
    for step in range(400):  # the lead keeps our pace, so only our braking can end this
        command = controller.step(step / 50, 4.0 + 0.01 * (step % 7), None, speed)
        speed = max(speed + command.acceleration / 50, 0.0)
    assert speed < 0.3
