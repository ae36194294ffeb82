"""Signals that freeze, jump or contradict each other, and those that only look like it."""

import math
import random

import pytest

from carfollow_ros import Controller
from carfollow_ros.vehicle.plant import Plant, Vehicle

from helpers import run

INF = math.inf
CAR = {'lag': 0.5, 'delay': 0.1}


def drive(seconds, spoil, speed=20.0, gap=25.0, lead=lambda t: 20.0, noise=1.0, grade=0.0,
          **parameters):
    """Return (time, command, speed, gap) rows; `spoil(time, samples, last)` may alter samples."""
    rng, controller = random.Random(1), Controller(**parameters)
    plant, last, rows = Plant(Vehicle(**CAR), speed, 0.02, lambda _: grade), None, []
    for step in range(round(seconds * 50)):
        time = step / 50
        samples = [gap + rng.gauss(0, 0.2) * noise,
                   lead(time) - plant.speed + rng.gauss(0, 0.1) * noise,
                   plant.speed and plant.speed + rng.gauss(0, 0.02) * noise]
        last = spoil(time, samples, last) or samples
        command = controller.step(time, *last)
        plant.advance(command.acceleration)
        gap += (lead(time) - plant.speed) * 0.02
        rows.append((time, command, plant.speed, gap))
    return rows


def frozen(*indices, start=3):
    return lambda time, new, old: time > start and [
        old[i] if i in indices else new[i] for i in range(3)]


def first_fault(rows):
    return next(((row[0], row[1].fault) for row in rows if row[1].takeover), (INF, ''))


@pytest.mark.parametrize('indices, reason, within', [
    ((0, 1), 'lead_range and lead_range_rate: frozen', 1.3), ((0,), 'lead_range: frozen', 1.3),
    ((1,), 'lead_range_rate: frozen', 2.5), ((2,), 'ego_speed: frozen', 1.3)])
def test_frozen_signal_is_named_and_the_fault_lasts(indices, reason, within):
    rows = drive(20, frozen(*indices), lead=lambda t: max(min(20, 32 - 2 * t), 0))
    time, fault = first_fault(rows)
    assert 4 < time < 3 + within and fault.startswith(reason)
    assert all(row[1].mode == 'fault' for row in rows if row[0] > time)
    assert min(row[3] for row in rows) > 2


def test_fault_ends_when_the_signal_thaws():
    rows = drive(12, lambda time, new, old: 3 < time < 6 and old)
    assert rows[280][1].takeover and not rows[-1][1].takeover and rows[-1][1].fault == ''


@pytest.mark.slow
@pytest.mark.parametrize('noise', [0, 1])
@pytest.mark.parametrize('speed, start', [(15, 2), (15, 0), (24.5, 0), (0, 0), (0, 1.2)])
def test_speed_that_ignores_the_commands_causes_no_runaway(speed, start, noise):
    rows = drive(90, frozen(2, start=start), speed, INF, noise=noise, set_speed=25)
    assert max(row[2] for row in rows) < 26.5


def test_speed_that_drops_to_zero_stays_a_fault_even_at_rest():
    rows = drive(30, lambda time, new, old: time > 3 and [*new[:2], 0.0])
    assert first_fault(rows)[0] < 3.6 and rows[-1][1].fault.startswith('ego_speed: jumped')
    assert rows[-1][2] == 0 and max(row[2] for row in rows) < 20.3


@pytest.mark.parametrize('factor', [-1, 0, 3.6])
def test_rate_with_a_wrong_sign_or_unit_is_a_fault(factor):
    rows = drive(25, lambda time, new, old: [new[0], factor * new[1], new[2]], gap=190,
                 lead=lambda t: 5.0, set_speed=20)
    time, fault = first_fault([row for row in rows if row[1].fault])
    assert time < 4.5 and 'contradicts' in fault and min(row[3] for row in rows) > 2


@pytest.mark.parametrize('name, arguments', {
    'noise-free': {'noise': 0, 'gap': 60},
    'at rest': {'speed': 0, 'gap': 5, 'lead': lambda t: 0.0},
    'held back by a hill': {'speed': 0, 'gap': INF, 'grade': 0.25},
    'slowed by a hill': {'gap': INF, 'grade': 0.22, 'noise': 0},
}.items())
def test_healthy_drive_raises_no_fault(name, arguments):
    assert first_fault(drive(120, lambda *_: None, **arguments)) == (INF, '')


@pytest.mark.slow
@pytest.mark.parametrize('steps', [(1, 0.25, 0.28), (0.25, 0.0625, 0.01), (0.1, 0.1, 0.1)])
def test_coarse_sensors_in_steady_following_are_healthy(steps):
    rows = drive(200, lambda time, new, old: [round(x / s) * s for x, s in zip(new, steps)])
    assert first_fault(rows) == (INF, '')


def test_readings_that_repeat_for_a_moment_are_healthy():
    rows = drive(30, lambda time, new, old: time % 5 > 4.1 and [*old[:2], new[2]])
    assert first_fault(rows) == (INF, '')


def test_open_loop_replay_is_healthy():
    controller, gap = Controller(), 40.0
    for step in range(3000):
        speed = 15 + min(max(step / 50 - 10, 0), 10)
        gap += (0.5 if step < 1000 else 0) / 50
        assert not controller.step(step / 50, gap, 0.5 if step < 1000 else 0.0, speed).takeover


def test_coarse_range_that_flickers_at_rest_lets_the_car_follow_later():
    def coarse(time, new, old):
        return [round(new[0]) if round(time * 50) % 5 == 0 else None, None, new[2]]

    for gap in (4.5, 5.5, 6.5):
        rows = drive(50, coarse, 0, gap, lambda t: min(max(t - 30, 0), 6))
        assert first_fault(rows) == (INF, '') and rows[-1][2] > 5
        assert min(row[3] for row in rows) > 3.5


@pytest.mark.parametrize('error', [[[5, 0], [5.2, -2], [5.4, 0]], [[5, 0], [5.3, 3.5], [5.6, 0]],
                                   [[5, 0], [5.1, -20], [5.5, -20], [5.6, 0]]])
@pytest.mark.parametrize('rate', [10, 20])
def test_rate_that_the_range_does_not_bear_out_raises_no_alarm(error, rate):
    trace = run(duration=10, initial={'gap': 35, 'speed': 30}, lead={'speed': 30}, vehicle=CAR,
                radar={'rate': rate, 'range_rate_error': error}).trace
    assert 'emergency' not in trace.modes and trace['acceleration'].min() > -1.5


def test_emergency_ends_as_soon_as_its_cause_does():
    trace = run(duration=8, initial={'gap': 30, 'speed': 25}, vehicle=CAR,
                lead={'speed': [[2, 25], [3, 17], [4, 21]]}).trace
    times = trace['time'][[mode == 'emergency' for mode in trace.modes]]
    assert 2.2 < times[0] and times[-1] < 3.4


@pytest.mark.parametrize('step', [0.28, 100])
def test_speed_that_comes_seldom_and_repeats_causes_no_runaway(step):
    def slow(time, new, old):
        speed = 15 + round((new[2] - 15) / step) * step
        return [*new[:2], speed if round(time * 50) % 5 == 0 else None]

    speeds = [row[2] for row in drive(60, slow, 15, INF, noise=0, set_speed=25)]
    assert max(speeds) < 26 and speeds[-1] > 24
