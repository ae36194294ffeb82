"""A live `carfollow check`, and shadow mode, over DDS."""

import random
from contextlib import suppress

import pytest

pytest.importorskip('rclpy')

from geometry_msgs.msg import Twist
from rclpy.node import NodeNameNonExistentError
from std_msgs.msg import Float64

from client import controller, lone_client
from helpers import command, started, strict_json


def publishers(client, node):
    space = client.node.get_namespace()
    return {topic.removeprefix(f'{space}/')
            for topic, _ in client.node.get_publisher_names_and_types_by_node(node, space)}


@pytest.mark.slow
@pytest.mark.parametrize('wired', [True, pytest.param(False, marks=pytest.mark.slow)])
def test_live_check_commands_nothing_and_judges_the_wiring(tmp_path, wired):
    with lone_client(tmp_path) as c:
        kinds = {'lead/range': Float64, 'ego/speed': Float64,
                 'cmd_vel_in' if wired else 'cmd_vel': Twist}
        gap, speed, joystick = (c.node.create_publisher(kind, topic, 10)
                                for topic, kind in kinds.items())
        seen = set()

        def send():
            gap.publish(Float64(data=random.gauss(12.0, 0.05)))
            speed.publish(Float64(data=0.0))
            joystick.publish(Twist())
            with suppress(NodeNameNonExistentError):
                seen.update(publishers(c, 'carfollow_check'))

        words = command('main', 'check', '--namespace', c.node.get_namespace(), '--duration', 4,
                        '--out', tmp_path, '--set', 'output.twist=Twist', '--set',
                        'output.request=cmd_vel_in', '--set', 'lead_range_rate.topic=""',
                        '--set', 'input_timeout=2')
        with started(words, c.log) as process:
            c.until(lambda: process.poll() is not None, send)
    result = strict_json((tmp_path / 'metrics.json').read_text())
    assert seen == {'/parameter_events'} and result['lead_range'] == pytest.approx(12, abs=0.1)
    assert process.returncode == (0 if wired else 1)
    if not wired:
        request, rival = result['problems']
        assert 'cmd_vel_in has not come' in request and '/client) also publishes' in rival


def test_shadow_has_no_publisher_that_a_vehicle_obeys(tmp_path):
    with controller(tmp_path, '-r', 'cmd_vel:=base/cmd_vel', shadow='true', start_engaged='false',
                    **{'output.twist': 'Twist', 'output.request': 'cmd_vel',
                       'output.torque': 'true', 'output.topic': '/cmd_accel'}) as c:
        c.listen('shadow/cmd_accel', Float64)
        c.listen('shadow/cmd_vel', Twist)
        c.until(lambda: c.got['shadow/cmd_vel'] and c.got['shadow/cmd_accel'])
        others = {topic for topic in publishers(c, 'carfollow_controller')
                  if not topic.startswith('shadow/')}
        assert others == {'/parameter_events', '/rosout', 'diagnostics'}
