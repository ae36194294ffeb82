"""What a ROS user expects of any node: latched topics, TF, a dump that loads, and warnings."""

import importlib.util
import math
import subprocess

import pytest
import yaml

pytest.importorskip('rclpy')
from geometry_msgs.msg import Point, Pose, PoseArray, TransformStamped, Twist, TwistStamped
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Bool, Float64, Float64MultiArray, String
from std_srvs.srv import Trigger

from client import controller
from helpers import ROOT, command

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
MODE, HAS_TF = 'command/mode', importlib.util.find_spec('tf2_msgs')


def test_what_was_latched_before_the_start_is_heard_except_a_resume(tmp_path):
    switches = {f'driver_{name}.{key}': value for name in ('cancel', 'resume')
                for key, value in (('topic', name), ('type', 'std_msgs/Bool'))}
    with controller(tmp_path, start_engaged='false', **switches,
                    **{'set_speed_input.topic': 'dial'}) as c:
        senders = {}
        for topic, message in (('dial', Float64(data=12.0)), ('resume', Bool(data=True)),
                               ('cancel', Bool(data=True))):
            senders[topic] = c.node.create_publisher(type(message), topic, LATCHED)
            senders[topic].publish(message)
        c.listen(MODE, String)
        c.until(lambda: c.get('set_speed') == 12)
        c.spin(1.0)  # a latched button stays down, though silent
        assert c.last(MODE) == 'standby' and not c.call('resume', Trigger).success
        senders['cancel'].publish(Bool(data=False))
        c.until(lambda: c.call('resume', Trigger).success)
        c.until(lambda: c.last(MODE) == 'cruise', lambda: c.measure(math.inf, 0, 10))
        senders['cancel'].publish(Bool(data=True))
        c.until(lambda: c.last(MODE) == 'cancelled')


def parameters(c):
    names = c.call('list_parameters', ListParameters).result.names
    values = c.call('get_parameters', GetParameters, names=names).values
    return dict(zip(names, map(parameter_value_to_python, values)))


@pytest.mark.parametrize('preset', ['passenger_car', 'scan_robot'])
def test_dumped_parameters_give_the_same_node(tmp_path, preset):
    def topics():
        space = c.node.get_namespace()
        c.until(lambda: ('carfollow_controller', space) in c.node.get_node_names_and_namespaces())
        return sorted(topic.removeprefix(space) for topic, _ in (
            c.node.get_subscriber_names_and_types_by_node('carfollow_controller', space)))

    with controller(tmp_path, '--params-file', ROOT / 'config' / f'{preset}.yaml') as c:
        before = parameters(c), topics()
    assert None not in before[0].values()
    (tmp_path / 'dump.yaml').write_text(yaml.dump({'/**': {'ros__parameters': before[0]}}))
    with controller(tmp_path, '--params-file', tmp_path / 'dump.yaml') as c:
        assert parameters(c) == before[0]
        c.until(lambda: topics() == before[1])


def test_subscriber_of_another_type_gets_a_warning(tmp_path):
    with controller(tmp_path, **{'output.twist': 'Twist'}) as c:
        c.node.create_subscription(TwistStamped, 'cmd_vel', print, 1)
        warning = f'TwistStamped, and cannot receive our {Twist.__name__}'
        c.until(lambda: warning in c.log.read_text())


BY_TF = {'objects.topic': 'seen', 'objects.type': 'geometry_msgs/PoseArray',
         'mount.from_tf': 'true', 'mount.front': 3.0}


@pytest.mark.skipif(HAS_TF, reason='tf2_msgs is installed')
def test_from_tf_without_its_messages_says_so_at_the_start():
    given = [word for name, value in BY_TF.items() for word in ('-p', f'{name}:={value}')]
    done = subprocess.run(command('controller', '--ros-args', '-r', '__ns:=/refused', *given),
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and 'mount.from_tf' in done.stderr and 'tf2_msgs' in done.stderr


def test_from_tf_faults_until_a_latched_transform_places_the_sensor(tmp_path):
    messages = pytest.importorskip('tf2_msgs.msg')
    seen, link = PoseArray(poses=[Pose(position=Point(x=-10.0))]), TransformStamped()
    seen.header.frame_id = link.child_frame_id = 'backwards'
    link.header.frame_id, link.transform.translation.x = 'base_link', 1.0
    link.transform.rotation.z, link.transform.rotation.w = 1.0, 0.0

    def measure():
        c.send('seen', seen)
        c.measure(None, None, 0.0)

    with controller(tmp_path, '-r', '/tf_static:=tf_static', **BY_TF) as c:
        c.listen('command/terms', Float64MultiArray)
        c.until(lambda: "from 'backwards' to 'base_link'" in c.log.read_text(), measure)
        c.send('tf_static', messages.TFMessage(transforms=[link]), LATCHED)
        c.until(lambda: c.got['command/terms'] and abs(c.last('command/terms')[7] - 8) < 0.1,
                measure)
