"""A long plan and a late transform, on the real node."""

import pytest

pytest.importorskip('rclpy')
from geometry_msgs.msg import Point, Pose, PoseArray, PoseStamped, TransformStamped
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import Float64MultiArray, Header

from client import controller

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
POSES = {'objects.topic': 'seen', 'objects.type': 'geometry_msgs/PoseArray', 'mount.front': 3.0}
GAP = 7  # its place in command/terms


def at(x, y):
    return Pose(position=Point(x=float(x), y=float(y)))


@pytest.mark.slow
def test_far_end_of_a_long_latched_plan_selects_the_lead(tmp_path):
    settings = {**POSES, 'ego_speed.topic': 'odom', 'ego_speed.type': 'nav_msgs/Odometry',
                'path.topic': 'plan'}
    header = Header(frame_id='map')
    poses = [PoseStamped(header=header, pose=at(x, max(x - 4910, 0) / 3)) for x in range(5000)]
    poses[1000].header = Header(frame_id='a name of another length')
    odometry = Odometry(header=header)
    odometry.pose.pose = at(4900, 0)

    def measure():
        c.send('odom', odometry)
        c.send('seen', PoseArray(header=header, poses=[at(4925, 0), at(4940, 10)]))

    with controller(tmp_path, **settings) as c:
        c.node.create_publisher(Path, 'plan', LATCHED).publish(Path(header=header, poses=poses))
        c.listen('command/terms', Float64MultiArray)
        c.until(lambda: c.got['command/terms'] and 38 < c.last('command/terms')[GAP] < 39, measure)


@pytest.mark.slow
@pytest.mark.parametrize('topic', ['tf_static', 'tf'])
def test_transform_that_comes_late_still_contradicts_mount(tmp_path, topic):
    messages = pytest.importorskip('tf2_msgs.msg')
    link = TransformStamped(header=Header(frame_id='base_link'), child_frame_id='radar')
    link.transform.translation.x = 3.0
    link.transform.rotation.z, link.transform.rotation.w = 1.0, 0.0

    def measure():
        c.send('seen', PoseArray(header=Header(frame_id='radar'), poses=[at(40, 0)]))
        c.measure(None, None, 0.0)

    with controller(tmp_path, '-r', f'/{topic}:={topic}', **POSES,
                    **{'objects.frame': 'radar'}) as c:
        c.spin(6, measure)
        c.send(topic, messages.TFMessage(transforms=[link]), LATCHED)
        c.until(lambda: 'TF contradicts mount' in c.log.read_text(), measure)
