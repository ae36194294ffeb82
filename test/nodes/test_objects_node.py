"""Lists of objects into the controller executable, over DDS."""

import math

import pytest

pytest.importorskip('rclpy')
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point, Pose, PoseArray, PoseStamped, Quaternion, Twist
from nav_msgs.msg import Odometry, Path
from rclpy.qos import DurabilityPolicy, QoSProfile
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Float64, Float64MultiArray, Header, Int64MultiArray

from carfollow_ros import Controller, Detection

from client import controller, diagnostics
from helpers import ROOT

MODE = 'command/mode'
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def at(x, y):
    return Pose(position=Point(x=float(x), y=float(y)))


@pytest.mark.slow
@pytest.mark.parametrize('trigger', ['timer', 'input'])
def test_poses_in_the_map_with_a_latched_plan_then_a_strange_frame(tmp_path, trigger):
    settings = {'objects.topic': 'objects', 'objects.type': 'geometry_msgs/PoseArray',
                'ego_speed.topic': 'odom', 'ego_speed.type': 'nav_msgs/Odometry',
                'path.topic': 'plan', 'mount.front': 3, 'input_timeout': 1, 'trigger': trigger}
    with controller(tmp_path, **settings) as c:
        plans = c.node.create_publisher(Path, 'plan', LATCHED)
        plans.publish(Path(header=Header(frame_id='map'), poses=[  # north, then to the left
            PoseStamped(pose=at(-max(y - 10, 0) / 3, y)) for y in range(0, 60, 2)]))
        c.listen_to_commands()
        c.listen('diagnostics', DiagnosticArray)
        c.listen('command/terms', Float64MultiArray)

        def send(frame='map'):
            stamp = c.node.get_clock().now().to_msg()
            odometry = Odometry(header=Header(frame_id='map', stamp=stamp))
            odometry.pose.pose.orientation = Quaternion(z=math.sqrt(0.5), w=math.sqrt(0.5))
            c.send('odom', odometry)
            c.send('objects', PoseArray(header=Header(frame_id=frame, stamp=stamp),
                                        poses=[at(0, 25), at(-10, 40), at(math.nan, 0)]))

        c.until(lambda: c.got['command/terms'] and 38 < c.last('command/terms')[7] < 39, send)
        c.until(lambda: c.got['diagnostics']
                and int(diagnostics(c)['objects']['dropped_detections']), send)
        assert 'lead_range' not in diagnostics(c) and 'stamp_age_s' in diagnostics(c)['objects']
        c.until(lambda: c.last(MODE) == 'fault' and "'utm' is not related" in c.log.read_text(),
                lambda: send('utm'))
    assert 'lead/range' not in c.log.read_text()


def test_lockstep_steps_on_objects_or_a_range_as_the_tick_says(tmp_path):
    settings = {'objects.topic': 'objects', 'objects.type': 'std_msgs/msg/Float64MultiArray',
                'yaw_rate.topic': 'yaw', 'path.topic': 'plan', 'trigger': 'lockstep'}
    with controller(tmp_path, **settings) as c:
        c.listen('command/acceleration', Float64)
        direct, got = Controller(), c.got['command/acceleration']
        points = [(0.0, 0.0), (30.0, 1.0), (60.0, 4.0)]
        for step in range(30):
            time, gap = step * 20_000_000, 30 - 0.1 * step
            c.send('ego/speed', Float64(data=20.0), LATCHED)
            if step < 20:
                flags = [0, 0, 1, 1, 1, int(step == 3)]
                c.send('objects', Float64MultiArray(data=[gap, 0.3, -5.0, math.nan, 4.0]), LATCHED)
                c.send('yaw', Float64(data=0.01), LATCHED)
                if step == 3:
                    c.send('plan', Path(header=Header(frame_id='base_link'), poses=[
                        PoseStamped(pose=at(*point)) for point in points]), LATCHED)
                expected = direct.step_objects(time / 1e9, [Detection(gap, 0.3, -5.0, None, 4.0)],
                                               20.0, 0.01, points if step == 3 else None)
            else:
                flags = [1, 0, 1]
                c.send('lead/range', Float64(data=gap), LATCHED)
                expected = direct.step(time / 1e9, gap, None, 20.0)
            c.send('sim/tick', Int64MultiArray(data=[time, *flags]), LATCHED)
            c.until(lambda step=step: len(got) > step)
            assert got[-1].data == expected.acceleration


def test_scan_robot_drives_on_a_clear_scan_and_stops_for_a_near_one(tmp_path):
    markers = pytest.importorskip('visualization_msgs.msg').MarkerArray
    with controller(tmp_path, '--params-file', str(ROOT / 'config' / 'scan_robot.yaml')) as c:
        c.listen_to_commands()
        c.listen('cmd_vel', Twist)
        c.listen('markers', markers)

        def speed():
            return c.got['cmd_vel'][-1].linear.x if c.got['cmd_vel'] else 0.0

        def send(gap, frame='laser'):
            request, odometry = Twist(), Odometry()
            request.linear.x, odometry.twist.twist.linear.x = 0.3, speed()
            c.send('cmd_vel_in', request)
            c.send('odom', odometry)
            gap += 0.001 * (len(c.got['cmd_vel']) % 7)
            c.send('scan', LaserScan(
                header=Header(frame_id=frame), angle_min=-1.0, angle_increment=0.02, range_max=8.0,
                ranges=[gap if 40 < beam < 60 else math.inf for beam in range(101)]))

        c.until(lambda: speed() > 0.2, lambda: send(math.inf))
        c.until(lambda: speed() == 0 and c.last(MODE) != 'fault' and c.got['markers'] and any(
            marker.ns == 'lead' for marker in c.got['markers'][-1].markers), lambda: send(0.4))
        c.until(lambda: c.last(MODE) == 'fault' and 'fixed frame' in c.log.read_text(),
                lambda: send(math.inf, 'odom'))
