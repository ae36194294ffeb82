"""The actuator model learns a vehicle's gain, and nothing else passes for one."""

from __future__ import annotations

import math
import random
from collections import deque
from collections.abc import Callable

import pytest

from carfollow_ros.control.ego.estimator import EgoEstimator
from carfollow_ros.control.ego.gain import LOWEST
from carfollow_ros.control.ego.state import Ego, Intent
from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.control.road import guard
from carfollow_ros.control.road.shaper import command_for
from carfollow_ros.vehicle.plant import Plant, Vehicle

P = resolve({'actuator_lag': 0.5, 'actuator_delay': 0.1})
DT = 0.02  # s
CRAWL = Intent(P.set_speed, brisk=False)
Signal = Callable[[float], float]


def wave(amplitude: float, period: float) -> Signal:
    return lambda time: amplitude * math.sin(2.0 * math.pi * time / period)


FLAT, TRAFFIC = wave(0.0, 1.0), wave(0.6, 10.0)


def drive(gain: float, wish: Signal = TRAFFIC, outside: Signal = FLAT, p: Parameters = P,
          speed: float = 20.0, learn: bool = True) -> tuple[Ego, list[float]]:
    """Drive a plant of our own for 40 s. Return the car as last known, and each step's gain."""
    ego, noise, gains = EgoEstimator(p), random.Random(1), []
    pending, force = deque([0.0] * 5), 0.0
    for step in range(2000):
        car = ego.update(p, DT, speed + noise.gauss(0.0, 0.02) if speed else 0.0,
                         wish(step * DT), CRAWL, False, learn)
        command = command_for(p, car, wish(step * DT) - car.slope, DT)
        pending.append(command)
        force += (gain * pending.popleft() - force) * DT / (0.5 + DT / 2.0)
        speed = max(speed + (force + outside(step * DT)) * DT, 0.0)
        ego.advance(p, step * DT, DT, command)
        gains.append(car.gain)
    return car, gains


def test_model_finds_a_grade_and_shortens_the_lag() -> None:
    ego, seen = EgoEstimator(P), []
    plant = Plant(Vehicle(lag=0.5, delay=0.1), 20, DT, lambda _: 0.05)
    for step in range(1600):
        car = ego.update(P, DT, plant.speed, 0.0, CRAWL, False, True)
        command = command_for(P, car, -1.0 * (step >= 1500) - car.slope, DT)
        plant.advance(command)
        ego.advance(P, step * DT, DT, command)
        seen.append(plant.acceleration)
    assert car.slope == pytest.approx(-9.81 * math.sin(math.atan(0.05)), abs=0.01)
    assert seen[1499] == pytest.approx(0, abs=0.01)
    assert seen[1500 + 5 + 12] == pytest.approx(-(1 - math.exp(-1)), abs=0.03)


@pytest.mark.parametrize('slope', [0.0, -0.5])
@pytest.mark.parametrize('gain', [0.7, 0.75, 1.0, 1.3])
def test_the_gain_is_told_from_a_steady_slope(gain: float, slope: float) -> None:
    car, gains = drive(gain, outside=lambda _: slope)
    assert gains[1000:] == pytest.approx([gain] * 1000, rel=0.08)
    assert car.slope == pytest.approx(slope, abs=0.07)


@pytest.mark.parametrize('gain', [0.4, 2.0])
def test_the_gain_keeps_to_its_bounds(gain: float) -> None:
    _, gains = drive(gain)
    assert LOWEST <= min(gains) <= max(gains) <= 1 / LOWEST
    assert gains[-1] == pytest.approx(LOWEST if gain < 1.0 else 1 / LOWEST, abs=0.01)


@pytest.mark.parametrize('road', [FLAT, wave(0.5, 8.0), wave(0.5, 20.0), wave(1.0, 60.0),
                                  lambda time: -min(max(time - 10.0, 0.0) / 4.0, 1.0)])
def test_hills_and_noise_teach_no_gain(road: Signal) -> None:
    _, gains = drive(1.0, wish=FLAT, outside=road)
    assert gains == pytest.approx([1.0] * len(gains), abs=0.05)


@pytest.mark.parametrize('recorded', [FLAT, wave(0.5, 7.0)])
def test_a_replay_that_ignores_the_commands_teaches_no_gain(recorded: Signal) -> None:
    _, gains = drive(0.0, outside=recorded)
    assert gains == pytest.approx([1.0] * len(gains), abs=0.1)


def test_nothing_is_learnt_at_rest_or_when_forbidden() -> None:
    braked = drive(0.7, wish=lambda time: TRAFFIC(time) - 3.0, speed=0.0)
    forbidden = drive(0.7, p=resolve({'max_disturbance': 0.0}))
    for _, gains in braked, forbidden, drive(0.7, learn=False):
        assert set(gains) == {1.0}


@pytest.mark.parametrize(('gain', 'share'), [(0.7, 0.7), (1.0, 1.0), (1.3, 0.8)])
def test_the_guard_counts_on_weak_brakes_but_not_on_strong_ones(gain: float, share: float) -> None:
    car, _ = drive(gain)
    assert guard.full_braking(P, car, car.least_gain, car.grip) == pytest.approx(
        -share * P.min_acceleration, rel=0.04)
