"""Long plans, and a Path read from its bytes, against rosbags' CDR and a circle."""

import numpy as np
import pytest
from bench import Bench
from object_messages import STORE, make

from carfollow_ros.wiring.perception.frames.poses import Pose
from carfollow_ros.wiring.perception.plans.ground_plan import GroundPlan
from carfollow_ros.wiring.perception.plans.path_message import read_path

PATH = 'nav_msgs/msg/Path'
WITH_PLAN = {'objects.topic': 'seen', 'objects.type': 'geometry_msgs/PoseArray',
             'path.topic': 'plan', 'mount.front': 3.0, 'output.twist': 'Twist'}


def path(frame, points, names=None):
    poses = [{'header': {'frame_id': name}, 'pose': {'position': {'x': x, 'y': y, 'z': 9.0}}}
             for (x, y), name in zip(points, names or [frame] * len(points))]
    return make(PATH, {'header': {'frame_id': frame, 'stamp': {'sec': 7, 'nanosec': 250_000_000}},
                       'poses': poses})


def cdr(message, little_endian=True):
    return bytes(STORE.serialize_cdr(message, PATH, little_endian=little_endian))


@pytest.mark.parametrize('seed', range(4))
def test_bytes_give_the_positions_whatever_the_names_and_the_byte_order(seed):
    rng = np.random.default_rng(seed)
    for count in (0, 1, 2, 3, 20) * 10:
        points = rng.normal(size=(count, 2))
        frame = 'm' * rng.integers(12)
        usual = 'u' * rng.integers(20)
        odd_share = rng.choice([0, 0.1, 1])
        names = ['o' * rng.integers(40) if rng.random() < odd_share else usual for _ in points]
        message = path(frame, points.tolist(), names)
        for sent in (message, cdr(message), cdr(message, False), cdr(message) + bytes(4)):
            read = read_path(sent)
            assert (read.frame, read.stamp) == (frame, 7.25)
            assert np.array_equal(read.points, points)


def test_bytes_that_are_cut_short_end_the_plan_and_say_so():
    bench = Bench(values=WITH_PLAN)
    whole = cdr(path('base_link', [(4.0, 0.0), (9.0, 1.0), (14.0, 2.0)]))
    for length in range(len(whole) - 40):  # what follows the last x and y is not read
        bench.pipeline.receive('plan', whole[:length], 0.0)
        assert bench.pipeline.inbox.path == []
        assert 'not a complete Path' in bench.perception.problems('path')[0]


def test_long_path_that_is_not_kept_is_cut_to_the_part_ahead():
    bench = Bench(values=WITH_PLAN)
    points = [(float(x), 0.5) for x in range(-500, 2000)]
    bench.pipeline.receive('plan', cdr(path('base_link', points)), 0.0)
    handed_on = bench.pipeline.inbox.path
    assert len(handed_on) <= 301 and handed_on[0] == (0, 0.5) and handed_on[-1][0] >= 1000


def test_plan_of_50000_poses_serves_along_its_whole_length():
    radius = 1000.0
    angles = np.arange(50_000) * 0.1 / radius
    plan = GroundPlan('map', radius * np.sin(angles), radius * (1 - np.cos(angles)))
    for angle in np.linspace(0, angles[-1] - 0.01, 40):
        bumper = Pose(radius * np.sin(angle), radius * (1 - np.cos(angle)), angle)
        xs, ys = np.array(plan.ahead(bumper, 2.0, 300.0)).T
        assert np.hypot(xs, ys - radius) == pytest.approx(radius, abs=1e-4)
        left = radius * (angles[-1] - angle)
        assert radius * np.arcsin(xs[-1] / radius) == pytest.approx(min(left, 300), abs=0.3)
        assert np.diff(xs[xs < 2]).max() < 0.45  # a corner that is near would keep its shape
