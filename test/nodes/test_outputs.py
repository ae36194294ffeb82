"""The relay, any command message and the pedals, through the real node over DDS."""

import math
import shutil
import signal
import subprocess

import numpy as np
import pytest

pytest.importorskip('rclpy')
from geometry_msgs.msg import Twist, Vector3, Vector3Stamped
from nav_msgs.msg import Odometry
from sensor_msgs.msg import JoyFeedback, Range
from std_msgs.msg import Float64, Int16MultiArray, String
from std_srvs.srv import SetBool, Trigger

from client import controller
from helpers import ROOT, command
from pedal_car import DT, MAPS, PedalCar, changes_of_pedal

MODE = 'command/mode'
PEDAL_MAPS = {f'output.{name}_map': path for name, path in MAPS.items()}


def robot(tmp_path, **parameters):
    return controller(tmp_path, '--params-file', ROOT / 'config' / 'small_robot.yaml',
                      use_sim_time='true', **{'output.request': 'cmd_vel_in', **parameters})


def twist(speed, turn):
    return Twist(linear=Vector3(x=float(speed)), angular=Vector3(z=float(turn)))


class Base:
    """A robot's base: it follows the last `cmd_vel`, for ever, with a lag."""

    def __init__(self, client):
        self.client, self.speed, self.turn = client, 0.0, 0.0
        client.listen('cmd_vel', Twist)
        client.listen(MODE, String)

    @property
    def command(self):
        last = (self.client.got['cmd_vel'] or [Twist()])[-1]
        return last.linear.x, last.angular.z

    def step(self, gap=math.inf, request=None):
        odometry = Odometry()
        odometry.twist.twist.linear.x = self.speed
        self.client.send('odom', odometry)
        self.client.send('range', Range(min_range=0.05, max_range=4.0, range=float(gap)))
        if request:
            self.client.send('cmd_vel_in', request)
        self.client.tick(MODE)
        for _ in range(2):  # an answer to the request may be waiting too
            self.client.executor.spin_once(timeout_sec=0)
        self.speed += (self.command[0] - self.speed) * DT / 0.15
        self.turn += (self.command[1] - self.turn) * DT / 0.15

    def run(self, seconds, request=None, gap=math.inf):
        speeds = []
        for _ in range(round(seconds / DT)):
            self.step(gap, request)
            speeds.append(self.command[0])
        return speeds


@pytest.mark.slow
def test_robot_with_its_own_steering_node_follows_round_a_circle_and_stops(tmp_path):
    radius, x, y, heading, lead, gaps, errors, speeds = 3.0, 3.0, 0.0, math.pi / 2, 3.0, [], [], []
    with robot(tmp_path, **{'output.keep_curvature': 'true'}) as c:
        base, asked = Base(c), 1.2
        for step in range(1100):
            angle, off = math.atan2(y, x), math.hypot(x, y) - radius
            askew = math.remainder(heading - angle - math.pi / 2, math.tau)
            steering = twist(asked, asked * (1 / radius + 0.5 * off - askew))
            gaps.append((lead - radius * angle) % (math.tau * radius))
            base.step(gaps[-1], steering if step % 3 == 0 else None)
            heading += base.turn * DT
            x, y = x + base.speed * DT * math.cos(heading), y + base.speed * DT * math.sin(heading)
            lead += np.interp(step * DT, [6, 7, 14, 15], [1.5, 0.5, 0.5, 0]) * DT
            errors.append(abs(off))
            speeds.append(base.command[0])
        assert base.command == (0, 0) and 'fault' not in [m.data for m in c.got[MODE][50:]]
    assert max(speeds) == asked and max(errors) < 0.05
    assert min(gaps) > 0.35 and gaps[-1] == pytest.approx(0.5, abs=0.15)


@pytest.mark.slow
def test_relay_stops_reverses_and_leaves_the_robot_still(tmp_path):
    with robot(tmp_path) as c:
        base = Base(c)
        assert max(base.run(0.5)) == 0
        assert base.run(4, twist(1.8, 0.3))[-1] == 1.8
        assert min(base.run(2, twist(0.5, 0.3))) == 0.5
        assert max(np.diff([0.5, *base.run(3, twist(1.8, 0.3))])) <= 2.1 * DT  # nothing wound up
        c.send('cmd_vel_in', twist(0, 0))
        c.until(lambda: base.command == (0, 0))  # while the clock stands still
        base.run(1, twist(0, 0))
        assert base.run(1, twist(-0.5, 0.2))[-1] == -0.5
        base.run(1, twist(0, 0))
        assert base.run(4, twist(1, 0.3))[-1] == 1
        assert base.run(0.4)[-1] == 1
        base.run(0.2)
        assert base.command == (0, 0)
        c.until(lambda: 'cmd_vel_in has been silent' in c.log.read_text())
        assert base.run(1, twist(1, 0.3))[-1] > 0
        assert base.run(0.1, twist(math.nan, 0.3))[-1] == 0 == base.command[1]
        assert base.run(0.5, twist(-0.5, 0.2), gap=0.01)[-1] == -0.5
        c.process.send_signal(signal.SIGINT)
        c.until(lambda: c.process.poll() == 0 and base.command == (0, 0))


@pytest.mark.slow
def test_disabling_sends_one_zero_and_a_rival_publisher_is_named(tmp_path):
    with robot(tmp_path) as c:
        base = Base(c)
        assert base.run(2, twist(0.5, 0.3))[-1] == 0.5
        c.call('enable', SetBool, data=False)
        c.until(lambda: base.command == (0, 0))
        count = len(c.got['cmd_vel'])
        c.spin(0.2, lambda: c.send('cmd_vel_in', twist(-1, 1)))
        assert len(c.got['cmd_vel']) == count and 'Another node' not in c.log.read_text()
        c.node.create_publisher(Twist, 'cmd_vel', 1)
        space = c.node.get_namespace()
        c.until(lambda: f'({space}/client) also publishes on {space}/cmd_vel' in c.log.read_text())


@pytest.mark.slow
def test_car_with_pedals_a_fifth_off_stops_behind_a_braking_lead(tmp_path):
    for name, path in MAPS.items():
        shutil.copy(path, tmp_path / f'{name}.csv')
    (tmp_path / 'car.yaml').write_text("""
/**:
  ros__parameters:
    time_headway: 1.5
    min_acceleration: -6.0
    output:
      command_topic: pedals
      command_type: geometry_msgs/msg/Vector3Stamped
      fields: [vector.x = 100 * throttle, vector.y = 100 * brake, vector.z = 1]
      throttle_map: throttle.csv
      brake_map: brake.csv
""")
    car, gap, gaps, pressed = PedalCar(20.0, 1.2, 0.8), 35.0, [], []
    with controller(tmp_path, '--params-file', tmp_path / 'car.yaml', use_sim_time='true') as c:
        c.listen('pedals', Vector3Stamped)
        for step in range(1200):
            lead = np.interp(step * DT, [4, 14], [20, 0])
            c.measure(gap, lead - car.speed, car.speed)
            sent = c.tick('pedals')
            pressed.append((sent.vector.x / 100, sent.vector.y / 100))
            car.step(*pressed[-1])
            gap += (lead - car.speed) * DT
            gaps.append(gap)
        assert sent.vector.z == 1 and abs(sent.header.stamp.sec - c.now / 1e9) < 1.5
        c.call('enable', SetBool, data=False)
        c.until(lambda: c.got['pedals'][-1].vector == Vector3(z=1.0))
    assert car.speed == 0 and 4 < min(gaps) <= gap < 6.5 and changes_of_pedal(pressed) <= 3


@pytest.mark.slow
def test_car_with_pedals_yields_to_its_driver_and_takes_back(tmp_path):
    parameters = {
        'output.command_topic': 'pedals', 'output.command_type': 'geometry_msgs/Vector3',
        'output.fields': '["x = throttle", "y = brake"]', **PEDAL_MAPS, 'set_speed': 20,
        'driver_accelerator.topic': 'foot/gas', 'driver_brake.topic': 'foot/brake'}
    car = PedalCar(20.0, 0.8, 1.2)

    def drive(seconds, gas=0.0, brake=0.0):
        sent = []
        for _ in range(round(seconds / DT)):
            c.measure(math.inf, 0, car.speed)
            c.measure(gas, brake, topics=('foot/gas', 'foot/brake'))
            pedals = c.tick('pedals')
            car.step(max(pedals.x, gas), pedals.y)
            sent.append((pedals.x, pedals.y))
        return np.array(sent)

    with controller(tmp_path, use_sim_time='true', **parameters) as c:
        c.listen('pedals', Vector3)
        drive(3)
        assert not drive(4, gas=0.7)[5:].any() and car.speed > 23
        back = drive(14)
        assert np.abs(np.diff(back, axis=0)).max() < 0.15 and abs(car.speed - 20) < 0.4
        count = len(c.got['pedals'])
        c.until(lambda: len(c.got['pedals']) > count,
                lambda: c.measure(0, 0.3, topics=('foot/gas', 'foot/brake')))
        assert c.got['pedals'][-1] == Vector3()
        c.until(lambda: c.call('resume', Trigger).success,
                lambda: c.measure(0, 0, topics=('foot/gas', 'foot/brake')))
        assert drive(3)[-1, 0] > 0


def test_whole_numbers_and_list_items_are_written(tmp_path):
    output = {'output.command_topic': 'out', 'output.command_type': 'std_msgs/Int16MultiArray',
              'output.fields': '["data[2] = 1000 * acceleration", "data[0] = 7"]'}
    with controller(tmp_path, **output) as c:
        c.listen('out', Int16MultiArray)
        c.until(lambda: c.got['out'] and list(c.last('out')) == [7, 0, -2000])


def test_each_pedal_can_have_its_own_topic(tmp_path):
    output = {'output.command_topic': 'gas', 'output.brake_topic': 'brake', **PEDAL_MAPS,
              'output.command_type': 'sensor_msgs/JoyFeedback',
              'output.fields': '["intensity = throttle", "intensity = brake", "id = 3"]'}
    with controller(tmp_path, **output) as c:
        for topic in ('gas', 'brake'):
            c.listen(topic, JoyFeedback)
        c.listen('command/acceleration', Float64)
        c.until(lambda: c.last() == -2 and c.got['gas'] and c.got['brake']
                and c.got['brake'][-1].intensity == pytest.approx((2 - 0.15) / 8))
        assert c.got['gas'][-1] == JoyFeedback(id=3)


@pytest.mark.slow
@pytest.mark.parametrize('arguments, words', [
    ('-p output.twist:=Twist -p output.request:=in -r in:=cmd_vel', 'where the command goes too'),
    ('-p output.command_topic:=c -p output.command_type:=std_msgs/UInt8 '
     '-p output.fields:=[data=10*acceleration]', 'holds 0 to 255'),
    ('-p output.command_topic:=command/acceleration -p output.command_type:=std_msgs/Float64 '
     '-p output.fields:=[data=speed]', 'two commands go to'),
    ('-p output.command_topic:=c -p output.command_type:=absent_msgs/Command '
     '-p output.fields:=[data=speed]', 'needs the package absent_msgs')])
def test_bad_output_stops_the_node_with_one_message(arguments, words):
    done = subprocess.run(command('controller', '--ros-args', '-r', '__ns:=/refused',
                                  *arguments.split()), capture_output=True, text=True, timeout=60)
    assert done.returncode == 2 and words in done.stderr and 'Traceback' not in done.stderr
