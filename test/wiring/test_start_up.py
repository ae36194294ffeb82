"""A node that has just started hears its inputs one by one, as DDS connects them."""

import math

import pytest
from bench import Bench

FLOAT, BOOL = 'std_msgs/Float64', 'std_msgs/Bool'
BRAKE = {'driver_brake.topic': 'brake', 'driver_brake.type': BOOL, 'driver_brake.required': True}


def start(seconds, late, speed=0.0, gap=5.0, **values):
    """Return each step's command. `late` has the time from which a topic comes."""
    bench = Bench(values={'output.twist': 'Twist', **BRAKE, **values})
    commands = []
    while bench.now < seconds:
        for topic, kind, data in (('lead/range', FLOAT, gap), ('ego/speed', FLOAT, speed),
                                  ('brake', BOOL, False)):
            if bench.now >= late.get(topic, 0.0):
                bench.send(topic, kind, data=data)
        bench.step()
        commands.append(bench.command)
    return commands


def first_takeover(commands):
    return 0.02 * [command.takeover for command in commands].index(True)


@pytest.mark.parametrize('law', ['road', 'paper'])
@pytest.mark.parametrize('late', [{'lead/range': 1.5}, {'ego/speed': 1.5}, {'brake': 1.5},
                                  {'ego/speed': 0.8, 'lead/range': 1.9, 'brake': 1.3}])
def test_standing_vehicle_waits_for_a_late_input_with_no_fault(law, late):
    commands = start(3, late, law=law)
    assert not any(command.takeover or command.fault for command in commands)
    assert commands[60].reason.startswith('waiting for') and commands[60].acceleration < 0
    assert not commands[-1].reason


def test_input_that_never_comes_is_a_fault_after_three_seconds():
    commands = start(4, {'lead/range': math.inf})
    assert first_takeover(commands) == pytest.approx(3.0, abs=0.05)
    assert commands[-1].fault == 'lead_range: silent'


@pytest.mark.parametrize('speed', [3.0, -3.0])
@pytest.mark.parametrize('heard_at, fault_at', [(0.0, 0.5), (1.0, 1.0)])
def test_moving_vehicle_is_given_no_time(speed, heard_at, fault_at):
    commands = start(2, {'lead/range': math.inf, 'ego/speed': heard_at}, speed, input_timeout=0.5)
    assert first_takeover(commands) <= fault_at + 0.05


def test_input_that_is_heard_and_bad_is_given_no_time():
    assert first_takeover(start(2, {}, gap=math.nan, input_timeout=0.5)) < 0.6


def test_robot_is_held_until_its_transform_comes():
    bench = Bench('scan_robot', {'mount.from_tf': True})
    link = {'header': {'frame_id': 'base_link'}, 'child_frame_id': 'laser',
            'transform': {'rotation': {'w': 1.0}}}

    def run_until(time):
        while bench.now < time:
            bench.send('odom', 'nav_msgs/Odometry', 'odom')
            bench.send('scan', 'sensor_msgs/LaserScan', 'laser', angle_min=-1.0,
                       angle_increment=0.02, range_max=10.0, ranges=[5.0] * 101)
            bench.send('cmd_vel_in', 'geometry_msgs/Twist', linear={'y': 0.3})
            bench.step()

    run_until(1.5)
    assert 'waiting for the transform' in bench.command.reason and bench.sent.linear.y == 0
    bench.send('/tf_static', 'tf2_msgs/TFMessage', transforms=[link])
    run_until(3.0)
    assert not bench.takeovers and bench.sent.linear.y == 0.3


@pytest.mark.parametrize('heard', [(), ('odom',), ('scan',), ('odom', 'scan')])
def test_sideways_request_is_held_from_the_first_step_while_an_input_is_missing(heard):
    bench = Bench('scan_robot', {'mount.from_tf': len(heard) == 2})  # then TF is what is missing
    while bench.now < 1.0:
        if 'odom' in heard:
            bench.send('odom', 'nav_msgs/Odometry', 'odom')
        if 'scan' in heard:
            bench.send('scan', 'sensor_msgs/LaserScan', 'laser', angle_min=-1.0,
                       angle_increment=0.02, range_max=10.0, ranges=[5.0] * 101)
        bench.send('cmd_vel_in', 'geometry_msgs/Twist', linear={'y': 1.0})
        assert bench.step().linear.y == 0
