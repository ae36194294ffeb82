"""The walk-through's own files and commands, on bags of a robot and a car recorded here."""

import re
import shlex

import numpy as np
import pytest
from bench import DT, Bench
from object_messages import link, make, transforms
from recorder import Recorder
from room import Robot, along, hallway

from carfollow_ros.jobs.deployment.controller_process import controller_process

from helpers import ROOT, carfollow, rows, strict_json
from pedal_car import PedalCar

PAGE = (ROOT / 'docs' / 'walkthrough.md').read_text()


def recorder_of(bench, name):
    """Record the topics that the page's `ros2 bag record` names."""
    return Recorder(bench, re.search(f'ros2 bag record -o {name} --topics (.*)', PAGE)[1].split())


def record_robot():
    """Return the last gap, and the sum of lag and dead time."""
    robot = Robot(hallway(2, 20) + along((9.5, -1), (9.5, 1)), laser='neato', every=0.2,
                  values={'mount.front': 0.15, 'mount.x': -0.1})
    recorder = recorder_of(robot.bench, 'robot_bag')
    recorder.add('tf_static', transforms(link('base_link', 'laser', (0.05, 0, 0.2), (0, 0, 1, 0))))

    def joystick(speed):
        recorder.add('cmd_vel', make('geometry_msgs/msg/Twist', {'linear': {'x': speed}}))
        robot.bench.now = round(robot.bench.now + DT, 6)
        return speed, 0.0
    robot.command = joystick
    robot.drive(32, lambda robot: (0.0, 0.6, 0.3, 0.0)[int(robot.bench.now / 2) % 4])
    recorder.write('robot_bag')
    return 9.5 - robot.x - 0.15, 0.15


def record_car():
    """A joystick works the pedals, while the node is a shadow."""
    bench = Bench('complete_car', {'objects.topic': 'front_radar/tracks', 'shadow': True,
                                   'output.request': 'vehicle/command'})
    recorder, car, rng = recorder_of(bench, 'car_bag'), PedalCar(15.0), np.random.default_rng(1)
    gap, pedals = 40.0, (0.0, 0.0)
    while bench.now < 60:
        if bench.every(2.5):
            pedals = (0.0, 0.15) if gap < 40 or car.speed > 16 else (0.45, 0.0)
        bench.send('odom', 'nav_msgs/Odometry', 'odom', child_frame_id='base_link',
                   twist={'twist': {'linear': {'x': rng.normal(car.speed, 0.02)}}})
        if bench.every(0.06):
            bench.send('front_radar/tracks', 'radar_msgs/RadarTracks', 'radar', tracks=[{
                'position': {'x': rng.normal(gap + 0.2, 0.1)},
                'velocity': {'x': rng.normal(15 - car.speed, 0.05)}}])
        bench.send('vehicle/command', 'carla_msgs/CarlaEgoVehicleControl', throttle=pedals[0],
                   brake=pedals[1])
        bench.send('driver/brake', 'std_msgs/Bool')
        bench.step()
        recorder.add('shadow/command/acceleration',
                     make('std_msgs/msg/Float64', {'data': bench.command.acceleration}))
        car.step(*pedals)
        gap += (15 - car.speed) * DT
    recorder.write('car_bag')
    return gap, 0.6


@pytest.mark.parametrize('vehicle, record', [('robot', record_robot), ('car', record_car)])
@pytest.mark.slow
def test_from_a_preset_to_the_launch(tmp_path, monkeypatch, vehicle, record):
    monkeypatch.chdir(tmp_path)
    own = re.search(f'`{vehicle}.yaml`:\\s+```yaml\n(.*?)```', PAGE, re.S)[1]
    (tmp_path / f'{vehicle}.yaml').write_text(own)
    gap, response = record()

    commands = re.findall(f'^carfollow (\\w+ {vehicle}_bag .*)', PAGE, re.M)
    checks = re.findall(f'^carfollow check (--params "\\w+ {vehicle}.yaml.*)', PAGE, re.M)
    assert len(commands) == 2 and len(checks) == 2
    checks = [options.removesuffix(' --duration 20') for options in checks]  # a bag is read whole
    for words in [*commands, *(f'check {vehicle}_bag {options}' for options in checks)]:
        done = carfollow(*shlex.split(words))
        assert done.returncode == 0 and 'Warning' not in done.stderr, done.stdout + done.stderr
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
