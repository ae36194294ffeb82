"""Frames from TF and from a list's items, against scipy's rotations."""

import numpy as np
import pytest
from bench import Bench
from object_messages import link, transforms
from scipy.spatial.transform import Rotation

from carfollow_ros.wiring.inputs.stamps import stamp_of
from carfollow_ros.wiring.perception.frames.locator import Locator
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.frames.transforms import Transforms

from lasers import legs, scan

POSES, MARKERS = 'geometry_msgs/PoseArray', 'visualization_msgs/MarkerArray'
BY_TF = {'objects.topic': 'seen', 'objects.type': POSES, 'output.twist': 'Twist',
         'mount.from_tf': True, 'mount.front': 3.0}
REMAP = 'remap /tf:=tf and /tf_static:=tf_static'


def seen(bench):
    return bench.pipeline.inbox.detections


@pytest.mark.parametrize('seed', range(5))
def test_any_chain_of_any_rotations(seed):
    rng, tree, poses = np.random.default_rng(seed), Transforms(), {'root': np.eye(4)}
    for child, parent in zip('abcdef', ('root', 'a', 'b', 'root', 'd', 'd')):
        step, turn = np.eye(4), Rotation.from_quat(rng.normal(size=4))
        step[:3, :3], step[:3, 3] = turn.as_matrix(), rng.normal(size=3)
        poses[child] = poses[parent] @ step
        tree.take(transforms(link(parent, child, step[:3, 3], turn.as_quat())), static=True)
    for frame, base in ('ce', 'ac', 'fe', 'ca'):
        assert tree.find(frame, base, 5.0).matrix == pytest.approx(
            np.linalg.inv(poses[base]) @ poses[frame])


def test_objects_in_the_map_are_placed_at_their_stamp_until_tf_stops():
    bench = Bench(values=BY_TF)
    tree = bench.perception.locator.transforms
    tree.take(transforms(link('map', 'odom', (100, 0, 0), (0, 0, 1, 1))), static=True)
    for time in (-0.1, 0.1, 0.1):  # at 20 m/s along the map's y; one is sent twice
        tree.take(transforms(link('odom', 'base_link', (20 * time, 0, 0), time=time)), static=False)
    bench.send('seen', POSES, 'map', poses=[{'position': {'x': 99.0, 'y': 43.0}}])
    assert seen(bench).detections[0][:2] == pytest.approx((40, 1))
    bench.now = 1.0
    bench.send('seen', POSES, 'map', poses=[])
    assert "'base_link' is still published" in seen(bench).problem
    assert REMAP not in seen(bench).problem


def test_radar_beside_the_base_on_one_chassis_moves_with_the_car():
    bench = Bench(values={**BY_TF, 'objects.type': 'radar_msgs/RadarTracks'})
    bench.perception.locator.transforms.take(transforms(
        link('chassis', 'base_link', (-1, 0, 0)), link('chassis', 'radar', (2, 0, 0))), static=True)
    bench.send('ego/speed', 'std_msgs/Float64', data=20.0)
    bench.send('seen', 'radar_msgs/RadarTracks', 'radar', tracks=[{'position': {'x': 40.0}}])
    assert seen(bench).detections[0][:3] == (40, 0, 0)


@pytest.mark.parametrize('static', [True, False])
def test_frame_of_any_name_is_fixed_if_the_car_moves_in_it(static):
    locator = Locator(MountSettings(from_tf=True, front=3.0), 'base_link')
    locator.transforms.take(transforms(link('yard', 'base_link', (5, 0, 0))), static)
    assert locator.find('yard', 1000.0).fixed == (not static)


def test_missing_transform_is_a_fault_that_names_both_frames_and_the_remap():
    bench = Bench(values=BY_TF)
    while bench.now < 1:
        bench.send('ego/speed', 'std_msgs/Float64', data=10.0)
        bench.send('seen', POSES, 'camera', poses=[])
        bench.step()
    assert bench.command.takeover and "from 'camera' to 'base_link'" in bench.command.fault
    assert REMAP in bench.command.fault


def test_scan_with_no_transform_names_the_remap():
    bench = Bench('scan_robot', {'mount.from_tf': True})
    bench.send('scan', 'sensor_msgs/LaserScan', 'laser', **vars(scan('f1tenth')))
    assert REMAP in bench.perception.problems('scan')[0]


def look(values, quaternion, circles):
    bench = Bench('scan_robot', values)
    bench.perception.locator.transforms.take(
        transforms(link('base_link', 'laser', (0.2, 0.15, 0.3), quaternion)), static=True)
    bench.send('scan', 'sensor_msgs/LaserScan', 'laser', **vars(scan('f1tenth', circles)))
    return [thing.x for thing in seen(bench).detections], bench.perception.problems('scan')


def test_upside_down_laser_has_left_and_right_changed():
    upright, inverted, by_tf = (0, 0, 0, 1), (1, 0, 0, 0), {'mount.from_tf': True}
    post = [(1.05, 0.3, 0.05)]
    assert look(by_tf, upright, post) == ([], [])
    assert look(by_tf, inverted, post) == (pytest.approx([1.0], abs=0.01), [])


def yawed(angle):
    return Rotation.from_euler('z', angle).as_quat()


def mounted(shift, quaternion, frame='laser', **values):
    """Return a robot whose `mount` has the laser 0.2 m ahead of the base, after one scan."""
    bench = Bench('scan_robot', values)
    bench.pipeline.receive('/tf_static', transforms(link('base_link', frame, shift, quaternion)), 0)
    bench.send('scan', 'sensor_msgs/LaserScan', frame, **vars(scan('f1tenth', legs(1))))
    return bench


@pytest.mark.parametrize('shift, quaternion, words', [
    ((0.2, 0, 0), yawed(np.pi), 'yaw of 3.14'), ((0.2, 0, 0), yawed(-np.pi / 2), 'yaw of -1.57'),
    ((0.2, 0, 0), (1, 0, 0, 0), 'upside down'), ((-0.3, 0, 0), yawed(0), 'x at -0.50'),
    ((0.2, 0.3, 0), yawed(0), 'y at 0.30')])
def test_mount_that_tf_contradicts_is_a_bad_reading_unless_tf_is_ignored(shift, quaternion, words):
    bench = mounted(shift, quaternion)
    problem, = bench.perception.problems('scan')
    assert not seen(bench).usable and words in problem and 'mount.ignore_tf' in problem
    bench = mounted(shift, quaternion, **{'mount.ignore_tf': True})
    assert seen(bench).usable and not bench.perception.problems('scan')


@pytest.mark.parametrize('shift, quaternion, frame', [
    ((0.2, 0, 0), yawed(0.15), 'laser'), ((-0.1, 0.1, 0), yawed(0), 'laser'),
    ((0.2, 0, 0), (-0.5, 0.5, -0.5, 0.5), 'camera_optical_frame')])
def test_slight_or_doubtful_disagreement_is_a_warning(shift, quaternion, frame):
    bench = mounted(shift, quaternion, frame)
    assert seen(bench).usable and 'TF disagrees' in bench.perception.problems('scan')[0]


def test_scan_labelled_with_the_base_frame_is_no_evidence_against_mount():
    bench = Bench('scan_robot', {'mount.yaw': np.pi})
    bench.send('scan', 'sensor_msgs/LaserScan', 'base_link', **vars(scan('neato', legs(1))))
    assert seen(bench).usable


def test_late_tf_stops_the_robot_and_corrected_tf_lets_it_go_on():
    bench = Bench('scan_robot')
    for until, yaw, faulty in ((1, None, False), (3, np.pi, True), (6, 0.0, False)):
        if yaw is not None:
            laser = transforms(link('base_link', 'laser', (0.2, 0, 0), yawed(yaw)))
            bench.pipeline.receive('/tf_static', laser, bench.now)
        while bench.now < until:
            bench.send('odom', 'nav_msgs/Odometry', 'odom', child_frame_id='base_link')
            if bench.every(0.1):
                bench.send('scan', 'sensor_msgs/LaserScan', 'laser', **vars(scan('irsim', legs(2))))
            bench.step()
        assert ('TF contradicts mount' in bench.command.fault) == faulty
        assert bool(bench.perception.problems('scan')) == faulty


def marker(frame, x, action=0, number=0, sec=1000):
    return {'action': action, 'id': number, 'pose': {'position': {'x': x}},
            'header': {'frame_id': frame, 'stamp': {'sec': sec}}}


def watcher():
    bench = Bench(values={
        'objects.topic': 'seen', 'objects.type': MARKERS, 'objects.items': 'markers',
        'objects.x': 'pose.position.x', 'objects.y': 'pose.position.y', 'mount.front': 3.0,
        'ego_speed.type': 'nav_msgs/Odometry', 'output.twist': 'Twist'})
    bench.send('ego/speed', 'nav_msgs/Odometry', 'map', child_frame_id='base_link',
               pose={'pose': {'position': {'x': 500.0}, 'orientation': {'w': 1.0}}},
               twist={'twist': {'linear': {'x': 10.0}}})
    return bench


def test_each_marker_has_its_own_frame_and_stamp_and_one_that_deletes_is_skipped():
    bench = watcher()
    markers = [marker('', 0.0, 3), marker('map', 543.0), marker('map', 510.0, 2),
               marker('base_link', 23.0), marker('base_link', 23.0, sec=999)]
    bench.send('seen', MARKERS, markers=markers)
    assert [thing.x for thing in seen(bench).detections] == pytest.approx([40, 20, 10])
    assert stamp_of(bench.make(MARKERS, markers=markers), 'markers') == 1000


def test_deleting_markers_is_a_clear_road_only_once_all_are_gone():
    bench = watcher()
    bench.send('seen', MARKERS, markers=[marker('map', 543.0, number=n) for n in (1, 2)])
    for number, expected in ((1, 2), (2, 0)):
        bench.send('seen', MARKERS, markers=[marker('map', 0.0, 2, number, sec=0)])
        assert len(seen(bench).detections) == expected
