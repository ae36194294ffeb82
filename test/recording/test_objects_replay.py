"""Replay of object lists, from bags and from CSV files."""

import numpy as np
import pytest
from object_messages import (
    FRONT,
    ODOMETRY,
    STORE,
    link,
    make,
    message,
    objects,
    odometry,
    transforms,
)

from carfollow_ros.errors import InputError
from carfollow_ros.jobs.replay import Replay
from carfollow_ros.simulation.engine import drive

from helpers import SHARED, needs_shared

RADAR, TRACKED = 'radar_msgs/msg/RadarTracks', 'autoware_perception_msgs/msg/TrackedObjects'
TIMES = [step / 20 for step in range(80)]


def replay(path, *assignments, **options):
    job = Replay(str(path), assignments=list(assignments), **options)
    return drive(job.prepare(), job.engine)


def bag(path, kind, frame):
    from rosbags import rosbag2

    with rosbag2.Writer(path, version=8) as writer:
        channels = [writer.add_connection(topic, name, typestore=STORE)
                 for topic, name in (('/car/odom', ODOMETRY), ('/car/seen', kind))]
        for time in TIMES:
            for delay, channel, sent in zip((0, 1), channels, (odometry(time, 2.0),
                                                               objects(kind, time, 2.0, frame))):
                writer.write(channel, 10 ** 18 + round(time * 1e9) + delay,
                             STORE.serialize_cdr(sent, channel.msgtype))
    return path


def table(path, header='time,ego_speed,id,x,y,vx,width'):
    path.write_text('\n'.join([header, *(
        f'{t},20,{row},1.8' for t in TIMES for row in ('a,15,3.5,0', f'b,{40 - 4 * t},0,-4'))]))
    return path


def test_same_scene_gives_the_same_commands_from_a_csv_file_and_from_bags(tmp_path):
    result = replay(table(tmp_path / 'a.csv'))
    assert result.metrics['min_command'] < -0.5
    assert result.trace['gap'][-1] == pytest.approx(24.2, abs=0.3)
    for other in (replay(bag(tmp_path / 'radar', RADAR, 'radar')),
                  replay(bag(tmp_path / 'map', TRACKED, 'map'), f'mount.front={FRONT}',
                         'objects.topic=seen')):
        assert other.trace['command'] == pytest.approx(result.trace['command'], abs=1e-5)
    assert replay(tmp_path / 'a.csv', closed_loop=True).trace['gap'][-1] > 25


def test_bag_in_a_frame_that_cannot_be_related_is_refused(tmp_path):
    with pytest.raises(InputError, match='mount.front'):
        replay(bag(tmp_path / 'map', TRACKED, 'map'))
    with pytest.raises(InputError, match="no topic 'other' for the objects.*/car/seen"):
        replay(tmp_path / 'map', 'objects.topic=other')


def test_sensor_two_links_from_the_base_is_placed_by_tf_static(tmp_path):
    from rosbags import rosbag2

    # The mast is turned to the left and the sensor back again, and lies upside down.
    static = transforms(link('base_link', 'mast', (1, 0.5, 1), (0, 0, 1, 1)),
                        link('mast', 'sensor', (-0.5, -1, 0), (1, -1, 0, 0)))
    sent = [('/tf_static', 0.5, static)]
    for time in TIMES:
        poses = [{'position': {'x': 41.5 - 4 * time}}, {'position': {'x': 20.0, 'y': 3.5}}]
        seen = message('geometry_msgs/msg/PoseArray', 'sensor', time, poses=poses)
        sent += [('/odom', time, odometry(time)), ('/seen', time, seen)]
    with rosbag2.Writer(tmp_path / 'bag', version=8) as writer:
        channels = {topic: writer.add_connection(topic, first.__msgtype__, typestore=STORE)
                    for topic, _, first in sent[:3]}
        for topic, time, value in sorted(sent, key=lambda item: item[1]):
            writer.write(channels[topic], 10 ** 18 + round(time * 1e9),
                         STORE.serialize_cdr(value, value.__msgtype__))
    result = replay(tmp_path / 'bag', 'mount.from_tf=true', f'mount.front={FRONT}')
    assert result.trace['gap'][-1] == pytest.approx(40 - 4 * TIMES[-1], abs=0.3)


def test_columns_can_be_named_and_a_log_of_positions_is_not_taken_for_objects(tmp_path):
    path = table(tmp_path / 'a.csv', 'time,ego_speed,id,ahead,left,vx,width')
    assert replay(path, 'objects.x=ahead', 'objects.y=left').metrics['min_command'] < -0.5
    with pytest.raises(InputError, match='--set objects.y=NAME'):
        replay(path, 'objects.x=ahead')
    path.write_text('time,speed,x,y\n' + ''.join(f'{t},20,{20 * t},0\n' for t in TIMES))
    with pytest.raises(InputError, match='no column for the range'):
        replay(path)


@needs_shared
def test_real_radar_tracks_cause_no_emergency():
    result = replay(SHARED / 'data' / 'comma2k19' / 'tracks.csv')
    assert result.metrics['no_lead_fraction'] < 0.1 and not result.trace['takeover'].any()


@needs_shared
def test_real_scans_are_found_by_type_or_by_the_preset():
    path = SHARED / 'data' / 'bags' / 'neato_scan_person'
    assert any('/scan was chosen by its type' in note for note in replay(path).notes)
    assert any('TF contradicts mount' in note for note in replay(path, params='scan_robot').notes)
    result = replay(path, 'mount.yaw=3.1416', params='scan_robot')
    assert 0.2 < result.metrics['no_lead_fraction'] < 0.7  # a person; not a wall in a pivot


def scans(path, **others):
    """Write a wall that nears at 0.5 m/s from 3 m, and other topics that stay the same."""
    from rosbags import rosbag2

    with rosbag2.Writer(path, version=8) as writer:
        channels = {}
        for time in TIMES:
            scan = message('sensor_msgs/msg/LaserScan', 'laser', time, angle_min=-0.1,
                           angle_max=0.1, angle_increment=0.01, range_max=10.0)
            scan.ranges = np.full(21, 3 - 0.5 * time, np.float32)
            for name, sent in {**others, 'scan': scan}.items():
                if name not in channels:
                    channels[name] = writer.add_connection(f'/{name}', sent.__msgtype__,
                                                           typestore=STORE)
                writer.write(channels[name], round(time * 1e9),
                             STORE.serialize_cdr(sent, sent.__msgtype__))
    return path


@pytest.mark.parametrize('params', [None, 'scan_robot'])
def test_scans_with_no_odometry_are_told_what_could_serve_and_take_a_number(tmp_path, params):
    path = scans(tmp_path / 'a', cmd_vel=make('geometry_msgs/msg/Twist', {'linear': {'x': 0.5}}),
                 battery_level=make('std_msgs/msg/Float64'))
    with pytest.raises(InputError, match=r'\. /cmd_vel could serve .* --ego-speed 0 '):
        replay(path, params=params)
    asked = replay(path, params=params, names={'ego_speed': '/cmd_vel'})
    steady = replay(path, params=params, names={'ego_speed': '1.8'}, speed_unit='km/h')
    assert steady.trace['command'] == pytest.approx(asked.trace['command'], abs=1e-6)
    assert 'steady 0.5 m/s' in ' '.join(steady.notes)


def test_scans_whose_speeds_are_all_impossible_are_refused(tmp_path):
    path = scans(tmp_path / 'a', speed=make('std_msgs/msg/Float64', {'data': 65535.0}))
    with pytest.raises(InputError, match='check its unit'):
        replay(path, names={'ego_speed': '/speed'})
