import itertools
import shutil

import pytest

from carfollow_ros.errors import InputError

from drives import csv_text, replay, write_bag


@pytest.fixture
def expected(tmp_path):
    (tmp_path / 'drive.csv').write_text(csv_text())
    # The bags hold the range in 32 bits.
    return pytest.approx(replay(tmp_path / 'drive.csv').trace['command'], abs=1e-4)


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
