"""The guard's property: whatever comfort asks for, a savable state ends without contact."""

import math
import random
from collections import deque

import pytest

from carfollow_ros import Controller
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.tracking.range_filter import RangeFilter


def draw(rng):
    dt, speed = rng.choice([0.01, 0.02, 0.05]), rng.uniform(0, 40)
    return {'dt': dt, 'lag': rng.choice([0, rng.uniform(0.05, 1)]), 'delay': dt * rng.randint(0, 8),
            'full': rng.uniform(4, 10), 'speed': speed, 'lead': rng.uniform(0, speed + 5),
            'braking': rng.choice([0, rng.uniform(0, 10)])}


def least_gap(case, gap, policy):
    """Drive a first-order car with dead time, integrated in fine steps."""
    dt, speed, lead, effort, least = case['dt'], case['speed'], case['lead'], 0.0, gap
    pending, fine = deque([0.0] * round(case['delay'] / dt)), dt / 4
    for step in range(round(16 / dt)):
        pending.append(policy(step * dt, gap, speed, lead))
        command = pending.popleft()
        for _ in range(4):
            before = effort if case['lag'] else command
            effort += (command - effort) * (1 - math.exp(-fine / case['lag']) if case['lag'] else 1)
            later = max(speed + (before + effort) / 2 * fine, 0)
            lead_later = max(lead - case['braking'] * fine, 0)
            gap += (lead + lead_later - speed - later) / 2 * fine
            speed, lead, least = later, lead_later, min(least, gap)
    return least


def full_throttle(monkeypatch):
    for name in ('follow', 'cruise', 'stop', 'hold'):
        monkeypatch.setattr(comfort, name, lambda *_: 20.0)


def parameters(case):
    return {'actuator_lag': case['lag'], 'actuator_delay': case['delay'], 'sensor_latency': 0,
            'min_acceleration': -case['full'], 'max_disturbance': 0}


@pytest.mark.parametrize('alone', [False, True], ids=['with the steady need', 'ceiling alone'])
@pytest.mark.parametrize('seed', range(4))
def test_full_throttle_makes_no_contact_from_any_savable_state(seed, alone, monkeypatch):
    full_throttle(monkeypatch)
    if alone:
        monkeypatch.setattr(guard, 'steady_need', lambda *_: 0.0)
    rng, closest = random.Random(seed), math.inf
    for _ in range(25):
        case = draw(rng)
        needed = -least_gap(case, 0.0, lambda *_, case=case: -case['full'])
        gap = needed + rng.choice([0.05, rng.uniform(0.05, 3), rng.uniform(3, 60)])
        controller, truth = Controller(**parameters(case), target_jump=100), []

        def know_the_truth(estimate, *_, truth=truth):
            estimate.gap, estimate.speed, estimate.acceleration = truth
            estimate.sustained, estimate.speed_variance = estimate.acceleration, 0.01

        monkeypatch.setattr(RangeFilter, 'take_speed', know_the_truth)
        monkeypatch.setattr(RangeFilter, 'take_range', lambda *_: None)

        def policy(time, gap, speed, lead_speed, step=controller.step, truth=truth, case=case):
            truth[:] = gap, lead_speed, -case['braking'] if lead_speed else 0.0
            if not time:  # the guard's moment is the last step's length
                step(-case['dt'], None, None, None)
            return step(time, max(gap, 0), lead_speed - speed, speed).acceleration

        least = least_gap(case, gap, policy)
        assert least > 0, (case, gap)
        closest = min(closest, least)
    assert closest < 1  # the throttle really did press the car against the guard


@pytest.mark.parametrize('seed', range(2))
def test_it_holds_through_the_tracker_too(seed, monkeypatch):
    full_throttle(monkeypatch)
    rng = random.Random(seed)
    for _ in range(25):
        case = draw(rng)
        controller = Controller(**parameters(case))
        gap = -least_gap(case, 0.0, lambda t, *_, case=case: 2 if t < 1 else -case['full']) + 1
        least = least_gap(case, gap, lambda t, gap, speed, lead, step=controller.step: step(
            t, gap, lead - speed, speed).acceleration)
        assert least > 0, (case, gap)
