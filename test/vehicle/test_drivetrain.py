"""The plant's shortcomings, against closed forms."""

import math

import pytest

from carfollow_ros.vehicle.plant import Plant, Vehicle

from helpers import run

DT = 0.02


def speeds(vehicle, command, seconds, speed):
    plant, found = Plant(vehicle, speed, DT), []
    for step in range(round(seconds / DT)):
        plant.advance(command(step * DT) if callable(command) else command)
        found.append(plant.speed)
    return found


def test_power_adds_energy_at_a_constant_rate():
    assert speeds(Vehicle(power=8), 3, 10, 10)[-1] == pytest.approx(
        math.sqrt(10 ** 2 + 2 * 8 * 10), abs=0.01)


@pytest.mark.parametrize('model', ['simple', 'physical'])
def test_friction_limits_braking_and_drive(model):
    icy = Vehicle(model=model, friction=0.2)
    drag = 0.2 if model == 'physical' else 0.001
    assert 10 - speeds(icy, -9, 1, 10)[-1] == pytest.approx(0.2 * 9.81, abs=drag)
    assert speeds(icy, 3, 1, 10)[-1] - 10 == pytest.approx(0.2 * 9.81, abs=drag)


def test_gain_scales_the_command():
    assert speeds(Vehicle(gain=0.7), -2, 1, 10)[-1] == pytest.approx(8.6)


def test_each_gear_shift_costs_its_time():
    assert speeds(Vehicle(shift_time=0.5, shift_every=3), 1, 11, 0)[-1] == pytest.approx(
        11 - 3 * 0.5, abs=0.03)


def test_brakes_let_go_late_at_each_start():
    found = speeds(Vehicle(release_time=1.5), lambda time: -4 if 3 < time < 5 else 1, 8, 0)
    assert [found[round(time / DT) - 1] for time in (1.4, 3, 6.4, 8)] == pytest.approx(
        [0, 1.5, 0, 1.5], abs=0.03)


def test_wheel_speed_dips_only_in_a_skid_and_reads_zero_under_its_floor():
    trace = run(duration=12, initial={'gap': 90, 'speed': 20}, lead={'speed': 0},
                vehicle={'friction': 0.3}, radar={'speed_floor': 0.5},
                controller={'law': 'linear'}).trace
    true, read = trace['speed'], trace['ego_speed']
    skids = (trace['acceleration'] < -2.94) & (true > 1.6)
    assert skids.sum() > 100 and 0.8 <= (read / true)[skids].min() < 0.82
    assert (read / true)[skids].max() < 0.971 and not read[true < 0.5].any()
