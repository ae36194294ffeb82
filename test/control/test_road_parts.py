"""Each part of the `road` law alone."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros.control.parameters import resolve
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.alarm import Alarm
from carfollow_ros.control.road.health import Health
from carfollow_ros.control.road.kinematics import needed_braking
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.modes import EMERGENCY, FOLLOW
from carfollow_ros.control.road.noise import Noise
from carfollow_ros.control.road.shaper import Shaper, ordinary_limits
from carfollow_ros.control.road.tracking import Tracker
from carfollow_ros.vehicle.plant import Plant, Vehicle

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
    for gap, rate in readings:
        tracker.step(P, 0.05, 20 * 0.05, 20, gap, rate)
        yield tracker


@pytest.mark.parametrize('with_rate, settle', [(True, 0.4), (False, 1.5)])
def test_tracker_finds_the_leads_braking_in_noise(with_rate, settle):
    rng, t = random.Random(1), np.maximum(np.arange(160) * 0.05 - 4, 0)
    readings = [(60 - 2 * s * s + rng.gauss(0, 0.2), -4 * s + rng.gauss(0, 0.1) if with_rate
                 else None) for s in t]
    estimate = np.array([tracker.current.acceleration for tracker in track(readings)])
    assert np.abs(estimate[40:80]).max() < 1
    assert estimate[t > settle].mean() == pytest.approx(-4, abs=0.3)


def test_change_of_target_is_confirmed_and_makes_no_spike():
    states = [(t.current.identity, t.current.acceleration, t.current.confirmed)
              for t in track([(40, 0)] * 40 + [(20 - 0.15 * i, -3) for i in range(40)])]
    assert [states[i][2] for i in (39, 42, 45)] == [True, False, True]
    assert states[-1][0] == 2 and max(abs(state[1]) for state in states) < 0.01


def test_lead_outlasts_a_short_dropout_but_not_a_long_one():
    kept = [bool(t.targets) for t in track([(40, 0)] * 20 + [(math.inf, 0)] * 30)]
    assert kept[42] and not kept[45]


def test_noise_is_measured_and_quantisation_recognised():
    rng, noise = random.Random(1), Noise()
    for _ in range(500):
        noise.observe(rng.gauss(0, 0.5 * math.sqrt(2)), max(noise.variance, 0.01))
    assert math.sqrt(noise.variance) == pytest.approx(0.5, rel=0.25)
    coarse = Noise()
    for value in (30, 30, 31, 55):
        coarse.observe_repeat(value, 1.5)
    coarse.observe(0, 0.01)
    assert coarse.variance == 1 / 12


def test_actuator_model_finds_a_grade_and_shortens_the_lag():
    actuator, plant = Actuator(), Plant(Vehicle(lag=0.5, delay=0.1), 20, 0.02, lambda _: 0.05)
    seen = []
    for step in range(600):
        actuator.observe(P, plant.speed, True)
        command = actuator.command_for(P, -1.0 * (step >= 500), 0.02)
        plant.advance(command)
        actuator.advance(P, 0.02, command)
        seen.append(plant.acceleration)
    assert actuator.disturbance == pytest.approx(-9.81 * math.sin(math.atan(0.05)), abs=0.01)
    assert seen[499] == pytest.approx(0, abs=0.01)
    assert seen[500 + 5 + 12] == pytest.approx(-(1 - math.exp(-1)), abs=0.03)


def test_limits_widen_at_low_speed_and_the_shaper_keeps_them():
    assert [ordinary_limits(P, v) for v in (2, 12.5, 30)] == [(5, 5), (4.25, 3.75), (3.5, 2.5)]
    shaper, ideal = Shaper(Actuator()), resolve({'actuator_lag': 0})
    commands = [shaper.step(ideal, 0.02, FOLLOW, False, -9, 3.5, 2.5, False, math.inf)
                for _ in range(200)]
    assert np.diff(commands).min() >= -2.5 * 0.02 and commands[-1] == pytest.approx(-3.5)
    assert shaper.step(ideal, 0.02, EMERGENCY, False, -9, 3.5, 2.5, False, math.inf) == -9


def test_alarm_waits_only_while_there_is_time_and_has_hysteresis():
    lead = Lead(1, 30, 20)
    lead.age = 10

    def raised(*steps):
        alarm = Alarm()
        for urgency, no_time in steps:
            alarm.step(P, 0.1, urgency, lead, no_time)
        return alarm.raised

    assert not raised(*[(2, False)] * 3) and raised(*[(2, False)] * 4) and raised((2, True))
    assert raised((2, True), (0.8, False)) and not raised((2, True), (0.5, False))


def test_one_stray_sample_does_not_end_a_fault():
    health = Health()
    for step in range(100):
        health.speed.take(P, 0.02, 10, 0)
        health.radar.take(P, 0.02, 30 if step == 50 else None, None, 10)
        health.judge(P, 0.02)
        assert health.fault == ('lead_range: silent' if step > 24 else '') or step == 24
