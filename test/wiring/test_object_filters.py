"""Objects that are left out for their height, class or probability, and those that never are."""

import math
import random

import pytest
from bench import DT, Bench
from object_messages import FRONT, ODOMETRY, STORE, link, message, transforms
from test_objects import POSES, Rig

from carfollow_ros.errors import InputError
from carfollow_ros.wiring.perception.lists.layouts import (
    DERIVED,
    LAYOUTS,
    PREDICTED,
    RADAR,
    TRACKED,
    VISION,
)

from helpers import carfollow, rows

CAR = [{'label': 1, 'probability': 1.0}]
BRIDGE = {'label': 11, 'probability': 1.0}
PATHS = {'objects__items': 'tracks', 'objects__x': 'position.x', 'objects__y': 'position.y'}
OBJECTS = '/perception/object_recognition/tracking/objects'
STATE = '/localization/kinematic_state'


def item(kind, x, z, height=1.0, speed=0.0, **more):
    at = {'position': {'x': x, 'z': z}, 'orientation': {'w': 1.0}}
    size = {'x': 0.4, 'y': 2.0, 'z': height}
    own = {'pose_with_covariance': {'pose': at},
           'twist_with_covariance': {'twist': {'linear': {'x': speed}}}}
    shape = {'type': 1, 'dimensions': [0.4, 2.0, height]} if kind == DERIVED else {
        'dimensions': size}
    return {**at, 'pose': at, 'size': size, 'shape': shape, 'bbox': {'center': at, 'size': size},
            'kinematics': {**own, **{f'initial_{key}': part for key, part in own.items()}}, **more}


def listed(kind, frame, items, time=0.0):
    return message(kind, frame, time, tracks=items, objects=items, detections=items, poses=items)


def nose_up(pitch):
    return (0.0, -math.sin(pitch / 2), 0.0, math.cos(pitch / 2))


def state(x=0.0, z=0.0, pitch=0.0, speed=0.0, time=0.0):
    pose = {'position': {'x': x, 'z': z}, 'orientation': dict(zip('xyzw', nose_up(pitch)))}
    return message(ODOMETRY, 'map', time, child_frame_id='base_link', pose={'pose': pose},
                   twist={'twist': {'linear': {'x': speed}}})


def is_kept(kind, one, frame='map', z=0.0, pitch=0.0, **values):
    rig = Rig(kind, **{'objects__max_height': 3.0, 'objects__frame': 'sensor', **values})
    rig.take('ego_speed', state(z=z, pitch=pitch))
    rig.pipeline.receive('/tf', transforms(link('map', 'base_link', (0, 0, z), nose_up(pitch))), 0)
    found = rig.take('objects', listed(kind, frame, [one]))
    assert not found.problem
    return bool(found.detections)


@pytest.mark.parametrize('frame, from_tf', [('map', False), ('map', True), ('base_link', False),
                                            ('base_link', True), ('sensor', False)])
@pytest.mark.parametrize('kind', LAYOUTS)
def test_sign_overhead_is_left_out_and_a_low_bridge_is_not(kind, frame, from_tf):
    road = 120.0 if frame == 'map' else 0.0
    given = {'frame': frame, 'z': 120.0, 'mount__from_tf': from_tf}
    assert not is_kept(kind, item(kind, 15, road + 6), **given)
    assert is_kept(kind, item(kind, 15, road + 6), **given, objects__max_height=None)
    assert is_kept(kind, item(kind, 5, road + 3.3), **given)


@pytest.mark.parametrize('from_tf', [False, True])
def test_height_is_taken_from_the_slope_that_the_car_is_on(from_tf):
    given = {'z': 50.0, 'pitch': math.atan(0.2), 'mount__from_tf': from_tf}
    assert is_kept(TRACKED, item(TRACKED, 30, 50 + 6 + 0.5), **given)
    assert not is_kept(TRACKED, item(TRACKED, 30, 50 + 6 + 6), **given)


def test_sensors_own_height_counts():
    assert is_kept(RADAR, item(RADAR, 10, 3.0), 'sensor')
    assert not is_kept(RADAR, item(RADAR, 10, 3.0), 'sensor', mount__z=2.0)


@pytest.mark.parametrize('seed', range(4))
def test_no_car_that_stands_on_a_road_is_overhead(seed):
    """Crests and dips from one grade to another, seen from a car that pitches."""
    chance = random.Random(seed)
    rigs = {frame: Rig(TRACKED, objects__max_height=chance.uniform(2, 4.5))
            for frame in ('map', 'base_link')}
    for _ in range(150):
        first, second = chance.uniform(-0.12, 0.12), chance.uniform(-0.12, 0.12)
        start, length = chance.uniform(0, 60), 500 * abs(second - first)
        x, height = chance.uniform(5, 200), chance.uniform(0.5, 4)
        curved = min(max(x - start, 0), length)
        rise = first * x + (second - first) * (curved ** 2 / (2 * length)
                                               + max(x - start - length, 0))
        z = rise + height / 2
        pitch = math.atan(first) + chance.uniform(-0.03, 0.03)
        base = chance.uniform(-400, 2000)
        c, s = math.cos(pitch), math.sin(pitch)
        places = {'map': (x, base + z), 'base_link': (c * x + s * z, c * z - s * x)}
        for frame, rig in rigs.items():
            rig.take('ego_speed', state(z=base, pitch=pitch))
            one = item(TRACKED, *places[frame], chance.choice([height, 0.0]), classification=CAR)
            assert rig.take('objects', listed(TRACKED, frame, [one])).detections


@pytest.mark.parametrize('one, z', [
    (item(TRACKED, 30, 106.75, 1.5, classification=CAR), 100),  # on a ramp of 20 %
    (item(TRACKED, 30, 106.75, 1.5, speed=5.0), 100),
    (item(TRACKED, 10, 0.0), -8),  # no z, below sea level
    (item(TRACKED, 10, 8.0, classification=CAR), 0),  # planar odometry
    (item(TRACKED, 10, 300.0), 0),
    (item(TRACKED, 10, 104.5, 0.0), 100),  # no size
    (item(TRACKED, 10, 104.5, math.nan), 100),
    (item(TRACKED, 10, math.nan), 100),
    (item(TRACKED, 10, math.inf), 100),
    (item(TRACKED, math.nan, 106.0), 100),
    (item(TRACKED, 10, 106.0), math.nan)])
def test_object_of_doubtful_height_is_kept(one, z):
    assert is_kept(TRACKED, one, z=z)


@pytest.mark.parametrize('speed', [10, 20, 35])
def test_unclassified_obstacle_in_a_dip_counts_four_seconds_ahead(speed):
    radius, x = speed ** 2 / 0.3, 4.0 * speed
    assert is_kept(TRACKED, item(TRACKED, x, 100 + x * x / (2 * radius) + 0.5), z=100.0)


def test_radars_standing_target_on_a_ramp_is_kept():
    assert is_kept(RADAR, item(RADAR, 70, 0.08 * 70 + 0.7, classification=1), 'sensor')


def test_car_on_a_bridge_above_is_left_out():
    assert not is_kept(TRACKED, item(TRACKED, 20, 108.0, classification=CAR), z=100.0)


def test_autoware_preset_drives_under_a_sign():
    bench = Bench('autoware_objects', {'set_speed': 15.0, 'output.request': '',
                                       'output.when_disengaged': 'silent',
                                       'output.keep_when_silent': []})
    x, speed, acceleration, least = 0.0, 15.0, 0.0, 15.0
    while x < 160 and bench.now < 30:
        bench.pipeline.receive(STATE, state(x, speed=speed, time=bench.now), bench.now)
        if bench.every(0.1):
            sign = listed(TRACKED, 'map', [item(TRACKED, 150, 6.0)], bench.now)
            bench.pipeline.receive(OBJECTS, sign, bench.now)
        acceleration += (bench.step().longitudinal.acceleration - acceleration) * DT / 0.5
        speed += acceleration * DT
        x += speed * DT
        least = min(least, speed)
    assert least > 14.9 and not bench.takeovers


@pytest.mark.parametrize('kind', [TRACKED, PREDICTED])
@pytest.mark.parametrize('probability, kept', [(0.1, False), (0.5, True), (0.0, True),
                                               (math.nan, True), (-1.0, True)])
def test_improbable_object_is_left_out_unless_its_probability_is_unset(kind, probability, kept):
    one = item(kind, 20, 0.5, existence_probability=probability)
    assert is_kept(kind, one, objects__min_probability=0.3) == kept
    assert is_kept(kind, one)


def results(**scores):
    return [{'hypothesis': {'class_id': name, 'score': score}} for name, score in scores.items()]


def test_scores_of_rival_classes_add_up():
    assert is_kept(VISION, item(VISION, 20, 0.5, results=results(car=0.4, truck=0.4)),
                   objects__min_probability=0.5)
    assert not is_kept(VISION, item(VISION, 20, 0.5, results=results(car=0.4)),
                       objects__min_probability=0.5)


@pytest.mark.parametrize('kind, ignored, fields, kept', [
    (TRACKED, 'UNDER_DRIVABLE', {'classification': [{'label': 11}]}, False),
    (TRACKED, 'under_drivable', {'classification': [{**BRIDGE, 'probability': 0.2}, *CAR]}, True),
    (TRACKED, 'under_drivable', {'classification': [BRIDGE, *CAR]}, True),
    (TRACKED, 'unknown', {}, True),
    (DERIVED, 'sign', {'classification': 11, 'object_classified': True}, False),
    (DERIVED, 'unknown', {}, True),
    (RADAR, 32005, {'classification': 32005}, False),
    (RADAR, 'static', {'classification': 2}, True),
    (VISION, 'cone', {'results': results(Cone=0.9, car=0.1)}, False),
    (POSES, 'under_drivable', {}, True)])
def test_likeliest_class_decides(kind, ignored, fields, kept):
    assert is_kept(kind, item(kind, 20, 0.5, **fields), objects__ignore_classes=[ignored]) == kept


def test_own_type_is_filtered_by_paths():
    paths = {**PATHS, 'objects__z': 'position.z', 'objects__height': 'size.z',
             'objects__probability': 'velocity.z', 'objects__min_probability': 0.5,
             'objects__classification': 'classification', 'objects__ignore_classes': [7]}
    assert is_kept(RADAR, item(RADAR, 10, 1.0), 'sensor', **paths)
    for one in (item(RADAR, 10, 4.5), item(RADAR, 10, 1.0, classification=7),
                item(RADAR, 10, 1.0, velocity={'z': 0.2})):
        assert not is_kept(RADAR, one, 'sensor', **paths)


@pytest.mark.parametrize('kind, values, remedy', [
    (TRACKED, {'objects__ignore_classes': ['sign']}, "'sign'.* use unknown, car, .*under_drivable"),
    (RADAR, {'objects__ignore_classes': ['car']}, "dynamic, or a vendor's number"),
    (TRACKED, {'objects__ignore_classes': [1.5]}, 'names or whole numbers'),
    (POSES, {'objects__ignore_classes': ['car']}, 'objects.classification'),
    (RADAR, {'objects__min_probability': 0.5}, 'objects.probability'),
    (RADAR, {**PATHS, 'objects__classification': 'clasification'}, "mean 'classification'"),
    (RADAR, {**PATHS, 'objects__classification': 'size'}, 'go on to one of x'),
    (RADAR, {**PATHS, 'objects__z': 'position.h'}, "no part 'h'")])
def test_filter_that_cannot_work_is_refused(kind, values, remedy):
    with pytest.raises(InputError, match=remedy):
        is_kept(kind, item(kind, 10, 1.0), 'sensor', **values)


@pytest.mark.slow
def test_replay_filters_as_the_node_does(tmp_path):
    from rosbags.rosbag2 import Writer

    with Writer(tmp_path / 'bag', version=8) as bag:
        topics = [bag.add_connection(topic, kind, typestore=STORE)
                  for topic, kind in ((STATE, ODOMETRY), (OBJECTS, TRACKED))]
        for time in (step / 20 for step in range(30)):
            seen = [item(TRACKED, FRONT + 30, 46.0),
                    item(TRACKED, FRONT + 35, 40.1, classification=[{'label': 10}])]
            sent = (state(15 * time, 40.0, speed=15.0, time=time),
                    listed(TRACKED, 'map', seen, time))
            for topic, one in zip(topics, sent):
                data = STORE.serialize_cdr(one, topic.msgtype)
                bag.write(topic, round((1000 + time) * 1e9), data)

    def hardest_braking(*more):
        done = carfollow('replay', tmp_path / 'bag', '--params', 'autoware_objects', *more,
                         '--out', tmp_path / 'out')
        assert done.returncode < 2, done.stderr
        return -min(float(row['command']) for row in rows(tmp_path / 'out' / 'trace.csv')[10:])

    assert hardest_braking() < 0.5
    assert hardest_braking('--set', 'objects.max_height=.inf') > 3
