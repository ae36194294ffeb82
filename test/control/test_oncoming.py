"""What comes towards us: a takeover in time, and none for what passes."""

import math
import random

import numpy as np
import pytest
import yaml

from carfollow_ros import Controller, Detection
from carfollow_ros.vehicle.plant import Plant, Vehicle

from helpers import ROOT
from street import DT, Drive, Thing, appears, each, lane_change, on_circle, ramp


@pytest.mark.parametrize('speed, gap, pace', [(15, 140, -9), (8, 70, -2), (0, 14, -1)])
def test_what_comes_towards_us_raises_a_takeover(speed, gap, pace):
    drive = Drive([Thing(gap, pace)], speed, 30, set_speed=max(speed, 5))
    contact = drive.time[drive.gap <= 0][0]
    assert 0.2 < drive.takeovers[0] < contact - 2 and 'oncoming' in drive.reasons


@pytest.mark.parametrize('side, ahead', [(0, 2.3), (-0.5, 2), (1, 1.6)])
@pytest.mark.parametrize('speed', [20, 25])
def test_wrong_way_driver_raises_a_takeover_while_there_is_time_to_steer(speed, side, ahead):
    drive = Drive([Thing(12 * speed, -speed, side)], speed, 8)
    assert drive.takeovers[0] < drive.time[drive.gap <= 0][0] - ahead


@pytest.mark.parametrize('speed', [11, 15])
def test_oncoming_car_that_lies_straight_ahead_in_a_curve_raises_no_takeover(speed):
    radius = speed * speed / 1.5
    for curve in range(5 * speed, 8 * speed, 3):  # m to its start; it is to the right
        controller = Controller(set_speed=speed, max_disturbance=0)
        for step in range(49):
            here, there = speed * step / 10, speed * (10 - step / 20)
            along = max(there - curve, 0)
            x, y = on_circle(radius, along)
            seen = Detection(min(there, curve) + x - here, 3.2 - y,
                             -speed - 0.5 * speed * math.cos(along / radius), 1.8)
            assert not controller.step_objects(step / 10, [seen], speed, 0.0).takeover


def winding(speed, radius, seconds, things, side, width):
    """Yield each step's command and least gap. A thing is its place on the road, by the time."""
    curvature = np.sin(2 * np.pi * np.arange(0, 900, 0.1) / (16 * speed)) / radius
    heading = np.exp(0.1j * np.cumsum(curvature))
    middle = 0.1 * np.cumsum(heading)
    controller, plant = Controller(set_speed=speed), Plant(Vehicle(lag=0.5, delay=0.1), speed, DT)
    for step in range(round(seconds / DT)):
        time, here, found = step * DT, round(10 * plant.position), []
        for thing in things:
            there = round(10 * thing(time))
            if 0 < there - here < 1200:
                place = (middle[there] + 1j * side * heading[there] - middle[here]) / heading[here]
                pace = (thing(time + DT) - thing(time)) / DT * (1 - side * curvature[there])
                rate = (pace * heading[there] / heading[here]).real - plant.speed
                found.append(Detection(place.real, place.imag, rate, width))
        command = controller.step_objects(time, None if step % 3 else found, plant.speed,
                                          plant.speed * curvature[here])
        plant.advance(command.acceleration)
        yield command, min(thing(time) for thing in things) - plant.position


@pytest.mark.parametrize('speed, radius, side', [(8, 40, 2.6), (11, 80, 2.6), (11, 80, 3.2)])
def test_oncoming_traffic_on_a_winding_street_is_no_emergency(speed, radius, side):
    cars = [ramp((0, 2 * meets_at * speed), (2 * meets_at, 0)) for meets_at in range(6, 34, 3)]
    assert not any(command.takeover for command, _ in winding(speed, radius, 34, cars, side, 1.8))


@pytest.mark.parametrize('meets_at', [11, 15, 19])
@pytest.mark.parametrize('pace, width', [(1.4, 0.5), (1.4, None), (2, 1.8)])
def test_what_comes_slowly_in_our_lane_on_a_winding_road_is_stopped_for(pace, width, meets_at):
    halts = ramp((0, (20 + pace) * meets_at), (meets_at - 1.5, 20 * meets_at + 1.5 * pace))
    assert min(gap for _, gap in winding(20, 300, meets_at + 4, [halts], 0, width)) > 0


@pytest.mark.parametrize('speed', [13, 16])
def test_cyclist_who_cuts_across_towards_us_is_not_expected_to_give_way(speed):
    cyclist = Thing(5 * (speed + 3), -3, lambda time: 1.2 * (time - 5), 0.6)
    assert Drive([cyclist], speed, 8, spoil=appears(2.5)).gap.min() > 1


@pytest.mark.slow
def test_robot_passes_a_person_who_has_stepped_aside():
    """The sensor is several times noisier than it is said to be, and that is no crossing."""
    robot = yaml.safe_load((ROOT / 'config/small_robot.yaml').read_text())['/**']['ros__parameters']
    told = {name: value for name, value in robot.items() if isinstance(value, (int, float))}
    aside = lane_change(2.5, 1.2, 0, 0.7)

    def alarms(rng):
        controller = Controller(**{**told, 'vehicle_width': 0.4, 'set_speed': 1})
        plant = Plant(Vehicle(lag=0.2), 1, 0.1)
        for step in range(55):
            gap = 11 - 0.12 * step - plant.position
            seen = Detection(gap + rng.gauss(0, 0.02), aside(step / 10) + rng.gauss(0, 0.04),
                             -1.2 - plant.speed + rng.gauss(0, 0.05), 0.5)
            command = controller.step_objects(step / 10, [seen] * (gap > 0), plant.speed, 0.0)
            plant.advance(command.acceleration)
            yield command.takeover

    assert sum(any(alarms(random.Random(seed))) for seed in range(400)) < 6


@pytest.mark.parametrize('has_rate', [True, False])
@pytest.mark.parametrize('pace', [0.2, 0.5, 1])
def test_lead_that_rolls_back_slowly_raises_a_takeover(pace, has_rate):
    drive = Drive([Thing(5, -pace)], 0, 5 / pace + 1, set_speed=5, ranged=True,
                  spoil=each(lambda _, __, seen: seen if has_rate else seen._replace(vx=None)))
    assert 1.5 < drive.time[drive.gap <= 0][0] - drive.takeovers[0] < 4


@pytest.mark.parametrize('ranged, nearing', [(True, 0), (False, -0.4)])
def test_person_who_walks_past_in_a_queue_is_not_oncoming(ranged, nearing):
    person = Thing(1.8 - 8 * nearing, nearing, lambda time: 1.3 * (time - 8), 0.5)
    assert not len(Drive([Thing(4), person], 0, 11, set_speed=10, ranged=ranged).takeovers)
