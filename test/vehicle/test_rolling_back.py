"""A car that can roll back, against closed forms, and what measures and draws it."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from carfollow_ros.control.command import Command
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.report.runs import report
from carfollow_ros.simulation.engine import DirectEngine, drive
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import TraceFile
from carfollow_ros.vehicle.plant import Physical, Plant, Vehicle

from helpers import scenario

DT, GRADE = 0.02, 0.18
PULL = 9.81 * math.sin(math.atan(GRADE))
EFFECTIVE = 1500 + 6 / 0.32 ** 2
SHARE = 1500 / EFFECTIVE
ROLLING = 0.011 * 9.81 * math.cos(math.atan(GRADE))


def car(speed=0.0, grade=GRADE, **values):
    return Plant(Vehicle(rolls_back=True, **values), speed, DT, lambda _: grade)


def physical(speed=0.0, grade=GRADE, lag=0.0, **values):
    return car(speed, grade, model='physical', lag=lag, physical=Physical(**values))


def after(plant, command, seconds):
    for _ in range(round(seconds / DT)):
        plant.advance(command)
    return plant.speed, plant.position


@given(st.floats(-5, 5))
def test_from_rest_a_brake_holds_up_to_its_size_and_a_drive_pushes(effort):
    net = effort - PULL if effort > 0 else min(-effort - PULL, 0)
    assert after(car(), effort, 2) == pytest.approx((2 * net, 2 * net), abs=1e-9)


@pytest.mark.parametrize('grade', [0, -GRADE])
def test_brake_never_drives_backwards(grade):
    speed, position = after(car(5, grade), -4, 6)
    assert speed == 0 and position == pytest.approx(25 / 2 / (4 - PULL * bool(grade)))


def test_weak_brake_helps_to_stop_and_then_slows_the_roll():
    up, down = PULL + 1, PULL - 1
    rest = 4 - 3 / up
    assert after(car(3), -1, 4) == pytest.approx((-down * rest, 9 / 2 / up - down * rest ** 2 / 2))


def test_brake_stops_a_backward_roll_and_a_drive_turns_it_round():
    assert after(car(-2), -3, 4) == pytest.approx((0, -2 / (3 - PULL)))
    assert after(car(-2), 3, 4) == pytest.approx((-2 + 4 * (3 - PULL), -8 + 8 * (3 - PULL)))


def test_car_rolls_from_when_its_fading_brake_no_longer_holds():
    plant = car(grade=0, lag=0.4)
    after(plant, -3, 10)
    plant._grade = lambda _: GRADE
    t = 2 - 0.4 * math.log(3 / PULL)
    faded = 1 - math.exp(-t / 0.4)
    assert after(plant, 0, 2) == pytest.approx(
        (-PULL * (t - 0.4 * faded), -PULL * (t * t / 2 - 0.4 * t + 0.16 * faded)), abs=1e-4)


def test_creep_does_not_grow_backwards():
    assert after(car(creep=0.5), 0, 4)[0] == pytest.approx(4 * (0.5 - PULL))


@pytest.mark.parametrize('model', ['simple', 'physical'])
def test_option_changes_nothing_while_the_car_goes_forwards(model):
    plain, rolling = (Plant(Vehicle(model, 0.4, 0.03, rolls_back=option), 20, DT, lambda _: GRADE)
                      for option in (False, True))
    assert after(rolling, -1, 3) == pytest.approx(after(plain, -1, 3), abs=1e-9)


@given(st.floats(-4, -0.01), st.floats(-0.3, 0.3), st.sampled_from([0, 0.5]))
def test_known_grade_and_any_negative_command_hold_the_car(command, grade, lag):
    plant = physical(grade=grade, lag=lag)
    assert after(plant, command, 1) == pytest.approx((0, 0), abs=1e-9) and plant.torque <= 0


@pytest.mark.parametrize('speed', [3, -3])
def test_known_grade_stops_the_car_as_commanded_either_way(speed):
    assert after(physical(speed), -1, 5) == pytest.approx((0, 1.5 * speed), abs=1e-4)


def test_unknown_grade_holds_only_up_to_the_command():
    assert after(physical(grade_known=False), -2, 2) == (0, 0)
    assert after(physical(grade_known=False, drag=0), -1, 2)[0] == pytest.approx(
        2 * (1 - SHARE * PULL), abs=0.01)


def test_rolling_resistance_and_drag_oppose_a_backward_roll():
    free = {'grade_known': False, 'nominal_rolling_resistance': 0, 'nominal_drag': 0}
    assert after(physical(grade=0.01, **free), 0, 1) == (0, 0)
    net, drag = SHARE * (PULL - ROLLING), 5 / EFFECTIVE
    assert after(physical(drag=5, **free), 0, 10)[0] == pytest.approx(
        -math.sqrt(net / drag) * math.tanh(10 * math.sqrt(net * drag)), rel=1e-3)


def coasted(rolls_back=True, commands=(0.0,), **document):
    """Return a run on the climb from 3 m/s, in which each car keeps to one command."""
    world = World(scenario(**{'duration': 4, 'initial': {'speed': 3}, 'grade': GRADE,
                              'vehicle': {'rolls_back': rolls_back}, **document}))
    while not world.finished:
        world.advance([Command(value, 'cruise', False) for value in commands])
    return world.result('direct', world.controllers[0], None)


def test_rollback_counts_from_the_furthest_point_in_a_run_and_in_its_replay(tmp_path):
    result, back = coasted(expect={'rollback': {'max': 0.4}}), PULL * (4 - 3 / PULL) ** 2 / 2
    assert result.metrics['rollback'] == pytest.approx(back, abs=1e-3)
    assert 'rollback is' in result.problems[0]
    assert coasted(rolls_back=False).metrics['rollback'] == 0
    TraceFile(tmp_path / 'trace.csv', result.trace).flush()
    replayed = drive(Replay(str(tmp_path / 'trace.csv')).prepare(), DirectEngine())
    assert replayed.metrics['rollback'] == pytest.approx(back, abs=1e-3)


def test_measured_speed_has_the_sign():
    trace = coasted(radar={'speed_noise': 0.05}).trace
    assert trace['speed'][-1] < -3 and np.abs(trace['ego_speed'] - trace['speed']).max() < 0.25


def test_rolling_into_the_car_behind_is_a_collision():
    result = coasted(commands=(0.0, -4.0), duration=9, followers=[{'count': 2, 'gap': 3}])
    assert result.impact_speed == pytest.approx(-result.trace['speed'][-1]) and report([[result]])


def test_traffic_is_seen_and_drawn_from_behind_the_start():
    result = coasted(duration=6, traffic={
        'curvature': 0.002, 'cars': [{'gap': 20}], 'posts': [{'side': 30}], 'sensor': {'path': 50}})
    trace = result.trace
    assert trace['position'][-1] < -10
    lead, = (seen for seen in trace.traffic[-1].detections() if seen.identity == 1)
    assert (lead.x, lead.vx) == pytest.approx((trace['gap'][-1], -trace['speed'][-1]), abs=0.1)
    assert report([[result]])
