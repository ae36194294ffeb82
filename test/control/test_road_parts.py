"""Each part of the `road` law alone."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.health.samples import from_range
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import needed_braking
from carfollow_ros.control.parameters import resolve
from carfollow_ros.control.road.alarm import Alarm
from carfollow_ros.control.road.demand import Demand
from carfollow_ros.control.road.modes import EMERGENCY, FOLLOW
from carfollow_ros.control.road.shaper import Shaper
from carfollow_ros.control.selection.target import Target
from carfollow_ros.control.tracking.noise import NoiseLevel
from carfollow_ros.control.tracking.tracker import Tracker

P = resolve({})


@given(st.floats(1, 100), st.floats(5, 40), st.floats(0, 1), st.floats(0.3, 9))
def test_needed_braking_uses_exactly_the_room(room, speed, share, lead_braking):
    lead_speed = speed * share
    braking = needed_braking(room, speed, lead_speed, lead_braking)
    t = np.linspace(0, speed / braking, 20001)

    def travel(v, b):
        return v * np.minimum(t, v / b) - b * np.minimum(t, v / b) ** 2 / 2

    assert (travel(speed, braking) - travel(lead_speed, lead_braking)).max() == pytest.approx(
        room, rel=1e-4)


def track(readings):
    tracker = Tracker()
    for step, (gap, rate) in enumerate(readings):
        tracker.predict(P, step * 0.05, 20, 20 * 0.05, 0.0, 0.0)
        tracker.take(P, from_range(gap, rate, 20).objects, [])
        yield tracker.tracks


@pytest.mark.parametrize('with_rate, settle', [(True, 0.4), (False, 1.5)])
def test_tracker_finds_the_leads_braking_in_noise(with_rate, settle):
    rng, t = random.Random(1), np.maximum(np.arange(160) * 0.05 - 4, 0)
    readings = [(60 - 2 * s * s + rng.gauss(0, 0.2), -4 * s + rng.gauss(0, 0.1) if with_rate
                 else None) for s in t]
    estimate = np.array([tracks[0].ahead.acceleration for tracks in track(readings)])
    assert np.abs(estimate[40:80]).max() < 1
    assert estimate[t > settle].mean() == pytest.approx(-4, abs=0.3)


def test_change_of_target_is_confirmed_and_makes_no_spike():
    states = [(t[0].number, t[0].ahead.acceleration, t[0].confirmed)
              for t in track([(40, 0)] * 40 + [(20 - 0.15 * i, -3) for i in range(40)])]
    assert [states[i][2] for i in (39, 42, 45)] == [True, False, True]
    assert states[-1][0] == 2 and max(abs(state[1]) for state in states) < 0.01


def test_lead_outlasts_a_short_dropout_but_not_a_long_one():
    kept = [bool(t) for t in track([(40, 0)] * 20 + [(math.inf, 0)] * 30)]
    assert kept[42] and not kept[45]


def test_noise_is_measured_and_quantisation_recognised():
    rng, noise = random.Random(1), NoiseLevel(1.0)
    for _ in range(500):
        noise.observe(rng.gauss(0, 2.5 * math.sqrt(2)))
    assert math.sqrt(noise.factor) == pytest.approx(2.5, rel=0.25)
    coarse = NoiseLevel(1.0)
    for value in (150, 150, 155, 275):
        coarse.observe_repeat(value, 7.5)
    coarse.observe(0)
    assert coarse.factor == 25 / 12


def test_limits_widen_at_low_speed_and_the_shaper_keeps_them():
    cars = [Ego(P, speed) for speed in (2, 12.5, 30)]
    assert [(car.braking, car.jerk) for car in cars] == [(5, 5), (4.25, 3.75), (3.5, 2.5)]
    shaper, ideal = Shaper(), resolve({'actuator_lag': 0})
    car = Ego(ideal, 30.0)
    commands = [shaper.step(ideal, 0.02, car, FOLLOW, -9, False, math.inf) for _ in range(200)]
    assert np.diff(commands).min() >= -2.5 * 0.02 and commands[-1] == pytest.approx(-3.5)
    assert shaper.step(ideal, 0.02, car, EMERGENCY, -9, False, math.inf) == -9


def test_alarm_waits_only_while_there_is_time_and_has_hysteresis():
    *_, tracks = track([(30, 0)] * 60)

    def raised(*steps):
        alarm, demand = Alarm(), Demand(1.0)
        demand.pressing = Target(tracks[0])
        for demand.need, demand.no_time in steps:
            answer = alarm.step(P, 0.1, demand)
        return answer

    assert not raised(*[(2, False)] * 3) and raised(*[(2, False)] * 4)
    assert raised((2, True)) and raised((2, True), (0.8, False))
    assert not raised((2, True), (0.5, False))


def test_one_stray_sample_does_not_end_a_fault():
    health = Health()
    for step in range(100):
        health.speed.take(P, step / 50, 10, 0)
        health.judge(P, step / 50, from_range(30 if step == 50 else None, None, 10), None)
        assert (health.fault and health.fault.text) == ('lead_range: silent' if step > 25 else None)
