"""A sonar's 0 is a missed echo, unless it lasts or follows an echo from very near."""

import math
import random

import pytest
from bench import DT, Bench
from object_messages import make

from carfollow_ros.wiring.inputs.mapping import RANGE, Input, reader

INF = math.inf


def read_all(ranges, min_range=0.05, max_range=4.0):
    read = reader('lead_range', Input(), RANGE)
    return [read(make(RANGE, {'range': value, 'min_range': min_range, 'max_range': max_range}))
            for value in ranges]


def drive(sonar, lead_speed, gap, min_range=0.05, period=0.04, seconds=20):
    """Return each step's command and speed. `sonar` is given the time and the true reading."""
    bench = Bench('small_robot', {'set_speed': 1.0})
    speed = 0.0
    steps = []
    while bench.now < seconds:
        if bench.every(period):
            bench.send('range', 'sensor_msgs/Range', range=sonar(bench.now, gap),
                       min_range=min_range, max_range=4.0)
        bench.send('odom', 'nav_msgs/Odometry', twist={'twist': {'linear': {'x': speed}}})
        speed += (bench.step().linear.x - speed) * DT / 0.15
        gap += (lead_speed - speed) * DT
        steps.append((bench.command, speed, gap))
    return steps


@pytest.mark.slow
@pytest.mark.parametrize('min_range', [0.0, 0.05])
@pytest.mark.parametrize('lead_speed, gap', [(0.0, INF), (0.5, 1.5), (0.0, 3.5)])
def test_robot_drives_as_usual_with_one_missed_echo_in_twenty(min_range, lead_speed, gap):
    chance = random.Random(1)
    usual = drive(lambda _, true: true, lead_speed, gap, min_range)
    missing = drive(lambda _, true: 0.0 if chance.random() < 0.05 else true,
                    lead_speed, gap, min_range)
    assert not any(command.takeover or command.mode == 'emergency' for command, _, _ in missing)
    assert [speed for _, speed, _ in missing] == pytest.approx(
        [speed for _, speed, _ in usual], abs=0.15)


@pytest.mark.parametrize('min_range, reading, delay', [
    (0.05, -INF, 0), (0.05, 0.02, 0), (0.05, 0.0, 0.12), (0.0, 0.0, 0.12)])
def test_robot_stops_for_what_is_too_close(min_range, reading, delay):
    steps = drive(lambda time, true: reading if time >= 6 else true, 0.0, INF, min_range, seconds=8)
    command, speed, _ = steps[round((6 + delay) / DT)]
    assert speed > 0.9 and command.takeover and command.acceleration == -3
    assert steps[-1][1] < 0.01


@pytest.mark.parametrize('before, bad_readings', [
    ([1.0] * 250, 3), ([0.0, 0.0, 1.0], 3), ([0.0, 0.12], 0), ([0.0, 0.02], 0), ([0.0, -INF], 0)])
def test_zeros_are_believed_when_they_last_or_follow_a_near_echo(before, bad_readings):
    samples = read_all([*before, *[0.0] * 6])[-6:]
    assert all(map(math.isnan, samples[:bad_readings]))
    assert set(samples[bad_readings:]) == {-INF}


def test_zero_is_no_range_from_a_driver_that_sets_no_limits():
    assert read_all([1.0, 0.0, 9.0], 0.0, 0.0) == pytest.approx([1, math.nan, 9], nan_ok=True)
