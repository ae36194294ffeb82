"""A robot and an F1TENTH car among walls and people, in closed loop."""

import math

import numpy as np
import pytest
from room import Robot, along, hallway, person, route

ROOM = along((-3, -3), (12, -3), (12, 3), (-3, 3), (-3, -3))


def ahead(speed, turn=0.0):
    return lambda robot: (speed, turn)


def weave(speed, swing, pace):
    return lambda robot: (speed, swing * math.cos(pace * robot.bench.now)
                          - 1.5 * (robot.y + robot.heading))


def corner(width, at):
    half = width / 2
    return (along((-2, -half), (at + half, -half), (at + half, 40))
            + along((-2, half), (at - half, half), (at - half, 40)))


@pytest.mark.parametrize('laser, every, width, wish', [
    ('lds02', 0.1, 1.2, (0.65, 0.38, 2.8)), ('neato', 0.04, 1.36, (0.9, 0.28, 3.1)),
    ('turtlebot4', 0.2, 1.55, (0.78, 0.54, 1.9))])
def test_weaving_down_a_hallway_is_no_emergency(laser, every, width, wish):
    robot = Robot(hallway(width), laser=laser, every=every).drive(10, weave(*wish))
    assert robot.x > 6 * wish[0] and robot.clearance > 0.15 and not robot.bench.takeovers


@pytest.mark.parametrize('walls, posts', [(along((5, -2), (5, 2)), []), ([], person(5, 0))])
def test_weaving_hides_nothing_that_stands_ahead(walls, posts):
    robot = Robot(hallway(2.5) + walls).drive(12, weave(1.0, 0.3, 2.5), lambda _: posts)
    assert 0.35 < robot.clearance < 0.8 and robot.speed < 0.02 and not robot.bench.takeovers


HALL = along((-3, -4), (20, -4), (20, 4), (-3, 4), (-3, -4))


@pytest.mark.parametrize('speed, turn, seconds', [(0.0, 0.5, 3), (0.0, 1.0, 7), (-0.5, 0.2, 4)])
def test_wall_does_not_come_towards_a_robot_that_spins_or_reverses(speed, turn, seconds):
    assert not Robot(HALL).drive(seconds, ahead(speed, turn)).bench.takeovers


@pytest.mark.parametrize('speed, turn', [(0.0, 0.0), (0.0, 0.05), (-0.1, 0.05)])
def test_person_who_walks_at_a_turning_robot_is_oncoming(speed, turn):
    robot = Robot(HALL)
    robot.drive(3, ahead(speed, turn), lambda time: person(4.5 - 1.2 * time, 0.15))
    assert robot.bench.takeovers


def test_robot_rounds_a_narrow_corner():
    robot = Robot(corner(1.0, 2)).drive(16, route(0.4, (0, 0), (2, 0), (2, 9)))
    assert robot.y > 1.5 and robot.clearance > 0.1 and not robot.bench.takeovers


@pytest.mark.parametrize('radius', [0.6, 0.85, 1.06])
def test_robot_stops_for_a_post_that_its_side_or_its_corner_would_sweep(radius):
    robot = Robot(ROOM).drive(7, ahead(0.4, 0.5), lambda _: [(radius, 0.8, 0.04)])
    assert robot.clearance > 0.1 and robot.speed < 0.02


def test_reversed_yaw_rate_gets_a_warning_and_hides_no_post():
    robot = Robot(ROOM, values={'yaw_rate.scale': -1.0})
    robot.drive(7, ahead(0.6, 0.4), lambda _: [(1.5, 1.5, 0.05)])
    assert robot.clearance > 0.2
    assert 'yaw_rate.scale' in robot.bench.perception.problems('yaw_rate')[0]


@pytest.mark.parametrize('pace, every', [(0.8, 0.1), (0.3, 0.04)])
def test_passer_by_who_is_seen_to_leave_releases_the_hold(pace, every):
    robot = Robot(ROOM, every=every).drive(9, lambda robot: (0.5 * (robot.bench.now > 6), 0.0),
                                           lambda time: person(0.45, pace * time - 0.8))
    assert robot.speed > 0.45


def test_error_codes_are_no_contact_and_many_get_a_warning():
    def spoil(time, ranges):
        ranges[500:503 if time < 3 else 600] = 0.004
        return ranges

    robot = Robot(hallway(2), laser='f1tenth').drive(3, ahead(0.5), spoil=spoil)
    assert robot.speed > 0.45 and not robot.bench.perception.problems('scan')
    assert 'error codes' in robot.drive(6, ahead(0.5), spoil=spoil).bench.perception.problems(
        'scan')[0]


@pytest.mark.parametrize('at_first, then', [(720, 720), (300, 720), (700, 700), (400, 400)])
def test_room_that_vanishes_is_a_fault_until_it_is_back(at_first, then):
    def spoil(time, ranges):
        ranges[:(at_first if time < 2.15 else then) * (2 < time < 5)] = np.inf
        return ranges

    robot = Robot(hallway(3)).drive(4.9, ahead(0.6), spoil=spoil)
    assert robot.speed < 0.01 and 'vanished at once' in robot.bench.command.fault
    assert robot.drive(9, ahead(0.6), spoil=spoil).speed > 0.5


@pytest.mark.parametrize('preset', ['scan_robot', 'f1tenth'])
def test_odometry_of_the_wrong_sign_is_a_fault_that_names_the_remedy(preset):
    robot = Robot(hallway(2), preset, 'f1tenth')
    robot.sign *= -1
    assert 'ego_speed.scale' in robot.drive(5, ahead(0.8)).bench.command.fault
    assert robot.x < 0.6 and robot.speed < 0.01


def test_first_request_starts_from_the_measured_speed():
    robot = Robot(hallway(2))
    while robot.bench.now < 2:  # another source of commands drives it
        robot.speed = 0.8
        robot.drive(robot.bench.now + 0.01, lambda _: None)
    assert min(robot.drive(4, ahead(0.8)).speeds[100:]) > 0.6


def test_f1tenth_takes_a_corner_and_stops_for_a_box():
    robot = Robot(corner(2.0, 5), 'f1tenth', 'f1tenth', every=0.04)
    robot.drive(20, route(1.5, (0, 0), (5, 0), (5, 30), look=1.1), lambda _: [(5, 7, 0.15)])
    assert robot.y == pytest.approx(7 - 0.15 - 0.5 - 0.45, abs=0.15) and robot.speed < 0.02
    assert max(robot.speeds) > 1.3 and robot.clearance > 0.2 and not robot.bench.takeovers


def test_person_far_ahead_stays_the_lead_while_the_steering_wavers():
    robot = Robot(hallway(6))
    robot.drive(4, lambda robot: (0.1, 0.01 * (-1) ** int(robot.bench.now / 0.4)),
                lambda _: person(2.5, 0))
    assert robot.bench.command.terms.tracked_range == pytest.approx(robot.clearance, abs=0.15)
