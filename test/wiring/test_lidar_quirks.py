"""Gazebo's infinite points, and a lidar that sends each echo as a scan of its own."""

from math import inf, pi

import numpy as np
import pytest
from room import Robot, along

from carfollow_ros.wiring.perception.frames.poses import level_matrix, rigid
from carfollow_ros.wiring.perception.scans.cloud import read_cloud
from carfollow_ros.wiring.perception.scans.scan_settings import ScanSettings

from lasers import cloud

OPTICAL = rigid((0, 0, 0.3), (-0.5, 0.5, -0.5, 0.5))


def gazebo(half_view, pose, others, close_at=None, frame='lidar'):
    """Return a cloud whose beams read `others`, but -inf around a bearing from the vehicle."""
    middle = 0.0 if pose is OPTICAL else np.arctan2(pose[1, 0], pose[0, 0])
    bearings = np.tile(middle + np.linspace(-half_view, half_view, 121), 3)
    directions = np.array([np.cos(bearings), np.sin(bearings), np.repeat([-0.1, 0, 0.1], 121)])
    depths = np.full(len(bearings), others)
    if close_at is not None:
        depths[np.cos(bearings - close_at) > np.cos(0.2)] = -inf
    with np.errstate(invalid='ignore'):
        return cloud((depths * np.round(pose[:3, :3].T @ directions, 9)).T, frame=frame)


def too_close(message, pose):
    with np.errstate(invalid='ignore'):
        return read_cloud(message, pose, ScanSettings(), from_tf=True).tally.too_close_ahead


@pytest.mark.parametrize('others', [inf, 4.0])
@pytest.mark.parametrize('half_view, pose', [
    (0.6, level_matrix()), (0.6, OPTICAL), (1.2, level_matrix(yaw=0.7)), (2.35, level_matrix()),
    (pi, level_matrix()), (pi, level_matrix(yaw=pi / 2)), (pi, level_matrix(yaw=pi))])
def test_too_close_ahead_is_told_from_too_far(half_view, pose, others):
    assert not too_close(gazebo(half_view, pose, others), pose)
    for bearing in (-0.3, 0.0, 0.3):
        assert too_close(gazebo(half_view, pose, others, bearing), pose)
    assert not too_close(gazebo(half_view, pose, others, pi - 0.3), pose)


@pytest.mark.parametrize('others, close_at, found', [(inf, None, []), (inf, 0.0, [0.0]),
                                                     (-inf, None, [0.0])])
def test_too_close_points_are_an_object_at_the_bumper(others, close_at, found):
    bench = Robot([], as_cloud=True).bench
    bench.pipeline.receive('scan', gazebo(0.6, level_matrix(), others, close_at), 0.0)
    assert [seen.x for seen in bench.pipeline.inbox.scan.detections] == found
    assert not bench.perception.problems('scan')


class MultiEcho(Robot):
    echoes = (1, 2, 3)
    stamps_apart = 0.0

    def send_scan(self, ranges):
        now = self.bench.now
        for echo in self.echoes:
            is_echo = (np.arange(len(ranges)) % 50 == 0) | (echo == 1)
            super().send_scan(np.where(is_echo, ranges + (echo - 1), 0.0), f'laser_{echo}')
            self.bench.now += self.stamps_apart
        self.bench.now = now


@pytest.mark.parametrize('stamps_apart', [0.0, 1e-4])
@pytest.mark.parametrize('echoes', [(1, 2, 3), (3, 2, 1)])
def test_multi_echo_lidar_drives_by_its_first_echo(echoes, stamps_apart):
    robot = MultiEcho(along((1.5, -3), (1.5, 3)))
    robot.echoes = echoes
    robot.stamps_apart = stamps_apart
    bench = robot.drive(5, lambda _: (0.6, 0.0)).bench
    assert robot.clearance == pytest.approx(0.5, abs=0.1) and not bench.takeovers
    assert not bench.perception.problems('scan') and not bench.pipeline.feeds['scan'].is_stale


@pytest.mark.parametrize('seconds_with_all', [0.0, 0.5])
def test_later_echoes_alone_name_the_remedy(seconds_with_all):
    robot = MultiEcho(along((5, -3), (5, 3))).drive(seconds_with_all, lambda _: (0.3, 0.0))
    robot.echoes = (3,)
    bench = robot.drive(3, lambda _: (0.3, 0.0)).bench
    assert 'echo filter' in bench.perception.problems('scan')[0]
    assert bool(bench.command.fault) == bool(seconds_with_all)
