"""The walk-through's own files and commands, on bags of a robot and a car recorded here."""

import re
import shlex

import numpy as np
import pytest
from bench import DT, Bench
from object_messages import STORE, link, make, transforms
from room import Robot, along, hallway

from carfollow_ros.jobs.deployment.controller_process import controller_process

from helpers import ROOT, carfollow, rows, strict_json
from pedal_car import PedalCar

PAGE = (ROOT / 'docs' / 'walkthrough.md').read_text()


class Recorder:
    """Keeps what is sent to a bench, under the topics that the page's `ros2 bag record` names."""

    def __init__(self, bench, name):
        self.bench, self.name, self.messages, send = bench, name, [], bench.send
        self.topics = re.search(f'ros2 bag record -o {name} (.*)', PAGE)[1].split()

        def overhear(topic, kind, frame='', **values):
            self.add(topic, bench.make(kind, frame, **values))
            send(topic, kind, frame, **values)
        bench.send = overhear

    def add(self, topic, message):
        if f'/{topic}' in self.topics:
            self.messages.append((f'/{topic}', round((1000 + self.bench.now) * 1e9), message))

    def write(self):
        from rosbags import rosbag2

        with rosbag2.Writer(self.name, version=8) as writer:
            kinds = {topic: message.__msgtype__ for topic, _, message in self.messages}
            channels = {topic: writer.add_connection(topic, kind, typestore=STORE)
                        for topic, kind in kinds.items()}
            for topic, time, message in self.messages:
                writer.write(channels[topic], time, STORE.serialize_cdr(message, kinds[topic]))


def record_robot():
    """Return the last gap, and the sum of lag and dead time."""
    robot = Robot(hallway(2, 20) + along((9.5, -1), (9.5, 1)), laser='neato', every=0.2,
                  values={'mount.front': 0.15, 'mount.x': -0.1})
    recorder = Recorder(robot.bench, 'robot_bag')
    recorder.add('tf_static', transforms(link('base_link', 'laser', (0.05, 0, 0.2), (0, 0, 1, 0))))

    def joystick(speed):
        recorder.add('cmd_vel', make('geometry_msgs/msg/Twist', {'linear': {'x': speed}}))
        robot.bench.now = round(robot.bench.now + DT, 6)
        return speed, 0.0
    robot.command = joystick
    robot.drive(32, lambda robot: (0.0, 0.6, 0.3, 0.0)[int(robot.bench.now / 2) % 4])
    recorder.write()
    return 9.5 - robot.x - 0.15, 0.15


def record_car():
    bench = Bench('complete_car', {'objects.topic': 'front_radar/tracks', 'start_engaged': True})
    recorder, car, rng = Recorder(bench, 'car_bag'), PedalCar(15.0), np.random.default_rng(1)
    gap = 28.0
    while bench.now < 60:
        lead = np.interp(bench.now % 9, [0, 5, 6.5, 9], [13, 18, 18, 13])
        bench.send('odom', 'nav_msgs/Odometry', 'odom', child_frame_id='base_link',
                   twist={'twist': {'linear': {'x': rng.normal(car.speed, 0.02)}}})
        if bench.every(0.06):
            bench.send('front_radar/tracks', 'radar_msgs/RadarTracks', 'radar', tracks=[{
                'position': {'x': rng.normal(gap + 0.2, 0.1)},
                'velocity': {'x': rng.normal(lead - car.speed, 0.05)}}])
        bench.send('driver/brake', 'std_msgs/Bool')
        bench.send('vehicle/steering_in', 'carla_msgs/CarlaEgoVehicleControl')
        sent = bench.step()
        recorder.add('command/acceleration',
                     make('std_msgs/msg/Float64', {'data': bench.command.acceleration}))
        car.step(sent.throttle, sent.brake)
        gap += (lead - car.speed) * DT
    recorder.write()
    return gap, 0.6


@pytest.mark.parametrize('vehicle, record', [('robot', record_robot), ('car', record_car)])
@pytest.mark.slow
def test_from_a_preset_to_the_launch(tmp_path, monkeypatch, vehicle, record):
    monkeypatch.chdir(tmp_path)
    own = re.search(f'`{vehicle}.yaml`:\\s+```yaml\n(.*?)```', PAGE, re.S)[1]
    (tmp_path / f'{vehicle}.yaml').write_text(own)
    gap, response = record()

    commands = re.findall(f'^carfollow (\\w+ {vehicle}_bag .*)', PAGE, re.M)
    assert len(commands) == 2
    for words in commands:
        done = carfollow(*shlex.split(words))
        assert done.returncode == 0 and 'Warning' not in done.stderr, done.stderr
    fit = strict_json((tmp_path / f'{vehicle}_fit' / 'metrics.json').read_text())
    assert fit['actuator_lag'] + fit['actuator_delay'] == pytest.approx(response, abs=0.1)
    trace = rows(tmp_path / f'{vehicle}_replay' / 'trace.csv')
    assert float(trace[-1]['gap']) == pytest.approx(gap, rel=0.03)

    params = re.findall(f'params:="(\\w+ {vehicle}.yaml.*)"', PAGE)[-1]
    words = controller_process({'params': params, 'namespace': '', 'remap': '', 'law': '',
                                'set': '', 'use_sim_time': 'false'}).arguments
    given = dict(word.split(':=') for word in words if ':=' in word)
    assert float(given['actuator_lag']) == pytest.approx(fit['actuator_lag'], abs=0.05)
    assert f'front: {given["mount.front"]}' in own and 'output.request' in given
