"""The `road` law as a whole: its limits and its failure rules."""

import itertools
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from carfollow_ros import Controller
from carfollow_ros.scenario import library
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.vehicle.plant import Plant, Vehicle

from helpers import run

INF, NAN = math.inf, math.nan
CAR = {'lag': 0.5, 'delay': 0.1}
MODES = {'cruise', 'follow', 'stop', 'hold', 'drive_off', 'emergency', 'fault'}


class Bench:
    """Feeds a controller fixed samples at 50 Hz; the car does not respond."""

    def __init__(self, **parameters):
        self.controller, self.ticks = Controller(**parameters), itertools.count()

    def feed(self, seconds, *samples):
        return [self.controller.step(next(self.ticks) / 50, *samples)
                for _ in range(round(seconds * 50))]


def accelerations(commands):
    return np.array([command.acceleration for command in commands])


def samples(low, high):
    return st.one_of(st.none(), st.floats(low, high), st.floats(),
                     st.sampled_from([NAN, INF, -INF, 0.0]))


@settings(max_examples=300)
@given(st.lists(st.tuples(st.one_of(st.floats(0, 0.1), st.floats(-5, 5), st.floats()),
                          samples(0, 100), samples(-20, 20), samples(0, 40), st.integers(1, 30)),
                max_size=25),
       st.floats(-12, -0.5), st.floats(0.1, 5), st.sampled_from([0, 0.3, 2]))
def test_any_input_gives_a_finite_command_within_the_limits(script, least, most, lag):
    controller = Controller(min_acceleration=least, max_acceleration=most, actuator_lag=lag,
                            actuator_delay=lag / 2)
    now, last = 0.0, None
    for dt, *inputs, repeats in script:
        for _ in range(repeats):
            now = now + dt if math.isfinite(now) else 0.0
            command = controller.step(now, *inputs)
            assert least <= command.acceleration <= most and command.mode in MODES
            if command.mode == 'fault':
                assert command.takeover and command.acceleration <= min(0, last or 0)
            last = command.acceleration


@pytest.mark.slow
@pytest.mark.parametrize('path', library.find('road'), ids=lambda path: path.stem)
def test_command_is_continuous_and_ordinary_outside_an_emergency(path):
    trace = simulate(library.load(path, {'seed': 7})).trace
    command, speed, calm = trace['command'], trace['speed'], np.array(trace.modes) != 'emergency'
    calm[1:] &= np.convolve(~calm, np.ones(50))[:len(calm) - 1] == 0  # the brakes lag its end
    assert np.all(-trace['acceleration'][calm] <= np.interp(speed, [5, 20], [5, 3.5])[calm] + 0.1)
    rolling = speed > 0
    climb = np.maximum(trace['integral'], 0)  # what the slope takes comes on top
    assert (command - climb)[speed > 0.1].max(initial=0) <= 2.01  # the terms may be a step old
    assert trace['acceleration'].max() <= 2.1
    calm &= (np.array(trace.modes) != 'hold') | (climb < 0.35)  # the brakes catch a climb at once
    assert np.abs(np.diff(command))[calm[1:]].max() <= 0.81
    assert np.abs(np.diff(command))[(calm & rolling)[1:]].max(initial=0) <= 0.41
    changes = sum(a != b for a, b in zip(trace.modes, trace.modes[1:]))
    assert changes <= 12


@pytest.mark.parametrize('inputs', [(NAN, NAN, 20), (None, None, 20), (25, 0, None), (25, 0, NAN)])
def test_failed_input_brakes_and_recovers(inputs):
    bench = Bench()
    bench.feed(2, 25, 0, 20)
    failed = bench.feed(3, *inputs)
    assert accelerations(failed).max() <= 0.01
    assert (failed[30].mode, failed[30].takeover) == ('fault', True)
    assert failed[-1].acceleration <= -2
    assert bench.feed(0.02, 25, 0, 20)[0].mode == 'fault'
    assert not bench.feed(1, 25, 0, 20)[-1].takeover


def test_only_no_lead_means_a_clear_road():
    bench = Bench()
    bench.feed(2, 25, 0, 20)
    commands = bench.feed(3, INF, 0, 20)
    assert accelerations(commands[:50]).max() <= 0.01
    assert commands[-1].mode == 'cruise' and commands[-1].acceleration > 1


def test_too_close_brakes_fully_at_once():
    bench = Bench()
    bench.feed(1, INF, 0, 10)
    assert bench.feed(0.02, -INF, 0, 10)[0][:3] == (-10, 'emergency', True)


def test_fault_does_not_ease_braking_under_way():
    trace = run(duration=8, initial={'gap': 30, 'speed': 25}, vehicle=CAR,
                lead={'speed': [[1, 25], [5, 0]]},
                radar={'bad_readings': [{'start': 2.5, 'end': 9}]}).trace
    assert trace['command'][125] < -4 and np.all(np.diff(trace['command'][124:]) <= 0)
    assert trace['speed'][-1] == 0 and trace['gap'].min() > 2


@pytest.mark.parametrize('after', [(INF, 0), (40, 0), (-INF, 0), (60, 0.2)])
def test_lead_that_vanishes_at_rest_takes_a_resume(after):
    bench = Bench()
    bench.feed(2, 5, 0, 0)
    waiting = bench.feed(5, *after, 0) + bench.feed(5, INF, 0, 0)
    assert {c.mode for c in waiting[-240:]} == {'hold'} and accelerations(waiting).max() < -1
    bench.controller.resume()
    assert bench.feed(1, INF, 0, 0)[-1].acceleration > 0


def test_lead_seen_leaving_after_a_dropout_is_followed():
    metrics = run(duration=20, initial={'gap': 5}, lead={'speed': [[6, 0], [10, 6]]}, vehicle=CAR,
                  radar={'dropouts': [{'start': 2, 'end': 9}]}).metrics
    assert metrics['final_speed'] > 5


@pytest.mark.parametrize('inputs', [(None, None, None), (None, None, 0), (INF, 0, None)])
def test_car_is_held_until_its_inputs_arrive(inputs):
    assert accelerations(Bench().feed(2, *inputs)).max() < -0.3


def test_car_that_does_not_obey_winds_nothing_up():
    bench = Bench(set_speed=25)
    ignored = bench.feed(300, INF, 0, 20)
    assert accelerations(ignored).max() <= 2 and abs(ignored[-1].terms.integral) < 0.01
    plant, speeds = Plant(Vehicle(**CAR), 20, 0.02), []
    for _ in range(1500):
        plant.advance(bench.feed(0.02, INF, 0, plant.speed)[0].acceleration)
        speeds.append(plant.speed)
    assert max(speeds) < 25.1 and speeds[-1] == pytest.approx(25, abs=0.01)


@pytest.mark.parametrize('grade', [-0.18, 0.18])
def test_hill_beyond_the_estimates_bound_is_not_taken_for_disobedience(grade):
    trace = run(duration=60, initial={'speed': 15}, grade=grade, vehicle=CAR,
                controller={'set_speed': 15, 'max_disturbance': 1.5}).trace
    assert np.abs(trace['integral'][1000:]) == pytest.approx(1.5)
    assert trace['speed'][1000:] == pytest.approx(15, abs=0.7)


def test_long_stand_teaches_the_observer_nothing():
    assert Bench().feed(120, 5, 0, 0.02)[-1].terms.integral == 0


@pytest.mark.parametrize('jump', [0, -0.02, -1000, 0.4, 5, 1e9, NAN])
def test_odd_time_gives_no_wild_command(jump):
    controller = Controller()
    times = [i / 50 for i in range(100)] + [1.98 + jump + i / 50 for i in range(100)]
    commands = [controller.step(t, 25, 0, 20) for t in times]
    assert np.abs(accelerations(commands)).max() < 0.05


def test_wild_single_samples_are_ignored():
    bench = Bench()
    bench.feed(2, 25, 0, 20)
    for glitch in [(25, -15, 20), (3, 0, 20), (25, 0, 0), (1e300, 0, 20), (-1, 0, 20)]:
        commands = bench.feed(0.02, *glitch) + bench.feed(1, 25, 0, 20)
        assert np.abs(accelerations(commands)).max() < 0.05, glitch


def test_behaviour_is_the_same_at_any_rate():
    results = [simulate(library.load(library.find(name)[0], {'rate': rate})).metrics
               for name in ('lead_brakes_gently', 'cut_in_emergency') for rate in (20, 50, 100)]
    for group in (results[:3], results[3:]):
        assert np.ptp([m['min_gap'] for m in group]) < 0.6
        assert np.ptp([m['peak_braking'] for m in group]) < 0.5


@pytest.mark.parametrize('seed', range(3))
def test_jitter_and_samples_that_come_apart_still_give_a_clean_stop(seed):
    rng, controller, plant = random.Random(seed), Controller(), Plant(Vehicle(**CAR), 20, 0.005)
    command, due, worst = 0.0, 0, 0.0
    pending = [None, None, None]
    for tick in range(6000):
        truth = (100 - plant.position, -plant.speed, plant.speed)
        for index, period in enumerate((11, 13, 7)):
            if tick % period == index:
                pending[index] = truth[index]
        if tick >= due:
            command = controller.step(tick * 0.005, *pending).acceleration
            pending, due = [None, None, None], tick + rng.randint(1, 9)
        plant.advance(command)
        worst = min(worst, plant.acceleration)
    assert plant.speed == 0 and 100 - plant.position == pytest.approx(5, abs=0.7)
    assert worst > -3.2


def every(period, length, until, **more):
    return [{'start': float(t), 'end': float(t + length), **more}
            for t in np.arange(0.1, until, period)]


@pytest.mark.parametrize('radar', [{'dropouts': every(0.3, 0.2, 30)},
                                   {'ghosts': every(0.2, 0.1, 30, range=190, speed=20)}])
def test_stopped_car_that_flickers_is_still_stopped_for(radar):
    metrics = run(duration=30, initial={'speed': 20}, vehicle=CAR, radar=radar,
                  cut_ins=[{'time': 1, 'gap': 150}], controller={'set_speed': 20}).metrics
    assert metrics['min_gap'] > 4 and metrics['peak_braking'] < 3


def test_ghost_does_not_interrupt_braking_for_a_lead_that_is_still_young():
    trace = run(duration=5, initial={'speed': 20}, vehicle=CAR, cut_ins=[{'time': 1, 'gap': 75}],
                radar={'ghosts': [{'start': 2, 'end': 2.9, 'range': 150, 'speed': 20}]}).trace
    assert trace['command'][100:160].max() < -3


@pytest.mark.parametrize('standstill_gap, blind', [(2, 4), (5, 8)])
def test_lead_lost_in_the_last_metres_is_not_driven_into(standstill_gap, blind):
    bench, plant = Bench(standstill_gap=standstill_gap), Plant(Vehicle(**CAR), 12, 0.02)
    for _ in range(1500):
        gap = 70 - plant.position
        command = bench.feed(0.02, gap if gap > blind else INF, -plant.speed, plant.speed)[0]
        plant.advance(command.acceleration)
    assert command.mode == 'hold' and gap > 0.7 * standstill_gap


def test_distant_traffic_does_not_release_a_hold():
    metrics = run(duration=20, initial={'gap': 5}, lead={'speed': 0}, vehicle=CAR, radar={
        'dropouts': [{'start': 2, 'end': 21}],
        'ghosts': [{'start': 10, 'end': 15, 'range': 40, 'speed': 10}]}).metrics
    assert metrics['max_ego_speed'] == 0


@pytest.mark.parametrize('factor', [0, -1])
def test_stuck_or_flipped_range_rate_is_overruled_by_the_range(factor):
    bench, plant = Bench(set_speed=20), Plant(Vehicle(**CAR), 20, 0.02)
    for _ in range(1200):
        command = bench.feed(0.02, 150 - plant.position, -factor * plant.speed, plant.speed)[0]
        plant.advance(command.acceleration)
    assert plant.speed == 0 and plant.position < 148


def test_blip_whose_rate_comes_late_is_ignored_too():
    bench = Bench()
    bench.feed(2, 30, 0, 25)
    commands = [command for seconds, gap, rate in ((0.04, 15, 0), (0.06, 15, -25), (0.04, 30, -25),
                                                   (1, 30, 0))
                for command in bench.feed(seconds, gap, rate, 25)]
    assert accelerations(commands).min() > -0.1
