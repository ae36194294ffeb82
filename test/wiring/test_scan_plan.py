"""A scan's corridor along a planner's path."""

import math

import numpy as np
import pytest
from room import Robot, along, hallway, route

PLANNED = {'path.topic': 'plan'}
RADIUS = 2.5  # m, of the middle of a track that is 2 m wide


def bend(radius, straight=7):
    """Return a straight, half a circle to the left and a straight back."""
    angles = np.linspace(-math.pi / 2, math.pi / 2, 16)
    arc = zip(straight + radius * np.cos(angles), RADIUS + radius * np.sin(angles))
    return [(-1, RADIUS - radius), *arc, (-40, RADIUS + radius)]


def race(seconds, values, posts=()):
    walls = along(*bend(RADIUS - 1)) + along(*bend(RADIUS + 1))
    robot = Robot(walls, 'f1tenth', 'turtlebot4', 0.04, values={'set_speed': 3.0, **values})
    return robot.plan(bend(RADIUS)).drive(seconds, route(3.0, *bend(RADIUS), look=1.1),
                                          lambda _: posts)


@pytest.mark.slow
def test_car_keeps_its_speed_through_a_planned_bend():
    robot = race(8, PLANNED)
    assert robot.y > 4.5 and min(robot.speeds[220:]) > 2.85 and not robot.bench.takeovers


@pytest.mark.slow
def test_car_stops_for_a_box_in_a_planned_bend():
    robot = race(11, PLANNED, [(7 + RADIUS, RADIUS, 0.15)])
    assert robot.clearance > 0.3 and robot.speed < 0.02 and not robot.bench.takeovers


@pytest.mark.slow
def test_limit_in_bends_spares_a_car_with_no_plan_a_takeover():
    robot = race(12, {'max_lateral_acceleration': 2.0})
    assert robot.y > 4.5 and not robot.bench.takeovers


def first_seen(plan, posts):
    robot = Robot([], values=PLANNED).plan(plan).drive(0.01, lambda _: (0.5, 0.0), lambda _: posts)
    return [seen.x for seen in robot.bench.pilot.detections.detections]


def test_corridor_follows_the_plan_and_goes_straight_on_from_its_end():
    plan = [(0, 0), (1, 0), (1.5, 0.5)]
    assert first_seen(plan, [(2.5, 0, 0.1)]) == []
    assert first_seen(plan, [(2.5, 1.5, 0.1)]) == pytest.approx([2.82], abs=0.1)


@pytest.mark.parametrize('plan', [[(0, 0.3), (9, 0.3)], [(0, 0.5), (9, 0.5)], [(0, 2), (9, 2)],
                                  [(0, 0), (6, 4)], [(-5, 0), (-2, 0)], []])
def test_plan_that_is_not_followed_hides_nothing_ahead(plan):
    assert first_seen(plan, [(2.3, -0.1, 0.1)]) == pytest.approx([2.0], abs=0.1)


def after_a_jump(width, jump, posts=()):
    robot = Robot(hallway(width), values={'vehicle_width': 0.6, **PLANNED})
    for seconds, side in ((2, 0.0), (5, jump)):
        robot.plan([(0, side), (14, side)]).drive(seconds, lambda _: (0.8, 0.0), lambda _: posts)
    return robot


@pytest.mark.parametrize('width, jump', [(1.5, 0.5), (1.2, -0.3), (0.9, 0.5)])
def test_plan_that_jumps_into_the_wall_is_no_emergency_and_parks_nothing(width, jump):
    robot = after_a_jump(width, jump).plan([(0, 0), (14, 0)]).drive(7, lambda _: (0.8, 0.0))
    assert robot.speed > 0.7 and not robot.bench.takeovers


def test_plan_that_jumps_into_the_wall_hides_nothing_ahead():
    robot = after_a_jump(1.5, 0.5, [(3.2, -0.2, 0.1)])
    robot.drive(9, lambda _: (0.8, 0.0), lambda _: [(3.2, -0.2, 0.1)])
    assert robot.x == pytest.approx(2.4, abs=0.1) and not robot.bench.takeovers


def test_robot_that_steers_after_a_jumped_plan_stops_short_of_the_wall():
    robot = Robot(hallway(1.2), values={'vehicle_width': 0.6, **PLANNED})
    for seconds, side in ((2, 0.0), (5, 0.5)):
        plan = [(0, side), (14, side)]
        robot.plan(plan).drive(seconds, route(0.8, *plan, look=1.0))
    assert robot.clearance > 0.05 and robot.speed < 0.02


def test_plan_beside_the_robot_counts_while_it_can_be_returned_to():
    assert first_seen([(0, 0.3), (9, 0.3)], [(2.3, 0.4, 0.1)]) == pytest.approx([2.0], abs=0.1)


@pytest.mark.parametrize('speed, wall', [(0.5, 1.6), (1.0, 2.8)])
def test_robot_that_misses_the_turn_of_its_plan_stops_short_of_the_wall(speed, wall):
    robot = Robot(along((wall, -3), (wall, 3)), values=PLANNED)
    robot.plan([(0, 0), (wall - 0.7, 0), (wall - 0.7, 3)]).drive(5, lambda _: (speed, 0.0))
    assert robot.clearance > 0.1 and robot.speed < 0.05
