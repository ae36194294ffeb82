"""The guard's property: whatever comfort asks for, a savable state ends without contact."""

import copy
import math
import random
from collections import deque

import pytest

from carfollow_ros import Controller
from carfollow_ros.control.road import comfort, guard
from carfollow_ros.control.tracking.range_filter import RangeFilter
from carfollow_ros.vehicle.plant import Plant, Vehicle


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


@pytest.mark.slow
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
        tell_the_truth(monkeypatch, truth)

        def policy(time, gap, speed, lead_speed, step=controller.step, truth=truth, case=case):
            truth[:] = gap, lead_speed, -case['braking'] if lead_speed else 0.0
            if not time:  # the guard's moment is the last step's length
                step(-case['dt'], None, None, None)
            return step(time, max(gap, 0), lead_speed - speed, speed).acceleration

        least = least_gap(case, gap, policy)
        assert least > 0, (case, gap)
        closest = min(closest, least)
    assert closest < 1  # the throttle really did press the car against the guard


def tell_the_truth(monkeypatch, truth):
    """Make the tracker know `truth`: the lead's gap, speed and acceleration."""
    def know(estimate, *_):
        estimate.gap, estimate.speed, estimate.acceleration = truth
        estimate.sustained, estimate.speed_variance = estimate.acceleration, 0.01

    monkeypatch.setattr(RangeFilter, 'take_speed', know)
    monkeypatch.setattr(RangeFilter, 'take_range', lambda *_: None)


def chase(plant, gap, lead, braking, policy, dt):
    """Return the least gap behind a lead that brakes steadily."""
    least = gap
    for _ in range(round(18 / dt)):
        before, later = plant.position, max(lead - braking * dt, 0)
        plant.advance(policy(gap, plant.speed, lead))
        gap, lead = gap + (lead + later) / 2 * dt - (plant.position - before), later
        least = min(least, gap)
    return least


@pytest.mark.slow
@pytest.mark.parametrize('seed', range(4))
def test_it_holds_with_the_learning_on_for_any_power_gain_and_grade(seed, monkeypatch):
    rng, truth, closest, dt = random.Random(seed), [], math.inf, 0.04
    tell_the_truth(monkeypatch, truth)
    monkeypatch.setattr(guard, 'steady_need', lambda *_: 0.0)  # the ceiling alone must do it
    for _ in range(20):
        full, grade, speed = rng.uniform(4, 9), rng.uniform(-0.12, 0.08), rng.uniform(3, 25)
        vehicle = Vehicle(lag=rng.uniform(0.1, 0.8), delay=dt * rng.randint(1, 6),
                          gain=rng.uniform(0.8, 1.25), power=rng.choice([6, 12, 30, 100]))
        crest = rng.choice([math.inf, 12 * speed])  # where a climb ends
        plant = Plant(vehicle, speed, dt, lambda place, grade=grade, crest=crest: (
            min(grade, 0) if place > crest else grade))
        controller = Controller(actuator_lag=vehicle.lag, actuator_delay=vehicle.delay,
                                sensor_latency=0, min_acceleration=-full, set_speed=speed,
                                target_jump=100, confirm_time=0)
        clock = (step * dt for step in range(10 ** 6))
        for step in range(round(12 / dt)):  # it learns, and ends at full throttle
            if step == round(7 / dt):
                controller.update(set_speed=60)
            plant.advance(controller.step(next(clock), math.inf, None, plant.speed).acceleration)

        lead, braking = rng.uniform(0, plant.speed), rng.choice([0, rng.uniform(0, 9)])
        needed = -chase(copy.deepcopy(plant), 0, lead, braking, lambda *_, full=full: -full, dt)
        gap = needed + 2 * dt * plant.speed + rng.choice([0.3, rng.uniform(0.3, 40)])

        def policy(gap, speed, lead, step=controller.step, clock=clock, braking=braking):
            truth[:] = gap, lead, -braking if lead else 0.0
            return step(next(clock), max(gap, 0), lead - speed, speed).acceleration

        with monkeypatch.context() as patch:
            full_throttle(patch)
            least = chase(plant, gap, lead, braking, policy, dt)
        assert least > 0, (vehicle, full, grade, speed, gap)
        closest = min(closest, least)
    assert closest < 1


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
