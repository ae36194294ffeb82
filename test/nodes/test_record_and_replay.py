"""A drive of the real node over DDS is recorded, and its replay gives the node's own commands."""

import math
from contextlib import contextmanager

import numpy as np
import pytest
import yaml
from geometry_msgs.msg import Pose, PoseArray, Twist
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters
from rclpy.serialization import serialize_message
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Bool, Float32, Float64, String

from carfollow_ros.vehicle.plant import Plant, Vehicle
from carfollow_ros.wiring.parameter_file import locate

from client import controller
from helpers import carfollow, rows, strict_json
from pedal_car import MAPS

DT = 0.02
CAR = {
    'objects': {'topic': 'tracks', 'type': 'geometry_msgs/msg/PoseArray', 'frame': 'radar'},
    'ego_speed': {'topic': 'odom', 'type': 'nav_msgs/msg/Odometry'}, 'mount': {'front': 3.7},
    'start_engaged': False, 'min_acceleration': -8.0,
    'driver_brake': {'topic': 'brake', 'type': 'std_msgs/msg/Bool', 'required': True},
    'driver_resume': {'topic': 'resume', 'type': 'std_msgs/msg/Bool'},
    'driver_accelerator': {'topic': 'accelerator', 'type': 'std_msgs/msg/Float32'},
    'set_speed_input': {'topic': 'dial', 'type': 'std_msgs/msg/Float32', 'scale': 1 / 3.6},
    'output': {'command_topic': 'pedals', 'command_type': 'geometry_msgs/msg/Twist',
               'fields': ['linear.x = throttle', 'linear.y = brake'], 'request': 'steering',
               'steering_only': True, 'when_disengaged': 'relay',
               **{f'{name}_map': str(path) for name, path in MAPS.items()}}}


class Recorder:
    """Keeps what is sent and what comes back, at the time on /clock, as `ros2 bag record` does."""

    def __init__(self, client, stack_topic):
        self.client, self.stack_topic, self.messages, self.steps = client, stack_topic, [], []
        self.outputs = {'command/acceleration': Float64, 'command/mode': String, stack_topic: Twist}
        for topic, kind in self.outputs.items():
            client.listen(topic, kind)
        self.echo = client.node.create_client(GetParameters, 'carfollow_controller/get_parameters')
        client.until(self.echo.service_is_ready)

    def send(self, topic, message):
        if hasattr(message, 'header'):
            stamp = message.header.stamp
            stamp.sec, stamp.nanosec = divmod(self.client.now, 10 ** 9)
        self.client.send(topic, message)
        self.messages.append((topic, self.client.now, message))

    def step(self):
        """Return the mode, the acceleration and the stack's message of the next step."""
        client, got = self.client, self.client.got
        count = len(got['command/acceleration'])
        # DDS keeps no order between topics. After a round trip the node has the step's inputs.
        answer = self.echo.call_async(GetParameters.Request())
        client.executor.spin_until_future_complete(answer, timeout_sec=3)
        mode = client.tick('command/mode').data
        engaged = mode not in ('standby', 'cancelled')
        if engaged:
            while not (len(got['command/acceleration']) > count and got[self.stack_topic]):
                client.executor.spin_once(timeout_sec=1)
        for _ in range(4):  # an answer to a request may lie before the step's own message
            client.executor.spin_once(timeout_sec=0)
        acceleration = got['command/acceleration'][-1].data if engaged else 0.0
        sent = got[self.stack_topic][-1] if engaged else None
        for topic in self.outputs:
            self.messages += [(topic, client.now, message) for message in got[topic]]
            got[topic].clear()
        self.steps.append((mode, acceleration, sent))
        return self.steps[-1]

    def begin(self, inputs):
        """Let DDS connect, and then turn the clock back, at which the node starts afresh."""
        self.client.now = 500 * 10 ** 9
        for _ in range(25):
            inputs()
            self.client.spin(0.02)
            self.client.tick('command/mode')
        self.client.spin(0.3)
        for topic in self.outputs:
            self.client.got[topic].clear()
        self.client.now = 100 * 10 ** 9
        self.messages.clear()
        self.step()

    def save(self, path, storage):
        store, connections = get_typestore(Stores.ROS2_JAZZY), {}
        with Writer(path, version=8, storage_plugin=storage) as bag:
            for topic, time, message in self.messages:
                if topic not in connections:
                    kind = f'{message.__module__.split(".")[0]}/msg/{type(message).__name__}'
                    connections[topic] = bag.add_connection(f'/one/{topic}', kind, typestore=store)
                bag.write(connections[topic], time, serialize_message(message))


@contextmanager
def recording(folder, parameters, stack_topic):
    with controller(folder, '--params-file', parameters, use_sim_time=True) as client:
        yield Recorder(client, stack_topic)


def replayed(folder, recorder, parameters, storage):
    """Replay with the node's parameters alone, and hold every step against the node's."""
    recorder.save(folder / 'bag', storage)
    done = carfollow('replay', folder / 'bag', '--params', parameters, '--baseline', folder / 'bag',
                     '--json', '--out', folder / 'out')
    summary, trace = strict_json(done.stdout), rows(folder / 'out' / 'trace.csv')
    assert summary['passed'] and 'Warning' not in ' '.join(summary['notes']), summary
    modes, accelerations, _ = zip(*recorder.steps)
    assert [row['mode'] for row in trace] == list(modes)
    assert [float(row['command']) for row in trace] == pytest.approx(accelerations, abs=1e-9)
    assert "The stack&#x27;s own command" in (folder / 'out' / 'report.html').read_text()
    return [(row, sent) for row, (_, _, sent) in zip(trace, recorder.steps) if sent]


def odometry(speed):
    message = Odometry(child_frame_id='base_link')
    message.header.frame_id = 'odom'
    message.twist.twist.linear.x = float(speed)
    return message


def twist(speed=0.0, turn=0.0):
    message = Twist()
    message.linear.x, message.angular.z = speed, turn
    return message


def wall(distance):
    ranges = [distance / math.cos(angle) for angle in np.linspace(-0.6, 0.6, 61)]
    scan = LaserScan(angle_min=-0.6, angle_max=0.6, angle_increment=0.02, range_min=0.1,
                     range_max=12.0, ranges=ranges)
    scan.header.frame_id = 'laser'
    return scan


@pytest.mark.slow
def test_robot_with_a_scan_and_a_request(tmp_path):
    rng, speed, distance = np.random.default_rng(1), 0.0, 3.0

    def inputs(step=0):
        recorder.send('odom', odometry(speed + rng.normal(0, 0.002) * (speed > 0.01)))
        if step % 5 == 0:
            recorder.send('scan', wall(distance + rng.normal(0, 0.005)))
        if step % 3 == 0 and not 90 < step < 140:  # the planner falls silent for a second
            recorder.send('cmd_vel_in', twist(0.3 if 60 < step < 90 else 0.9))

    with recording(tmp_path, locate('scan_robot'), 'cmd_vel') as recorder:
        recorder.begin(lambda: inputs())
        for step in range(450):
            inputs(step)
            _, _, sent = recorder.step()
            speed += (sent.linear.x - speed) * DT / 0.15
            distance -= speed * DT
    pairs = replayed(tmp_path, recorder, 'scan_robot', StoragePlugin.MCAP)
    speeds = [sent.linear.x for _, sent in pairs]
    assert [float(row['output_speed']) for row, _ in pairs] == pytest.approx(speeds, abs=1e-9)
    assert max(speeds) > 0.5 and speeds[85] == pytest.approx(0.3) and speeds[135] == 0
    assert 0.4 < distance < 0.8


@pytest.mark.slow
def test_car_with_objects_pedals_and_a_driver(tmp_path):
    parameters = tmp_path / 'car.yaml'
    parameters.write_text(yaml.safe_dump({'/**': {'ros__parameters': CAR}}))
    rng = np.random.default_rng(2)
    car = Plant(Vehicle(lag=0.5, delay=0.1), 18.0, DT, lambda position: 0.03)

    def inputs(step=0):
        recorder.send('odom', odometry(car.speed + rng.normal(0, 0.02)))
        if step % 3 == 0 and not 480 < step < 530:  # the radar falls silent for a second
            tracks = PoseArray(poses=[Pose(), Pose()])
            tracks.header.frame_id = 'radar'
            lead, beside = (pose.position for pose in tracks.poses)
            lead.x = 45 + 16 * step * DT - car.position + rng.normal(0, 0.1)
            beside.x, beside.y = 15 + rng.normal(0, 0.1), 3.6
            recorder.send('tracks', tracks)
        if step % 5 == 0:
            recorder.send('brake', Bool(data=300 <= step < 320))
            recorder.send('resume', Bool(data=step in (40, 360)))
            recorder.send('accelerator', Float32(data=0.3 * (200 <= step < 240)))
            recorder.send('dial', Float32(data=80.0 if step < 400 else 50.0))
            recorder.send('steering', twist(turn=0.01))

    with recording(tmp_path, parameters, 'pedals') as recorder:
        recorder.begin(lambda: inputs())
        for step in range(600):
            inputs(step)
            _, acceleration, _ = recorder.step()
            car.advance(acceleration)
    pairs = replayed(tmp_path, recorder, parameters, StoragePlugin.SQLITE3)
    assert {mode for mode, _, _ in recorder.steps} >= {'standby', 'follow', 'override', 'cancelled',
                                                       'fault'}
    for column, field in (('output_throttle', 'x'), ('output_brake', 'y')):
        pressed = [getattr(sent.linear, field) for _, sent in pairs]
        assert [float(row[column]) for row, _ in pairs] == pytest.approx(pressed, abs=1e-9)
        assert max(pressed) > 0.02
    assert max(abs(float(row['integral'])) for row, _ in pairs if row['integral'] != 'nan') > 0.1
