"""Scans and clouds: what counts as an obstacle, and a robot that drives by them."""

from math import inf, isnan, nan, pi, sin
from types import SimpleNamespace

import numpy as np
import pytest

from carfollow_ros import Controller
from carfollow_ros.errors import InputError
from carfollow_ros.schema import build
from carfollow_ros.wiring.parameter_file import load_parameters
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings
from carfollow_ros.wiring.perception.scans.scan_stages import ScanStages
from carfollow_ros.wiring.settings import split

from helpers import ROOT
from lasers import LASERS, cloud, legs, scan

LAW = split(load_parameters(str(ROOT / 'config' / 'scan_robot.yaml')))[0]
P = Controller(**LAW).parameters
every_laser = pytest.mark.parametrize('name', LASERS)


def pipeline(blank='clear', **mount):
    return ScanStages(ScanSettings(blank=blank), MountSettings(**mount))


def ranges(message, curvature=0.0, reader=None, now=0.0, **mount):
    reader = reader or pipeline(**mount)
    return [seen.x for seen in reader.read(message, P, now, Motion(nan, 0.0, curvature)).detections]


def near(*values):
    return pytest.approx(list(values), abs=0.06)


@every_laser
def test_legs_and_a_wall_ahead_count_but_not_walls_beside(name):
    yaw = LASERS[name][-1]
    assert ranges(scan(name), yaw=yaw) == []
    assert ranges(scan(name, beside=0.3), yaw=yaw) == []
    assert ranges(scan(name, legs(1.0, 0.22), 0.6, 3.0), yaw=yaw) == near(1, 3)


def test_a_stray_return_does_not_count_but_far_legs_with_a_beam_each_do():
    message = scan('neato', beside=0.4)
    message.ranges[0] = 1.0
    assert ranges(message, yaw=pi) == []
    message = scan('neato')
    message.ranges[2], message.ranges[-3] = 4.5, 4.75
    assert ranges(message, yaw=pi) == near(4.5)


@pytest.mark.parametrize('speed', [0.0, 0.5])
def test_a_lone_return_counts_once_it_has_come_steadily_nearer(speed):
    reader, message = pipeline(), scan('lds01')
    for step in range(6):
        message.ranges[1] = 2.0 - speed * step / 10
        found = ranges(message, reader=reader, now=step / 10)
    assert found == (near(1.75) if speed else [])


def test_the_corridor_follows_the_turn_and_the_mounting():
    left, ahead = scan('f1tenth', [(1.68, 0.92, 0.1)]), scan('f1tenth', legs(2.0))
    assert ranges(left, 0.5) and not (ranges(left) or ranges(left, -0.5) or ranges(ahead, 0.5))
    assert ranges(ahead, x=-0.3) == near(1.7) and not ranges(ahead, y=0.5)


@pytest.mark.parametrize('reading', [-inf, 0.05])
@pytest.mark.parametrize('mount_x', [0.0, -0.1])
def test_too_close_is_touching(reading, mount_x):
    message = scan('lds01')
    message.ranges[:10] = [reading] * 10
    assert ranges(message, x=mount_x) == [0]


def test_blank_scans_warn_in_the_open_and_are_bad_once_covered():
    reader = pipeline()
    assert ranges(scan('lds01'), reader=reader) == reader.problems() == []
    assert ranges(scan('lds01'), reader=reader, now=6) == []
    assert 'no valid beam' in reader.problems()[0]
    ranges(scan('lds01', ahead=0.5), reader=reader, now=7)
    assert not reader.problems()
    for now in (8, 9):
        assert isnan(ranges(scan('lds01'), reader=reader, now=now)[0])
    assert 'uncover' in reader.problems()[0]
    assert isnan(ranges(scan('lds02'), reader=pipeline(blank='fault'))[0])


@pytest.mark.parametrize('change, yaw', [({'ranges': []}, 0), ({'angle_increment': 0.0}, 0),
                                         ({'angle_min': nan}, 0), ({'range_min': 9.0}, 0),
                                         ({}, pi), ({}, 2.0)])
def test_a_scan_that_says_nothing_of_the_way_ahead_is_a_bad_reading(change, yaw):
    reader = pipeline(yaw=yaw)
    assert isnan(ranges(SimpleNamespace(**vars(scan('irsim')) | change), reader=reader)[0])
    assert reader.problems()


@pytest.mark.parametrize('kind', ['<f4', '>f4', '<f8'])
def test_a_cloud_counts_only_within_its_height_band(kind):
    points = [(x, y, z) for x, z in ((0.5, -0.5), (1.0, 1.8), (2.0, 0.0))
              for y in np.linspace(-1, 1, 500)] + [(1.2, 0, 0), (nan, nan, nan), (0, 0, 0)]
    assert ranges(cloud(points, kind), z=0.5) == near(2)
    assert ranges(cloud([], kind)) == []


def test_a_broken_cloud_is_a_bad_reading():
    short, flat = cloud([(1, 0, 1)] * 3), cloud([(1, 0, 1)])
    short.data, flat.fields = short.data[:20], flat.fields[:2]
    for message in (short, flat, cloud([(nan,) * 3]), cloud([(0, 0, 1)], frame='depth_optical')):
        assert isnan(ranges(message)[0])


@pytest.mark.parametrize('values', [{'type': 'Range'}, {'min_height': 3}])
def test_bad_settings_are_named(values):
    with pytest.raises(InputError, match=f'scan: {next(iter(values))}'):
        build(ScanSettings, values, 'scan')


def drive(name, world, seconds, seed=1, every=5, strays=0):
    """Return the position, speed and mode at each step; `world(time, x)` gives the circles."""
    controller, rng = Controller(**{**LAW, 'set_speed': 1.2}), np.random.default_rng(seed)
    reader = pipeline(yaw=LASERS[name][-1])
    x = speed = wanted = 0.0
    history = []
    for step in range(seconds * 50):
        now, found, path = step / 50, None, None
        if step % every == 0:
            message = scan(name, world(now, x), beside=1.0, rng=rng)
            message.ranges = [0.0 if r < message.range_min else r for r in message.ranges]
            for index in rng.integers(len(message.ranges), size=strays):
                message.ranges[index] = rng.uniform(0.2, 3)
            listed = reader.read(message, P, now, Motion(nan, 0.0, 0.0))
            found, path = listed.detections, listed.corridor
        command = controller.step_objects(now, found, speed, 0.0, path)
        wanted = max(wanted + command.acceleration / 50, 0.0)
        speed += (wanted - speed) / 50 / 0.15
        x += speed / 50
        history.append((x, speed, command.mode))
    return history


@every_laser
def test_robot_stops_for_a_person_a_little_aside_and_goes_on_when_they_make_way(name):
    def world(now, x):
        walked = 0.7 * min(now, 5)
        aside = np.interp(now, [5, 5.5, 11, 12], [0, 0.22, 0.22, 0.7])
        return legs(1.5 + walked - x, aside, 0.15 * sin(4.5 * walked))

    history = drive(name, world, 15)
    x, speed, _ = history[11 * 50]
    assert 0.35 < 5 - x < 0.7 and speed < 0.01 and history[-1][1] > 0.5
    assert not {'emergency', 'fault'} & {mode for *_, mode in history}


@every_laser
def test_robot_goes_on_when_a_box_is_lifted(name):
    history = drive(name, lambda now, x: [(3.15 - x, 0, 0.15)] * (now < 9), 13, every=10)
    assert history[9 * 50][:2] == near(2.5, 0) and history[-1][1] > 0.5


@every_laser
def test_stray_returns_do_not_slow_the_robot(name):
    assert min(speed for _, speed, _ in drive(name, lambda *_: [], 20, strays=4)[250:]) > 1.15


@pytest.mark.parametrize('pace', [0.2, 0.5, 1.0, 1.5])
@pytest.mark.parametrize('every', [5, 10])
def test_robot_stays_put_when_something_comes_too_close_and_reads_zero(pace, every):
    def world(now, x):
        return [(0.05 + max(0.5 - pace * max(now - 2, 0), 0.04) - x, 0, 0.05)]

    assert drive('lds01', world, 14, every=every)[-1][0] < 0.02
