"""Stray detections and bad rows, among objects that are real."""

import math
import random

import pytest

from carfollow_ros import Controller, Detection
from carfollow_ros.control.health.samples import Measurement
from carfollow_ros.control.tracking.noise import Sensor
from carfollow_ros.control.tracking.track import Track
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from street import Drive, Thing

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


@pytest.mark.parametrize('every, pattern', [(5, '10'), (10, '10'), (3, '110000')])
def test_cyclist_who_crosses_is_braked_for_though_lists_miss_it(every, pattern):
    def flicker(time, given):
        seen = pattern[round(time * 50) // every % len(pattern)] == '1' and time > 1
        return given._replace(found=given.found and given.found * seen)

    cyclist = Thing(48, 0, lambda time: 5.5 * (time - 4), 0.6)
    assert Drive([cyclist], 12, 7, every=every, spoil=flicker).gap.min() > 0.5


def test_noise_makes_no_post_cross():
    rng, posts = random.Random(1), [(30 + 8 * n, 2.2 * (-1) ** n) for n in range(250)]
    controller = Controller(set_speed=SPEED, max_disturbance=0)
    for step in range(2000):
        found = [Detection(x - step + rng.gauss(0, 0.15), y + rng.gauss(0, 0.25), -SPEED, 0.2)
                 for x, y in posts if 0 < x - step < 60 and rng.random() < 0.7]
        assert not controller.step_objects(step / 20, found, SPEED, 0.0).takeover


@pytest.mark.slow
@pytest.mark.parametrize('seed', [17, 20, 35, 52])
def test_posts_and_strays_in_a_busy_bend_cause_no_emergency(seed):
    summary = simulate(library.load_all(['busy_bend'], {'seed': seed})[0]).summary()
    assert summary['min_command'] > -4 and not summary['collision']


@pytest.mark.parametrize('outlier, silent', [(0, ()), (30, ()), (0, range(70, 84))])
def test_lead_whose_range_stays_bad_is_a_fault_after_a_wild_y_or_a_silence(outlier, silent):
    controller = Controller(set_speed=SPEED, max_disturbance=0)
    for step in range(160):
        noise = 0.05 * math.sin(step * step)
        lead = Detection(30 + noise if step < 40 else math.nan,
                         outlier if step == 60 else noise, noise, 1.8)
        beside = Detection(15 + noise, 3.5 + noise, noise, 1.8)
        found = None if step in silent else [lead, beside]
        command = controller.step_objects(step / 20, found, SPEED, 0.0)
        assert command.fault or step < 55


@pytest.mark.parametrize('seed', range(12))
def test_bad_rows_that_come_and_go_do_not_hide_a_lead_whose_range_stays_bad(seed):
    rng, controller = random.Random(seed), Controller(set_speed=SPEED, max_disturbance=0)
    for step in range(150):
        noise = rng.gauss(0, 0.05)
        found = [Detection(15 + noise, 3.5 + noise, noise, 1.8)]
        if rng.random() < 0.9:
            found.append(Detection(30 + noise if step < 20 else math.nan, noise, noise, 1.8))
        if rng.random() < 0.3:
            found.append(Detection(math.nan, math.nan))
        assert controller.step_objects(step / 10, found, SPEED, 0.0).fault or step < 30


@pytest.mark.parametrize('seed', range(6))
def test_neither_clutter_nor_drift_ends_the_fault_of_a_lead_whose_position_stays_bad(seed):
    rng, controller = random.Random(seed), Controller(set_speed=5)
    for step in range(300):
        place = (5 + rng.gauss(0, 0.1), rng.gauss(0, 0.15)) if step < 30 else (math.nan, math.nan)
        found = [Detection(*place, rng.gauss(0, 0.1), 1.8),
                 Detection(6 + rng.gauss(0, 0.1), 2.6, rng.gauss(0, 0.1), 0.2),
                 Detection(rng.uniform(3, 60), rng.uniform(-8, 8), rng.gauss(0, 0.3), 0.5)]
        assert controller.step_objects(step / 10, found, 0.0, 0.0).fault or step < 40


def test_fault_ends_when_the_leads_position_is_good_again():
    controller = Controller(set_speed=SPEED, max_disturbance=0)
    for step in range(120):
        noise = 0.05 * math.sin(step * step)
        lead = Detection(math.nan if 40 <= step < 100 else 30 + noise, noise, noise, 1.8)
        beside = Detection(15 + noise, 3.5 + noise, noise, 1.8)
        command = controller.step_objects(step / 20, [lead, beside], SPEED, 0.0)
        assert command.fault or not 55 < step < 100
    assert not command.fault and command.terms.tracked_range == pytest.approx(30, abs=0.2)


def test_side_noise_close_ahead_is_learnt_apart_from_that_far_away():
    p, sensor = Controller().parameters, Sensor()
    rng, tracks = random.Random(1), []
    for x in (5, 100, 120, 140):
        tracks.append(Track(p, sensor, x, Measurement(x, 3, 0, 1, None, False), True))
    for step in range(600):
        sensor.now = step / 20
        for track in tracks:
            track.predict(p, 0.05, 0, 0)
            track.take(p, Measurement(track.number, 3 + rng.gauss(0, 0.25), 0, 1, None, False))
    assert math.sqrt(sensor.side_variance(p, 5)) == pytest.approx(0.25, rel=0.3)
