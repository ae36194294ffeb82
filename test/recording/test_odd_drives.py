"""Drives with a hole, a noisy sensor, a reset clock or a spell in reverse."""

import numpy as np
import pytest

from carfollow_ros.wiring.inputs.inbox import Inbox
from carfollow_ros.wiring.pilot import Pilot

from drives import EPOCH, replay


def replay_rows(tmp_path, rows, **options):
    path = tmp_path / 'drive.csv'
    lines = ['time,gap,range_rate,speed', *(','.join(map(str, row)) for row in rows)]
    path.write_text('\n'.join(lines))
    return replay(path, **options)


def write_laps(path, kind, laps):
    """Write a clear road and a speed at each (time, speed), in that order."""
    pytest.importorskip('rosbags')
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS1_NOETIC if kind == 'ros1' else Stores.ROS2_HUMBLE)
    serialize = store.serialize_ros1 if kind == 'ros1' else store.serialize_cdr
    number = 'std_msgs/msg/Float32'
    writer = rosbag1.Writer(path) if kind == 'ros1' else rosbag2.Writer(
        path, version=8, storage_plugin=rosbag2.StoragePlugin[kind.upper()])
    with writer:
        links = [writer.add_connection(topic, number, typestore=store)
                 for topic in ('/lead/range', '/ego/speed')]
        for time, speed in laps:
            for link, value in zip(links, (np.inf, speed)):
                writer.write(link, EPOCH * 10 ** 9 + round(time * 1e9),
                             serialize(store.types[number](value), number))
    return path


@pytest.mark.parametrize('kind', ['ros1', 'sqlite3', 'mcap'])
def test_bag_whose_clock_was_reset_gets_a_warning(tmp_path, kind):
    lap = [(step / 20, 5.0) for step in range(41)]
    looped = write_laps(tmp_path / 'looped', kind, lap + [(t + 0.01, v) for t, v in lap])
    assert 'Warning: the clock goes back by 1.99 s after message 41' in ' '.join(
        replay(looped).notes)
    lap[7:9] = lap[8], lap[7]
    assert 'clock' not in ' '.join(replay(write_laps(tmp_path / 'swapped', kind, lap)).notes)


def test_speed_that_changed_in_a_hole_is_no_braking(tmp_path):
    rows = [(step / 10 + 1.5 * (step > 30), 60, 0, 9 if step > 30 else 25) for step in range(60)]
    metrics = replay_rows(tmp_path, rows).metrics
    for name in ('peak_braking', 'peak_jerk', 'iso_deceleration'):
        assert metrics[name] == pytest.approx(0)


@pytest.mark.parametrize('seed', range(4))
def test_noise_is_not_taken_for_a_wrong_sign_or_unit(tmp_path, seed):
    noise = np.random.default_rng(seed).normal(size=(2, 200))
    gap = 50 + np.convolve(noise[0], np.ones(8), 'same')
    rows = zip(np.arange(200) / 10, gap, 0.4 * noise[1] - 1.5, [20] * 200)
    notes = ' '.join(replay_rows(tmp_path, rows).notes)
    assert 'agree poorly' in notes and 'scale' not in notes


BACKING = [(step / 10, float(np.interp(step, [0, 10, 20, 40, 50], [1, 0, -1, -1, 0])))
           for step in range(60)]


def test_recorded_vehicle_may_reverse_in_open_loop(tmp_path):
    result = replay_rows(tmp_path, [(t, 'inf', '', v) for t, v in BACKING])
    assert not result.trace['takeover'].any() and result.metrics['rollback'] > 2
    assert not replay(write_laps(tmp_path / 'bag', 'mcap', BACKING)).trace['takeover'].any()


def test_vehicle_that_obeys_still_gets_a_takeover_for_rolling_back():
    pilot = Pilot({'max_disturbance': 0})
    commands = [pilot.step(t, Inbox(lead_range=np.inf, ego_speed=v)) for t, v in BACKING]
    assert any(command.takeover and command.reason == 'rolling back' for command in commands)
