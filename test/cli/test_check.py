"""`carfollow check` on bags."""

import math

import numpy as np
import pytest
from bench import DT, Bench
from object_messages import link, transforms
from recorder import Recorder

from carfollow_ros.cli.check import check
from carfollow_ros.cli.main import _parser

from helpers import SHARED, carfollow, needs_shared, strict_json

SPEED, TURN, SECONDS = 0.3, 0.2, 6.0


def robot_bag(path, speed=1, yaw=1, mirrored=1, skip=lambda now: False, tf_yaw=0.0, scan='scan',
              reach=12.0, ahead=3.0, namespace=''):
    """A robot drives a left turn inside a round fence that goes with it. Signs are 1 or -1."""
    bench, rng = Bench('scan_robot'), np.random.default_rng(1)
    recorder = Recorder(bench, namespace=namespace)
    recorder.add('/tf_static', transforms(link('base_link', 'laser', (0.2, 0, 0.2),
                                               (0, 0, math.sin(tf_yaw / 2), math.cos(tf_yaw / 2)))))
    for step in range(round(SECONDS / DT)):
        bench.now = step * DT
        heading, radius = mirrored * TURN * bench.now, SPEED / TURN
        position = {'x': radius * math.sin(heading), 'y': radius * (1 - math.cos(heading))}
        orientation = {'z': math.sin(heading / 2), 'w': math.cos(heading / 2)}
        bench.send('odom', 'nav_msgs/Odometry', 'odom', child_frame_id='base_link',
                   pose={'pose': {'position': position, 'orientation': orientation}},
                   twist={'twist': {'linear': {'x': speed * rng.normal(SPEED, 0.003)},
                                    'angular': {'z': yaw * TURN}}})
        if bench.every(0.1) and not skip(bench.now):
            bench.send(scan, 'sensor_msgs/LaserScan', 'laser', angle_min=-1.5, angle_increment=0.02,
                       range_min=0.1, range_max=reach,
                       ranges=rng.normal(ahead, 0.005, 151).tolist())
    return recorder.write(path / 'bag')


@pytest.fixture
def checked(capsys):
    def run(bag, *options, params='scan_robot'):
        status = check(_parser().parse_args(['check', str(bag), '--json', '--params', params,
                                             *options]))
        result = strict_json(capsys.readouterr().out)
        assert status == (0 if result['passed'] else 1) == bool(result['problems'])
        return result
    return run


def test_sound_robot_passes_and_its_figures_are_those_of_the_drive(tmp_path, checked):
    result = checked(robot_bag(tmp_path, namespace='/robot1'), '--out', str(tmp_path / 'out'))
    inputs = {one['name']: one for one in result['inputs']}
    assert result['passed'] and inputs['scan']['topic'] == '/robot1/scan'
    assert (inputs['scan']['rate'], inputs['ego_speed']['rate']) == pytest.approx((10, 50))
    assert result['moved'] == pytest.approx({'forwards': SPEED * SECONDS, 'backwards': 0}, rel=0.02)
    assert result['turned'] == pytest.approx({'left': TURN * SECONDS, 'right': 0}, rel=0.02)
    assert result['mount_by_tf'] == pytest.approx({'x': 0, 'y': 0, 'z': 0.2, 'yaw': 0, 'tilt': 0})
    assert strict_json((tmp_path / 'out' / 'metrics.json').read_text()) == result


@pytest.mark.slow
@pytest.mark.parametrize('fault, words, remedy', [
    ({'speed': -1, 'yaw': -1, 'mirrored': -1}, 'flip the sign of ego_speed.scale',
     ['--set', 'ego_speed.scale=-1', '--set', 'yaw_rate.scale=-1']),
    ({'yaw': -1}, 'flip the sign of yaw_rate.scale', ['--set', 'yaw_rate.scale=-1']),
    ({'speed': 3.6}, 'correct its unit with ego_speed.scale', ['--set', 'ego_speed.scale=0.278']),
    ({'yaw': 57.3}, 'correct its unit with yaw_rate.scale', ['--set', 'yaw_rate.scale=0.01745']),
    ({'tf_yaw': 1.0}, 'TF contradicts mount', ['--set', 'mount.ignore_tf=true']),
    ({'scan': 'base_scan'}, 'perhaps to /base_scan', ['--remap', 'scan:=/base_scan']),
    ({'skip': lambda now: round(now * 10) % 7}, 'raise input_timeout',
     ['--set', 'input_timeout=1']),
    ({'reach': 1.5, 'ahead': 1.3}, 'sensor_range', ['--set', 'sensor_range=1.5'])])
def test_fault_is_the_only_problem_and_its_remedy_ends_it(tmp_path, checked, fault, words, remedy):
    bag = robot_bag(tmp_path, **fault)
    problem, = checked(bag)['problems']
    assert words in problem and checked(bag, *remedy)['problems'] == []


def test_one_brief_gap_is_a_note_and_a_long_one_a_problem(tmp_path, checked):
    brief = checked(robot_bag(tmp_path / 'a', skip=lambda now: 3 < now < 3.55))
    assert brief['passed'] and any('once from 3.5 s' in note for note in brief['notes'])
    problem, = checked(robot_bag(tmp_path / 'b', skip=lambda now: 3 < now < 5))['problems']
    assert 'Nothing on /scan' in problem


def test_laser_that_sees_the_body_is_a_problem(tmp_path, checked):
    assert any('own body' in text for text in checked(robot_bag(tmp_path, ahead=0.05))['problems'])


def car_bag(path, rate=-3.0, brake=False):
    """A car rolls at 3 m/s towards a standing one."""
    bench, rng = Bench('complete_car'), np.random.default_rng(1)
    recorder = Recorder(bench)
    for step in range(round(SECONDS / DT)):
        bench.now = step * DT
        bench.send('odom', 'nav_msgs/Odometry', 'odom',
                   twist={'twist': {'linear': {'x': rng.normal(3, 0.02)}}})
        bench.send('driver/brake', 'std_msgs/Bool', data=brake)
        if bench.every(0.06):
            bench.send('radar/tracks', 'radar_msgs/RadarTracks', 'radar', tracks=[{
                'position': {'x': rng.normal(40 - 3 * bench.now, 0.1)},
                'velocity': {'x': rng.normal(rate, 0.05)}}])
    return recorder.write(path / 'bag')


@pytest.mark.parametrize('fault, words, remedy', [
    ({'rate': 0.0}, 'objects.velocity', ['objects.velocity=ground']),
    ({'brake': True}, 'driver_brake was on throughout',
     ['driver_brake.scale=-1', '--set', 'driver_brake.threshold=-0.5'])])
def test_slow_drive_shows_a_cars_fault(tmp_path, checked, fault, words, remedy):
    bag = car_bag(tmp_path, **fault)
    problem, = checked(bag, params='complete_car')['problems']
    assert words in problem and checked(bag, '--set', *remedy, params='complete_car')['passed']


def test_brake_map_is_judged_although_the_bag_lacks_the_commands_type(tmp_path, checked):
    result = checked(robot_bag(tmp_path), '--set', 'min_acceleration=-9', params='complete_car')
    assert any('output.brake_map guarantees only' in text for text in result['problems'])


def test_bad_input_gets_one_line_and_problems_are_listed(tmp_path):
    (tmp_path / 'drive.csv').write_text('time,speed\n0,1\n')
    for arguments, words in (([tmp_path / 'drive.csv'], 'is no bag'), (['-r', 'scan'], 'FROM:=TO')):
        done = carfollow('check', *arguments)
        assert done.returncode == 2 and words in done.stderr and done.stderr.count('\n') == 1
    done = carfollow('check', robot_bag(tmp_path, yaw=-1), '--params', 'scan_robot')
    assert done.returncode == 1 and '1 problem:\n- yaw_rate' in done.stdout


@needs_shared
def test_real_robot_has_its_mount_named_and_passes_with_tf(checked):
    bag = SHARED / 'data' / 'bags' / 'neato_scan_person'
    problem, = checked(bag)['problems']
    assert 'mount' in problem and checked(bag, '--set', 'mount.from_tf=true')['passed']
