"""The presets on their stacks' field layouts, through CDR, and the relay's rules."""

import math

import pytest
from bench import find_type
from object_messages import STORE, make

from carfollow_ros.control.command import Command
from carfollow_ros.errors import InputError
from carfollow_ros.wiring.commands.relay import relays
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import split

from pedal_car import MAPS

STAMP = STORE.types['builtin_interfaces/msg/Time'](sec=7, nanosec=5)
PEDAL_MAPS = {f'{name}_map': str(path) for name, path in MAPS.items()}


class Stack:
    """A preset's output at 10 m/s. What it returns has been through CDR."""

    def __init__(self, preset=None, **output):
        law, settings, _ = split({**(load_parameters(preset) if preset else {}),
                                  **{f'output.{key}': value for key, value in output.items()}})
        self.pilot = Pilot(law)
        self.drive, = relays(settings.output, self.pilot, find_type)
        self.pilot.speed = 10.0

    def wire(self, messages):
        found = {topic: STORE.deserialize_cdr(STORE.serialize_cdr(m, m.__msgtype__), m.__msgtype__)
                 for topic, m in messages}
        return next(iter(found.values())) if len(found) == 1 else found

    def ask(self, **values):
        message = make(self.drive.kind.replace('/', '/msg/'))
        for path, value in values.items():
            parent, _, name = path.rpartition('__')
            setattr(getattr(message, parent) if parent else message, name, value)
        self.drive.request.take(message, 0.0)
        return self.wire(self.drive.answer(STAMP))

    def step(self, acceleration, mode='follow'):
        self.pilot.speed_command.value = 10.0
        return self.wire(self.drive.step(Command(acceleration, mode, False), STAMP))

    def release(self):
        return self.wire(self.drive.release(STAMP))


def test_ackermann_caps_the_speed_and_keeps_the_steering_even_in_a_stop():
    stack = Stack('ackermann')
    stack.ask(drive__speed=12.0, drive__steering_angle=0.25, drive__acceleration=0.5)
    sent = stack.step(-1.0)
    assert (sent.drive.speed, sent.drive.steering_angle, sent.drive.acceleration) == (10, 0.25, 0)
    assert (sent.header.stamp.sec, sent.header.frame_id) == (7, 'base_link')
    assert stack.ask(drive__speed=-1.0, drive__steering_angle=0.5).drive.speed == 0
    stack.pilot.speed = 0.01
    assert stack.ask(drive__speed=-1.0, drive__steering_angle=0.5).drive.speed == -1
    sent = stack.ask(drive__speed=3.0, drive__steering_angle=math.nan)
    assert (sent.drive.speed, sent.drive.steering_angle) == (0, 0.5)


def test_autoware_gets_the_lower_command_and_brakes_when_its_follower_is_silent():
    stack = Stack('autoware')
    stack.ask(longitudinal__velocity=9.0, longitudinal__acceleration=-0.5,
              lateral__steering_tire_angle=0.125)
    for ours, expected in ((1.0, -0.5), (-3.0, -3.0)):
        sent = stack.step(ours)
        assert (sent.longitudinal.velocity, sent.longitudinal.acceleration) == (9, expected)
    assert sent.longitudinal.is_defined_acceleration
    assert (sent.stamp.sec, sent.longitudinal.stamp.sec, sent.control_time.sec) == (7, 7, 0)
    stack.drive.request.expire(0.6)
    sent = stack.step(1.0)
    assert (sent.longitudinal.velocity, sent.longitudinal.acceleration) == (0, -2)
    assert sent.lateral.steering_tire_angle == 0.125


def test_carla_pedals_are_limited_by_the_request_and_reversing_passes_only_at_rest():
    def pedals(sent):
        return pytest.approx((sent.throttle, sent.brake), abs=1e-3)

    stack = Stack('carla')
    stack.ask(throttle=1.0, steer=-0.5)
    assert pedals(sent := stack.step(1.81)) == (0.5, 0) and sent.steer == -0.5
    assert pedals(stack.ask(throttle=0.25)) == (0.25, 0)
    assert pedals(stack.ask(throttle=0.25, brake=0.125)) == (0, 0.125)
    assert pedals(stack.step(-4.19)) == (0, 0.5)
    assert pedals(stack.step(0.0, 'override')) == (0, 0)
    stack.ask(throttle=0.25, reverse=True)
    assert pedals(sent := stack.step(-4.19)) == (0, 0.5) and not sent.reverse
    stack.pilot.speed = 0.1
    assert pedals(sent := stack.step(-1.5, 'hold')) == (0.25, 0) and sent.reverse
    assert not stack.drive.problems() and pedals(stack.release()) == (0, 0)
    assert not stack.ask(brake=1.0)

    stack = Stack('carla', steering_only=True)
    stack.ask(steer=0.5)
    assert pedals(stack.step(1.81)) == (0.5, 0)
    stack.pilot.controller.update(min_acceleration=-10)
    assert 'set that to -8.15' in stack.drive.problems()[0]


def test_dataspeed_is_enabled_only_while_the_law_drives():
    stack = Stack('dataspeed')
    sent = stack.step(-1.5)
    assert (sent.cmd, sent.cmd_type, sent.enable, sent.clear) == (-1.5, 2, True, False)
    assert sent.limit_jerk_brake == math.inf
    for sent in (stack.step(0.0, 'override'), stack.release()):
        assert (sent.cmd, sent.cmd_type, sent.enable) == (0, 2, False)


def test_with_a_topic_for_each_pedal_one_comes_off_before_the_other_goes_on():
    stack = Stack(command_topic='gas', brake_topic='brake', command_type='test_msgs/Pedal',
                  fields=['command = throttle', 'command = brake', 'enable = active'], **PEDAL_MAPS)
    for acceleration, order in ((1.81, ['brake', 'gas']), (-4.19, ['gas', 'brake'])):
        sent = stack.step(acceleration)
        assert list(sent) == order and all(message.enable for message in sent.values())
        assert [message.command for message in sent.values()] == pytest.approx([0, 0.5])
    assert not any(message.enable or message.command for message in stack.release().values())


@pytest.mark.parametrize('formula, expected', [
    ('3.6 * speed', 36), ('speed*2 - 1', 19), ('-speed + .5', -9.5), ('-1e2*acceleration', 150)])
def test_scale_and_offset(formula, expected):
    stack = Stack(command_topic='c', command_type='std_msgs/Float64', fields=[f'data={formula}'])
    assert stack.step(-1.5).data == expected


@pytest.mark.parametrize('keep, expected', [(False, (0.5, 2.0)), (True, (0.25, 1.0))])
def test_twist_keeps_its_curvature_on_demand_and_can_turn_on_the_spot(keep, expected):
    stack = Stack(twist='Twist', request='in', keep_curvature=keep)
    stack.ask(linear__x=20.0, linear__y=2.0, angular__z=0.5)
    for _ in range(2):
        sent = stack.step(0.0)
        assert (sent.linear.x, sent.angular.z, sent.linear.y) == (10, *expected)
    assert stack.drive.request.turn() == (20, 0.5)
    assert stack.ask(angular__z=1.0).angular.z == 1
    assert stack.ask().angular.z == 0
    stack.ask(linear__x=1.0, angular__z=1.0)
    stack.drive.request.expire(-1.0)
    assert stack.step(0.0) == make('geometry_msgs/msg/Twist') and not stack.drive.request.turn()


@pytest.mark.parametrize('preset, output, words', [
    ('dataspeed', {'fields': ['cdm = acceleration']}, "did you mean 'cmd'"),
    ('dataspeed', {'fields': ['cmd = accelration']}, "did you mean 'acceleration'"),
    ('dataspeed', {'fields': ['cmd: speed']}, 'FIELD = VALUE'),
    ('dataspeed', {'fields': ['cmd = speed / 2']}, 'not understood'),
    ('dataspeed', {'fields': ['cmd = 0 * speed']}, 'must not be 0'),
    ('dataspeed', {'fields': ['cmd = 2']}, 'gives no field'),
    ('dataspeed', {'fields': ['cmd = speed', 'cmd = 1']}, 'twice'),
    ('dataspeed', {'fields': ['cmd = speed', 'cmd_type = 2.5']}, 'takes a whole number'),
    ('dataspeed', {'fields': ['cmd = speed', 'enable = 1']}, 'takes true or false'),
    ('dataspeed', {'fields': ['cmd_type = speed']}, 'too coarse'),
    ('dataspeed', {'fields': ['header = speed']}, 'go on to one of'),
    ('dataspeed', {'fields': ['cmd = throttle']}, 'both throttle and brake'),
    ('dataspeed', {'command_topic': ''}, 'needs command_topic'),
    ('ackermann', {'fields': ['drive.acceleration = acceleration']}, 'unsigned limit'),
    ('ackermann', {'keep_curvature': True}, 'is for a Twist'),
    ('ackermann', {'keep_when_silent': ['drive.steer']}, 'keep_when_silent: field'),
    ('ackermann', {'twist': 'Twist'}, 'either twist or'),
    ('carla', {'brake_map': ''}, 'brake_map is not set'),
    (None, {'request': 'in'}, 'either twist or')])
def test_bad_output_is_refused(preset, output, words):
    with pytest.raises(InputError, match=words):
        Stack(preset, **output)
