"""The scan_robot preset drives a robot through the real node, which draws what it sees."""

import numpy as np
import pytest

pytest.importorskip('rclpy')
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import LaserScan, PointCloud2, PointField
from std_msgs.msg import Float64

from client import controller
from helpers import ROOT
from lasers import legs, scan

PRESET = ('--params-file', ROOT / 'config' / 'scan_robot.yaml')


def laser(x, y):
    return LaserScan(**vars(scan('lds01', legs(x, y), beside=1.0)))


def cloud(x, y):
    points = [(x, y + side, z) for side in (-0.1, 0.1) for z in (0.1, 0.2, 0.3)]
    points += [(ahead, 0.0, -0.2) for ahead in np.linspace(0.1, 2, 50)]  # the floor
    return PointCloud2(
        height=1, width=len(points), point_step=12, data=np.array(points, '<f4').tobytes(),
        fields=[PointField(name=name, offset=4 * index, datatype=7, count=1)
                for index, name in enumerate('xyz')])


def measure(c, speed, message):
    odometry, request = Odometry(), Twist()
    odometry.twist.twist.linear.x, request.linear.x = speed, 1.0
    c.send('odom', odometry)
    c.send('cmd_vel_in', request)
    if message:
        c.send('scan', message)


@pytest.mark.parametrize('sensor, kind', [(laser, 'LaserScan'), (cloud, 'PointCloud2')])
@pytest.mark.slow
def test_robot_waits_for_a_person_until_they_make_way(tmp_path, sensor, kind):
    x = speed = 0.0
    with controller(tmp_path, *PRESET, use_sim_time='true', **{'scan.type': kind}) as c:
        c.listen('cmd_vel', Twist)
        c.listen('command/acceleration', Float64)
        for step in range(600):
            aside = np.interp(step / 50, [2, 2.5, 8, 9], [0, 0.22, 0.22, 0.7])
            measure(c, speed, None if step % 5 else sensor(3 - x, aside))
            c.tick()
            wanted = c.got['cmd_vel'][-1].linear.x if c.got['cmd_vel'] else 0.0
            speed += (wanted - speed) / 50 / 0.15
            x += speed / 50
            if step == 400:
                assert 3 - x == pytest.approx(0.5, abs=0.12) and speed < 0.01
    assert 0.5 < speed <= 1


def test_markers_show_the_path_the_lead_the_desired_gap_and_the_mode(tmp_path):
    messages = pytest.importorskip('visualization_msgs.msg')

    def drawn():
        return {m.ns: m for m in c.got['markers'][-1].markers} if c.got['markers'] else {}

    with controller(tmp_path, *PRESET, **{'mount.front': 0.2}) as c:
        c.listen('markers', messages.MarkerArray)
        c.until(lambda: {'lead', 'desired_gap'} <= drawn().keys(),
                lambda: measure(c, 0.0, laser(0.5, 0.0)))
    picture = drawn()
    lead = picture['lead']
    assert lead.pose.position.x - lead.scale.x / 2 == pytest.approx(0.7, abs=0.02)
    assert picture['desired_gap'].pose.position.x == pytest.approx(0.7, abs=0.05)
    assert picture['path'].points[0].x == 0.2 and picture['mode'].text
    assert lead.header.frame_id == 'base_link'
    assert picture[''].action == messages.Marker.DELETEALL  # RViz would keep to a namespace
