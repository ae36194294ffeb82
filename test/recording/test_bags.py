import itertools
import shutil
import struct

import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.inputs.mapping import Input

from drives import csv_text, replay, write_bag
from helpers import SHARED, needs_shared


@pytest.fixture
def expected(tmp_path):
    (tmp_path / 'drive.csv').write_text(csv_text())
    # The bags hold the range in 32 bits.
    return pytest.approx(replay(tmp_path / 'drive.csv').trace['command'], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize('kind, compression, definitions, bare', [
    ('ros1', None, True, None), ('ros1', 'BZ2', True, None), ('ros1', 'LZ4', True, None),
    ('sqlite3', None, True, None), ('sqlite3', None, False, None),
    ('sqlite3', None, False, '*.db3'),
    ('sqlite3', 'FILE', True, None), ('sqlite3', 'FILE', True, '*.zstd'),
    ('sqlite3', 'MESSAGE', True, None), ('mcap', None, True, None), ('mcap', None, True, '*.mcap'),
    ('mcap', 'STORAGE', True, '*.mcap')])
def test_every_kind_of_bag_gives_the_csv_files_commands(tmp_path, expected, kind, compression,
                                                        definitions, bare):
    path = write_bag(tmp_path / 'drive.bag', kind, compression, definitions)
    assert replay(next(path.glob(bare)) if bare else path).trace['command'] == expected


def test_split_bag_is_joined_and_a_cut_off_part_is_left_out(tmp_path, expected):
    folder = tmp_path / 'split'
    folder.mkdir()
    for index, part in enumerate((slice(60), slice(60, None))):
        piece = write_bag(tmp_path / f'piece{index}', 'mcap', part=part)
        last = shutil.copy(next(piece.glob('*.mcap')), folder / f'split_{index}.mcap')
    assert replay(folder).trace['command'] == expected
    last.write_bytes(last.read_bytes()[:500])
    result = replay(folder)
    assert result.metrics['duration'] == pytest.approx(5.9)
    assert 'split_1.mcap is cut off' in ' '.join(result.notes)


@pytest.mark.parametrize('kind, share', [
    *itertools.product(['ros1', 'sqlite3', 'mcap'], [0, 0.0001]), ('ros1', 0.5), ('sqlite3', 0.5)])
def test_cut_off_file_gets_one_line_with_a_remedy(tmp_path, kind, share):
    path = write_bag(tmp_path / 'drive.bag', kind)
    file = path if kind == 'ros1' else next(path.glob('drive*'))
    file.write_bytes(file.read_bytes()[:int(file.stat().st_size * share)])
    with pytest.raises(InputError, match='^[^\n]*drive.bag[^\n]*(copy|record)[^\n]*again[^\n]*$'):
        replay(path)


def test_nodes_parameter_file_maps_the_topics_and_misses_list_the_candidates(tmp_path):
    bag, params = write_bag(tmp_path / 'drive', 'mcap'), tmp_path / 'car.yaml'
    params.write_text('/**:\n  ros__parameters:\n    output: {topic: /absent}\n    ego_speed:\n'
                      '      {topic: /car/ego/speed, field: twist.twist.linear.x, scale: 0.5}\n')
    assert replay(bag, params=str(params)).metrics['max_ego_speed'] == 10.25
    with pytest.raises(InputError, match=r'--ego-speed.*/car/ego/speed \(nav_msgs/msg/Odometry'):
        replay(bag, names={'ego_speed': '/odom'})
    with pytest.raises(InputError, match="no part 'twsit'; did you mean 'twist'"):
        replay(bag, names={'ego_speed': '/car/ego/speed:twist.twsit'})


DIVIDER, VECTOR = '=' * 80, 'float64 x\nfloat64 y\nfloat64 z\n'
TWIST, OWN = 'geometry_msgs/msg/Twist', 'car_msgs/msg/State'
ROS1_TWIST = struct.pack('<6d', 3, 4, 5, 0, 0, 0)
CDR_TWIST = b'\0\1\0\0' + ROS1_TWIST


def raw_bag(path, storage, kind, definitions, data, first=None):
    """Write 20 messages on /vel, which publishers with a definition each take turns at."""
    pytest.importorskip('rosbags')
    from rosbags import rosbag1, rosbag2

    writer = rosbag1.Writer(path) if storage == 'ros1' else rosbag2.Writer(
        path, version=8, storage_plugin=rosbag2.StoragePlugin[storage.upper()])
    digest = {'md5sum': '0' * 32} if storage == 'ros1' else {'rihs01': 'RIHS01_' + '0' * 64}
    with writer:
        links = [writer.add_connection('/vel', kind, msgdef=text, **digest) for text in definitions]
        for step in range(20):
            writer.write(links[step % len(links)], step * 10 ** 8,
                         first if first and not step else data)
    return path


def speeds(path, name='/vel'):
    found = read_recording(path, Query({'ego_speed': Input(name)}, ('ego_speed',)))
    return found.signals['ego_speed'].value.tolist()


@pytest.mark.parametrize('storage', ['ros1', 'sqlite3', 'mcap'])
@pytest.mark.parametrize('kind, definition, field, speed', [
    (TWIST, 'Vector3 linear\nVector3 angular\n', '', 3), (TWIST, '\n', '', 3),
    (TWIST, 'Vector3 linear\n', '', 3), (TWIST, 'not [ a definition', '', 3),
    (OWN, f'geometry_msgs/Twist motion\n{DIVIDER}\n', ':motion.linear.x', 3),
    (OWN, f'geometry_msgs/Twist motion\n{DIVIDER}\nMSG: geometry_msgs/Vector3\n'
          'float64 z\nfloat64 y\nfloat64 x\n', ':motion.linear.x', 5)])
def test_standard_types_fill_in_what_a_definition_lacks_and_no_more(tmp_path, storage, kind,
                                                                    definition, field, speed):
    bag = raw_bag(tmp_path / 'a.bag', storage, kind, [definition],
                  ROS1_TWIST if storage == 'ros1' else CDR_TWIST)
    assert speeds(bag, f'/vel{field}') == [speed] * 20


def test_custom_part_comes_from_another_publisher_or_is_refused_by_name(tmp_path):
    short = 'Part a\nPart b\n'
    whole = f'{short}{DIVIDER}\nMSG: car_msgs/Part\n{VECTOR}'
    assert speeds(raw_bag(tmp_path / 'a.bag', 'ros1', OWN, [short, whole], ROS1_TWIST),
                  '/vel:a.y') == [4] * 20
    with pytest.raises(InputError, match='/vel: .*not define the type car_msgs/msg/Part; name'):
        speeds(raw_bag(tmp_path / 'b.bag', 'ros1', OWN, [short], ROS1_TWIST), '/vel:a.y')


def test_messages_that_fit_no_type_are_refused_but_one_bad_first_message_is_not(tmp_path):
    with pytest.raises(InputError, match='/vel: a message does not fit'):
        speeds(raw_bag(tmp_path / 'a.bag', 'ros1', TWIST, ['\n'], ROS1_TWIST + bytes(8)))
    assert speeds(raw_bag(tmp_path / 'b', 'mcap', TWIST, ['\n'], CDR_TWIST, b'\0\1')) == [3] * 19


IDL = rf'''{DIVIDER}
IDL: {OWN}
// Don't "edit
#pragma once
#include "car_msgs/msg/Part.idl"
#include <geometry_msgs/msg/Vector3.idl>

module car_msgs {{
  module msg {{
    module State_Constants {{ const string SITE = "http://a.b/#c@d"; }};
    @verbatim (language="comment", text=
      " Speeds (m/s); see #include \"x\"" "\n" "a backslash \\")
    struct State {{
      /* first */ car_msgs::msg::Part part;
      @key geometry_msgs::msg::Vector3 turn;
    }};
  }};
}};

{DIVIDER}
IDL: car_msgs/msg/Part
module car_msgs {{ module msg {{
  typedef double double__2[2];
  struct Part {{ double__2 wheels; @default (value=0.0) double speed; }};
}}; }};
'''


@pytest.mark.parametrize('storage', ['sqlite3', 'mcap'])
@pytest.mark.parametrize('newline', ['\n', '\r\n'])
def test_idl_is_read_as_rosbag2_stores_it(tmp_path, storage, newline):
    bag = raw_bag(tmp_path / 'a', storage, OWN, [IDL.replace('\n', newline)], CDR_TWIST)
    assert speeds(bag, '/vel:part.speed') == [5] * 20


@needs_shared
def test_real_ros1_bag_with_an_incomplete_definition_leads():
    result = replay(SHARED / 'data' / 'bags' / 'catvehicle_ros1.bag', as_lead=True,
                    names={'ego_speed': '/catvehicle/cmd_vel'})
    assert 7 < result.trace['lead_speed'].max() < 9


def topic_bag(path, values):
    """Write 3 s of steady values. A topic with `odom` in its name is an Odometry."""
    from object_messages import ODOMETRY, STORE, make
    from rosbags import rosbag2

    with rosbag2.Writer(path, version=8) as writer:
        for topic, value in values.items():
            sent = (make(ODOMETRY, {'twist': {'twist': {'linear': {'x': value}}}})
                    if 'odom' in topic else make('std_msgs/msg/Float64', {'data': value}))
            link = writer.add_connection(topic, sent.__msgtype__, typestore=STORE)
            for step in range(30):
                writer.write(link, step * 10 ** 8, STORE.serialize_cdr(sent, link.msgtype))
    return path


@pytest.mark.parametrize('others, speed', [
    ({'/wheel_odometry': 2.0}, 2), ({'/odom': 2.0, '/gps_odom': 3.0}, 2),
    ({'/odom': 2.0, '/ego/speed': 3.0}, 3), ({'/lead/odom': 2.0, '/ego/odometry': 3.0}, 3),
    ({'/lead/odom': 2.0}, 'no topic for the speed'),
    ({'/a/odom': 2.0, '/b/odom': 3.0}, '/a/odom and /b/odom; choose .*--ego-speed')])
def test_speed_is_the_usual_topic_or_else_the_one_odometry(tmp_path, others, speed):
    bag = topic_bag(tmp_path / 'a', {'/lead/range': 30.0, **others})
    if isinstance(speed, str):
        with pytest.raises(InputError, match=speed):
            replay(bag)
    else:
        assert replay(bag).metrics['max_ego_speed'] == speed


def test_second_car_of_a_platoon_gets_its_own_speed(tmp_path):
    bag = topic_bag(tmp_path / 'a', {'/lead/range': 30.0, '/ego/speed': 2.0,
                                     '/car2/lead/range': 20.0, '/car2/ego/speed': 3.0})
    assert replay(bag).metrics['max_ego_speed'] == 2
    assert replay(bag, names={'lead_range': '/car2/lead/range'}).metrics['max_ego_speed'] == 3


def test_odometry_with_no_twist_is_warned_of(tmp_path):
    notes = replay(topic_bag(tmp_path / 'a', {'/lead/range': 30.0, '/odom': 0.0})).notes
    assert any(note.startswith('Warning: the speed is 0 throughout') for note in notes)


def test_number_is_a_steady_speed_unless_a_column_has_that_name(tmp_path):
    bag = topic_bag(tmp_path / 'a', {'/lead/range': 30.0, '/odom': 2.0})
    (table := tmp_path / 'a.csv').write_text(csv_text('time,lead_range,data[36],2'))
    for path in (bag, table):
        result = replay(path, names={'ego_speed': '36'}, speed_unit='km/h')
        assert result.metrics['max_ego_speed'] == pytest.approx(10)
        assert 'steady 10 m/s' in ' '.join(result.notes)
    assert replay(bag, names={'ego_speed': '.5'}).metrics['max_ego_speed'] == 0.5
    result = replay(table, names={'ego_speed': '2'})
    assert result.metrics['max_ego_speed'] == 20.5 and 'steady' not in ' '.join(result.notes)
    for number in ('-1', 'nan', 'inf'):
        with pytest.raises(InputError, match='--ego-speed must be from 0 to 100'):
            replay(bag, names={'ego_speed': number})
    with pytest.raises(InputError, match='--as-lead needs a recorded speed'):
        replay(bag, names={'ego_speed': '5'}, as_lead=True)
