"""TF in time: late, slow, jumping and stray transforms, against motion in closed form."""

import tracemalloc
from math import cos, sin
from types import SimpleNamespace as Record

import numpy as np
import pytest

from carfollow_ros.wiring.perception.frames.odometry import OdometryTrail
from carfollow_ros.wiring.perception.frames.transforms import Transforms
from carfollow_ros.wiring.perception.unusable import UnrelatedFrame

EPOCH = 1000.0  # s
SPEED = 30.0  # m/s


def header(frame, time):
    sec, nanosec = divmod(round((EPOCH + time) * 1e9), 10 ** 9)
    return Record(frame_id=frame, stamp=Record(sec=sec, nanosec=nanosec))


def place(x, y, yaw):
    return Record(x=x, y=y, z=0.0), Record(x=0.0, y=0.0, z=sin(yaw / 2), w=cos(yaw / 2))


class Rig:
    def __init__(self):
        self.tree = Transforms()
        self.trail = OdometryTrail()

    def send(self, time, x, y=0.0, yaw=0.0, parent='odom', child='base_link', static=False):
        shift, turn = place(x, y, yaw)
        item = Record(header=header(parent, time), child_frame_id=child,
                      transform=Record(translation=shift, rotation=turn))
        self.tree.take(Record(transforms=[item]), static)

    def correct(self, time, x):
        self.send(time, x, parent='map', child='odom')

    def drive(self, start, end, period=0.02):
        for time in np.arange(start, end + period / 2, period):
            self.send(time, SPEED * time)

    def odometry(self, time, x, y=0.0, yaw=0.0, speed=SPEED, yaw_rate=0.0):
        position, orientation = place(x, y, yaw)
        self.trail.take(Record(
            header=header('odom', time), child_frame_id='base_link',
            pose=Record(pose=Record(position=position, orientation=orientation)),
            twist=Record(twist=Record(linear=Record(x=speed), angular=Record(z=yaw_rate)))))

    def car(self, time, frame='odom'):
        relation = self.tree.find(frame, 'base_link', EPOCH + time, self.trail)
        return np.linalg.inv(relation.matrix)[:2, 3]

    def x(self, time, frame='odom'):
        return self.car(time, frame)[0]


def test_correction_of_the_map_is_held():
    rig = Rig()
    rig.send(0, 0.0, static=True)
    for time, x in ((0, 0.0), (0.02, 0.5), (0.04, 1.0)):
        rig.correct(time, x)
        assert rig.x(time + 0.2, 'map') == pytest.approx(x)


def test_jump_of_the_car_is_not_amplified_by_tf_or_by_the_odometry():
    rig = Rig()
    rig.drive(0, 1)
    rig.send(1.02, SPEED * 1.02 + 0.5)
    assert rig.x(1.22) == pytest.approx(SPEED * 1.22 + 0.5)
    rig.odometry(1.0, SPEED)
    rig.odometry(1.02, SPEED * 1.02 + 0.5)
    assert rig.trail.at(EPOCH + 1.22).x == pytest.approx(SPEED * 1.22 + 0.5)


@pytest.mark.parametrize('parent, child', [('odom', 'base_link'), ('map', 'odom')])
def test_outage_does_not_lengthen_the_life_of_a_pose(parent, child):
    rig = Rig()
    rig.send(0, 0.0, static=True)
    for time in (0, 0.05, 0.1, 0.15, 7.5):
        rig.send(time, 1.0, parent=parent, child=child)
    assert rig.x(7.55, parent) == pytest.approx(1.0)
    with pytest.raises(UnrelatedFrame, match='still published'):
        rig.x(8.0, parent)


def test_late_transform_is_put_in_order():
    rig = Rig()
    for time, x in ((0, 0.0), (1, 10.0), (0.5, 7.0)):
        rig.send(time, x)
    assert [rig.x(time) for time in (0.25, 0.75, 1)] == pytest.approx([3.5, 8.5, 10])


@pytest.mark.parametrize('parent, child', [('base_link', 'base_link'), ('', 'base_link'),
                                           ('/', 'base_link'), ('odom', '')])
def test_transform_to_itself_or_with_no_name_is_ignored(parent, child):
    rig = Rig()
    rig.drive(0, 1)
    rig.send(1.01, 5.0, parent=parent, child=child)
    assert rig.x(0.5) == pytest.approx(15)
    with pytest.raises(UnrelatedFrame):
        rig.x(0.5, '')


@pytest.mark.parametrize('error', [-500, -5, -0.5, 0.5, 5, 500])
def test_one_stray_stamp_leaves_the_history(error):
    rig = Rig()
    rig.drive(0, 1)
    rig.send(1.02 + error, SPEED * 1.02)
    assert rig.x(1.025) == pytest.approx(SPEED * 1.025)
    rig.drive(1.04, 1.1)
    for time in (0.49, 0.53, 1.105):
        assert rig.x(time) == pytest.approx(SPEED * time)
    with pytest.raises(UnrelatedFrame):
        rig.x(1.5)


@pytest.mark.parametrize('step', [-60, -1.01, -0.11, 60])
def test_clock_that_steps_is_followed_from_its_first_stamp(step):
    rig = Rig()
    rig.drive(0, 3)
    for time in np.arange(3.02, 5, 0.02):
        rig.send(time + step, SPEED * time)
        assert rig.x(time + step + 0.005) == pytest.approx(SPEED * (time + 0.005))


@pytest.mark.parametrize('period, ahead', [(1.0, 0.0), (2.0, 0.0), (0.1, 1.0), (1.0, 1.0)])
def test_slow_or_future_dated_localiser_serves_from_its_first_message(period, ahead):
    rig = Rig()
    rig.send(0, 0.0, static=True)
    for tick in range(100):
        if tick % round(10 * period) == 0:
            rig.correct(tick / 10 + ahead, 4.0)
        assert rig.x(tick / 10 - 0.05, 'map') == pytest.approx(4)


def test_odometry_carries_a_slow_transform_round_a_bend_and_nothing_else_may():
    def on_circle(time):
        return 100 * sin(0.3 * time), 100 * (1 - cos(0.3 * time)), 0.3 * time

    rig = Rig()
    rig.send(0, 0.0, parent='base_footprint')
    for time in (0, 1, 2):
        rig.send(time, 0.0, parent='base_footprint')
        rig.send(time, *on_circle(time), child='base_footprint')
    with pytest.raises(UnrelatedFrame, match='often enough'):
        rig.car(2.9)
    for time in np.arange(1.5, 2.89, 0.02):
        rig.odometry(time, *on_circle(time), yaw_rate=0.3)
    assert rig.car(2.9) == pytest.approx(on_circle(2.9)[:2], abs=0.001)


def test_slow_robot_needs_no_odometry_for_a_slow_transform():
    rig = Rig()
    for time in (0, 1, 2):
        rig.send(time, 0.3 * time)
    assert rig.x(2.9) == pytest.approx(0.3 * 2.9)


@pytest.mark.parametrize('static', [False, True])
def test_a_frame_for_each_object_takes_bounded_memory_and_displaces_none_in_use(static):
    rig = Rig()
    rig.send(0, 2.0, static=True)
    rig.correct(0, 1.0)
    used = []
    tracemalloc.start()
    for number in range(6000):
        rig.send(0, 1.0, child=f'object_{number}', static=static)
        if number % 500 == 0:
            assert rig.x(0, 'map') == pytest.approx(3)
            used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] < 1.2 * used[4]


@pytest.mark.parametrize('seed', range(10))
def test_any_order_of_arrival_gives_the_interpolation_of_all_poses(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.uniform(0.01, 0.03, 60))
    xs = np.cumsum(rng.uniform(0, 0.9, 60))
    delays = rng.exponential(0.3, 60) * (rng.random(60) < 0.3)
    delays[0] = 0.0
    rig = Rig()
    for index in np.argsort(times + delays):
        for _ in range(rng.integers(1, 3)):
            rig.send(times[index], xs[index])
    for time in rng.uniform(times[0], times[-1], 30):
        assert rig.x(time) == pytest.approx(np.interp(time, times, xs), abs=1e-5)
