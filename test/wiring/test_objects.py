"""Each stack's list, brought into the car's axes."""

import math

import pytest
from object_messages import FRONT, ODOMETRY, make, message, objects, odometry, pose

from carfollow_ros.errors import InputError
from carfollow_ros.wiring.feeds import check_feed
from carfollow_ros.wiring.perception.frames.poses import ORIGIN
from carfollow_ros.wiring.perception.lists.boxes import Box, detection_of
from carfollow_ros.wiring.perception.lists.layouts import LAYOUTS, RADAR, ROWS
from carfollow_ros.wiring.pipeline import Host, Pipeline
from carfollow_ros.wiring.settings import split

POSES, PATH = 'geometry_msgs/msg/PoseArray', 'nav_msgs/msg/Path'
TRACKED = 'autoware_perception_msgs/msg/TrackedObjects'


class Rig:
    def __init__(self, kind, **values):
        given = {'objects.topic': 'objects', 'objects.type': kind, 'ego_speed.type': ODOMETRY,
                 'mount.front': FRONT, 'path.topic': 'plan', 'stamps': 'ignore',
                 **{name.replace('__', '.'): value for name, value in values.items()}}
        law, self.settings, _ = split({k: v for k, v in given.items() if v is not None})
        self.pipeline = Pipeline(law, self.settings, Host(find_type=None))
        self.pilot, self.perception = self.pipeline.pilot, self.pipeline.perception

    def take(self, name, sent):
        feed = self.pipeline.feeds[self.settings.inputs[name].topic]
        check_feed(feed, self.perception, sent)
        setattr(self.pipeline.inbox, name, None)
        self.pipeline.receive(feed.topic, sent, 0.0)
        return getattr(self.pipeline.inbox, name)

    def drive(self, kind, angle=0.0, frame='map'):
        commands = []
        for time in (step / 20 for step in range(40)):
            self.take('ego_speed', odometry(time, angle))
            self.take('objects', objects(kind, time, angle, frame))
            self.pipeline.step(time)
            commands.append(self.pilot.command)
        return commands


@pytest.mark.parametrize('frame', ['map', 'sensor'])
@pytest.mark.parametrize('kind', LAYOUTS)
def test_every_type_gives_the_near_face_and_the_relative_speed(kind, frame):
    rig = Rig(kind, objects__frame='sensor', objects__velocity='none' if (
        kind == RADAR and frame == 'map') else 'auto')
    rig.take('ego_speed', odometry(0, 2.0))
    beside, lead = rig.take('objects', objects(kind, 0, 2.0, frame)).detections
    assert (lead.x, lead.y, beside.y) == pytest.approx((42 if kind == POSES else 40, 0, 3.5))
    assert lead.width == (None if kind == POSES else pytest.approx(1.8))
    if kind == POSES or 'vision' in kind:
        assert lead.vx is None and lead.identity is None
    elif kind != RADAR or frame != 'map':
        assert lead.vx == pytest.approx(-4) and lead.identity != beside.identity


@pytest.mark.parametrize('kind', [kind for kind in LAYOUTS if kind != RADAR])
def test_scene_turned_to_any_heading_gives_the_same_commands(kind):
    straight = Rig(kind).drive(kind)
    assert straight[-1].acceleration < -0.2 and straight[-1].mode == 'follow'
    for angle in (0.7, math.pi / 2, math.pi, -2.4):
        assert [c.acceleration for c in Rig(kind).drive(kind, angle)] == pytest.approx(
            [c.acceleration for c in straight], abs=1e-6)


@pytest.mark.parametrize('stamp', [0.05, 0.25, 0.4])
def test_pose_is_taken_at_the_stamp_of_the_list(stamp):
    rig = Rig(TRACKED)
    for time in (0, 0.1, 0.2, 0.3):
        rig.take('ego_speed', odometry(time, math.pi))
    lead = rig.take('objects', objects(TRACKED, stamp, math.pi)).detections[1]
    assert lead.x == pytest.approx(40 - 4 * stamp)
    assert not rig.take('objects', objects(TRACKED, 5, math.pi)).usable


@pytest.mark.parametrize('law', ['road', 'paper'])
@pytest.mark.parametrize('frame, values, remedy', [
    ('odom', {}, "odometry's frame 'map'"), ('lidar', {}, 'objects.frame'), ('', {}, 'not related'),
    ('map', {'mount__front': None}, 'mount.front'),
    ('base_link', {'mount__front': None}, 'mount.front')])
def test_frame_that_cannot_be_related_is_a_fault(frame, values, remedy, law):
    rig = Rig(TRACKED, law=law, **values)
    last = rig.drive(TRACKED, frame=frame)[-1]
    assert last.mode == 'fault' and last.takeover and last.acceleration < 0
    assert remedy in rig.perception.problems('objects')[0]


def test_mounting_moves_and_turns_a_radar():
    rig = Rig(RADAR, mount__x=-1, mount__y=0.5, mount__yaw=math.pi / 2)
    rig.take('ego_speed', odometry(0))
    seen, = rig.take('objects', message(RADAR, 'radar', 0, tracks=[
        {'position': {'x': 1, 'y': -30}, 'velocity': {'y': 2}}])).detections
    assert seen[:3] == pytest.approx((29, 1.5, -2)) and seen[3:] == (None, None)


def test_car_across_the_road_shows_its_side_and_one_in_a_bend_its_rear():
    across = detection_of(Box(30, 2, math.pi / 2, length=4, width=2), ORIGIN, 0, 0, None)
    assert (across.x, across.y, across.width) == pytest.approx((29, 2, 4))
    in_bend = detection_of(Box(30, 4, 0.3, length=4, width=2), ORIGIN, 0, 0.01, None)
    assert in_bend.width == pytest.approx(2)


def test_other_types_are_read_by_field_paths():
    paths = {'objects__items': 'tracks', 'objects__x': 'position.x', 'objects__y': 'position.y',
             'objects__vx': 'velocity.x', 'objects__length': 'size.x', 'objects__identity': 'uuid'}
    sent, rig = objects(RADAR, 0, frame='radar'), Rig(RADAR, **paths)
    rig.take('ego_speed', odometry(0))
    assert rig.take('objects', sent).detections[1][:4] == (40, 0, -4, None)
    for name in ('objects__y', 'objects__identity', 'objects__items'):
        with pytest.raises(InputError, match='nothing'):
            Rig(RADAR, **{**paths, name: 'nothing'}).take('objects', sent)
    with pytest.raises(InputError, match='give the path of items and x and y'):
        Rig('own_msgs/Targets')


def test_rows_are_taken_as_they_are_and_a_broken_row_is_a_bad_reading():
    rig = Rig(ROWS)
    assert rig.take('objects', make(ROWS, {'data': [30, 1, -2, math.nan, 7]})).detections == [
        (30, 1, -2, None, 7)]
    assert rig.take('objects', make(ROWS)).detections == []
    assert not rig.take('objects', make(ROWS, {'data': [30, 1]})).usable


@pytest.mark.parametrize('frame', ['map', 'base_link'])
def test_plan_published_once_stays_on_the_ground(frame):
    rig, angle = Rig(POSES), 1.0
    rig.take('ego_speed', odometry(0, angle))
    rig.take('path', message(PATH, frame, 0, poses=[
        {'pose': pose(100 + x, 7 + (x > 240), angle) if frame == 'map' else pose(x, x > 240, 0)}
        for x in range(0, 400, 10)]))
    for time, ends in ((10, pytest.approx((390 - 200 - FRONT, 1))), (25, None)):
        rig.take('ego_speed', odometry(time, angle))
        path = rig.take('objects', objects(POSES, time, angle)).path
        assert (path[-1] if path else None) == ends
    assert 'past its end' in rig.perception.problems('path')[0]
