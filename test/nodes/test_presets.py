"""Each preset drives a vehicle, written here, through the real node."""

import random

import numpy as np
import pytest

pytest.importorskip('rclpy')
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from sensor_msgs.msg import Range
from std_msgs.msg import Float64

from client import STANDARD, controller
from helpers import ROOT

DT = 0.02
CIRCLES = ('lead_dist', 'rel_vel', 'car/state/vel_x', 'cmd_accel')


def preset(tmp_path, name, *arguments):
    return controller(tmp_path, '--params-file', ROOT / 'config' / f'{name}.yaml', *arguments,
                      use_sim_time='true')


@pytest.mark.slow
@pytest.mark.parametrize('name', ['passenger_car', 'circles'])
def test_car_preset_stops_behind_a_braking_lead(tmp_path, name):
    *inputs, output = CIRCLES if name == 'circles' else (*STANDARD, 'command/acceleration')
    remaps = [word for topic in CIRCLES for word in ('-r', f'/{topic}:={topic}')]
    gap, speed, accel, history = 35.0, 20.0, 0.0, []
    with preset(tmp_path, name, *remaps) as c:
        c.listen(output, Float64)
        for step in range(1200):
            lead = np.interp(step * DT, [4, 14], [20, 0])
            measured = gap if name != 'circles' else 252 if 100 < step < 125 else round(gap)
            c.measure(*((measured, lead - speed) if step % 3 == 0 else (None, None)), speed,
                      topics=inputs)
            accel += (c.tick(output).data - accel) * DT / 0.5
            speed = max(speed + accel * DT, 0)
            gap += (lead - speed) * DT
            history.append(accel)
    assert speed == 0 and 4 < gap < 6.5
    assert -2.6 < min(history) and max(history) < 0.5


@pytest.mark.slow
def test_robot_preset_follows_at_walking_pace_and_stops_at_half_a_metre(tmp_path):
    rng, gap, speed, gaps, speeds = random.Random(1), 0.5, 0.0, [], []
    with preset(tmp_path, 'small_robot') as c:
        c.listen('cmd_vel', Twist)
        for step in range(1100):
            odometry = Odometry()
            odometry.twist.twist.linear.x = speed
            c.send('odom', odometry)
            if step % 2:
                c.send('range', Range(min_range=0.05, max_range=4.0,
                                      range=gap + rng.gauss(0, 0.01)))
            speed += (c.tick('cmd_vel').linear.x - speed) * DT / 0.15
            gap += float(np.interp(step * DT, [2, 6, 13, 15], [0, 1.8, 1.8, 0]) - speed) * DT
            gaps.append(gap)
            speeds.append(speed)
    assert max(speeds[:90]) == 0 and 1.75 < max(speeds) <= 2
    assert min(gaps) > 0.35 and gap == pytest.approx(0.5, abs=0.15) and speed < 1e-6
