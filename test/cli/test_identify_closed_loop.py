"""On a drive with the controller in the loop, `identify` is right within its errors, or refuses."""

import numpy as np
import pytest

from carfollow_ros import Controller
from carfollow_ros.analysis.identification import identify
from carfollow_ros.errors import InputError
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate

from pedal_car import DT, PedalCar

RESPONSE = 0.58  # s; the car's 0.6, less the step by which its sums run ahead


def follow(seed, briskness, hills, seconds=60):
    """Follow a lead whose acceleration steps by `briskness`, over hills; both in m/s²."""
    rng = np.random.default_rng(seed)
    time = np.arange(0, seconds, DT)
    steps = np.searchsorted(np.cumsum(rng.uniform(2, 6, seconds)), time)
    lead = 15 + np.cumsum(briskness * np.resize([0, 1, 0, -1, -1, 0, 1], seconds)[steps]) * DT
    slope = hills * np.sin(2 * np.pi * time / rng.uniform(20, 80))
    controller, car, gap = Controller(actuator_lag=0.5, actuator_delay=0.1), PedalCar(15.0), 28.0
    commands, speeds = [], []
    for now, lead_speed, downhill in zip(time, lead, slope):
        speeds.append(rng.normal(car.speed, 0.01))
        commands.append(controller.step(now, rng.normal(gap, 0.1), lead_speed - car.speed,
                                        speeds[-1]).acceleration)
        push = commands[-1] + 0.15 + 0.0004 * car.speed ** 2
        car.step(np.clip(push / min(4, 50 / max(car.speed, 1)), 0, 1), np.clip(-push / 8, 0, 1))
        car.speed += downhill * DT
        gap += (lead_speed - car.speed) * DT
    return time, np.array(commands), time, np.array(speeds)


def misses(found):
    """Return how many standard deviations the sum and the gain are from the truth."""
    return (abs(found.lag_plus_delay - RESPONSE) / found.lag_plus_delay_error,
            abs(found.gain - 1) / found.gain_error)


@pytest.mark.parametrize('name, lag', [('ghost_far', 0.3), ('cut_out_stopped_car', 0.5),
                                       ('lead_brakes_hard', 0.5)])
def test_one_dip_in_speed_is_not_split_into_a_false_drive_and_brake(name, lag):
    trace = simulate(library.load(*library.find(name))).trace
    found = identify(trace['time'], trace['command'], trace['time'], trace['speed'])
    assert found.brake is None and found.chosen[:3] == pytest.approx((lag, 0.1, 1), abs=0.01)


@pytest.mark.slow
def test_errors_cover_the_truth_on_gentle_runs_over_hills():
    found = []
    for seed in range(16):
        try:
            found.append(identify(*follow(seed, (0.1, 0.3)[seed % 2], 0.2)).chosen)
        except InputError as refusal:
            assert 'briskly' in str(refusal)
    apart = np.array([misses(one) for one in found])
    assert len(found) >= 4 and np.mean(apart < 2) >= 0.9 and apart.max() < 3


@pytest.mark.parametrize('briskness, hills', [(0.2, 0.0), (1.0, 0.1)])
def test_level_road_or_brisk_lead_is_identified(briskness, hills):
    found = identify(*follow(0, briskness, hills)).chosen
    assert (found.lag_plus_delay, found.gain) == pytest.approx((RESPONSE, 1), abs=0.05)
    assert found.lag_plus_delay_error < 0.05


def test_drive_that_only_brakes_gives_wide_errors():
    trace = simulate(library.load(*library.find('dropout_at_rest'))).trace
    found = identify(trace['time'], trace['command'], trace['time'], trace['speed']).chosen
    assert abs(found.lag_plus_delay - 0.6) < 2 * found.lag_plus_delay_error
