"""Bags as recorders leave them: killed, split, stale, or with topics that cannot be decoded."""

import re
import shutil
import sqlite3
import struct
import subprocess
import sys
import zlib
from contextlib import closing

import numpy as np
import pytest

from carfollow_ros.errors import InputError
from carfollow_ros.recording.query import Query
from carfollow_ros.recording.reading import read_recording
from carfollow_ros.wiring.inputs.mapping import Input

from drives import EPOCH, replay, write_bag

SAMPLES = 121


def read(path):
    """Return the count of speeds, and the warnings."""
    names = ('ego_speed', 'lead_range')
    found = read_recording(path, Query({name: Input() for name in names}, names))
    return (len(found.signals['ego_speed'].time),
            ' '.join(note for note in found.notes if note.startswith('Warning')))


def change(bag, statement, *values):
    with closing(sqlite3.connect(next(bag.glob('*.db3')))) as database, database:
        database.execute(statement, values)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def leave_in_log(bag, since):
    """Have a process write the messages from a time on again, and die before a checkpoint."""
    subprocess.run([sys.executable, '-c', f"""
import os, sqlite3
database = sqlite3.connect({str(next(bag.glob('*.db3')))!r})
late = database.execute('SELECT * FROM messages WHERE timestamp >= {since}').fetchall()
database.execute('DELETE FROM messages WHERE timestamp >= {since}')
database.commit()
database.execute('PRAGMA journal_mode = WAL')
database.executemany('INSERT INTO messages VALUES (?, ?, ?, ?)', late)
database.commit()
os._exit(0)"""], check=True)


def record(kind, body):
    return struct.pack('<BQ', kind, len(body)) + body


def text(*words):
    return b''.join(struct.pack('<I', len(word)) + word.encode() for word in words)


def mcap(path, chunks, compression=None, end=True):
    """Write (channel, second) messages with no summary. A compression of `None` is no chunks."""
    from lz4.frame import compress

    data = b'\x89MCAP0\r\n' + record(1, text('ros2', 'test'))
    data += record(3, b'\1\0' + text('std_msgs/msg/Float64', 'ros2msg', 'float64 data'))
    data += record(3, b'\2\0' + text('act/action/Go_FeedbackMessage', 'unknown', ''))
    for key, schema, topic in ((1, 1, '/ego/speed'), (2, 1, '/lead/range'), (3, 2, '/feedback')):
        data += record(4, struct.pack('<HH', key, schema) + text(topic, 'cdr', ''))
    for chunk in chunks:
        times = [second * 10 ** 9 for _, second in chunk]
        rows = b''.join(record(5, struct.pack('<HIQQ4sd', key, 0, time, time, b'\0\1\0\0', 10.0))
                        for (key, _), time in zip(chunk, times))
        packed = compress(rows) if compression else rows
        data += rows if compression is None else record(6, struct.pack(
            '<QQQI', min(times), max(times), len(rows), zlib.crc32(rows)) + text(compression)
            + struct.pack('<Q', len(packed)) + packed)
    path.write_bytes(data + (record(15, bytes(4)) + record(2, bytes(20)) + data[:8]) * end)
    return path


CHUNKS = [[(key, second) for second in range(first, first + 5) for key in (1, 2, 3)]
          for first in (0, 5, 10)]


@pytest.mark.parametrize('bare', [False, True])
def test_write_ahead_log_is_read_and_left_alone(tmp_path, bare):
    bag = write_bag(tmp_path / 'drive', 'sqlite3')
    leave_in_log(bag, (EPOCH + 3) * 10 ** 9)
    (bag / 'metadata.yaml').unlink()
    before = contents(bag)
    count, warnings = read(bag / 'drive.db3' if bare else bag)
    assert count == SAMPLES and 'drive.db3-wal' in warnings and contents(bag) == before


def test_lost_log_shows_against_the_metadata(tmp_path):
    bag = write_bag(tmp_path / 'drive', 'sqlite3')
    leave_in_log(bag, (EPOCH + 3) * 10 ** 9)
    (bag / 'drive.db3-wal').unlink()
    assert '30 of 121 on /car/ego/speed' in read(bag)[1]


@pytest.mark.parametrize('statement', [
    "UPDATE topics SET offered_qos_profiles = '- {history: 3, depth: 0}'",
    "UPDATE message_definitions SET encoding = 'unknown', encoded_message_definition = ''",
    "UPDATE message_definitions SET encoding = '' WHERE topic_type LIKE '%Image'",
    "UPDATE topics SET serialization_format = 'json' WHERE name = '/camera'"])
def test_what_does_not_bear_on_the_signals_does_no_harm(tmp_path, statement):
    change(bag := write_bag(tmp_path / 'drive', 'sqlite3'), statement)
    assert read(bag) == (SAMPLES, '')


@pytest.mark.parametrize('name', ['run #3', 'what?', '50%41'])
def test_any_path_will_do(tmp_path, name):
    assert read(write_bag(tmp_path / 'drive', 'sqlite3').rename(tmp_path / name)) == (SAMPLES, '')


@pytest.mark.parametrize('kind', ['sqlite3', 'mcap'])
def test_compressed_messages_need_no_metadata(tmp_path, kind):
    bag = write_bag(tmp_path / 'drive', kind, 'MESSAGE')
    (bag / 'metadata.yaml').unlink()
    assert read(bag)[0] == SAMPLES and read(next(bag.iterdir())) == (SAMPLES, '')


def test_one_bad_message_costs_only_itself(tmp_path):
    change(bag := write_bag(tmp_path / 'drive', 'sqlite3'),
           "UPDATE messages SET data = x'0001' WHERE id = 42")
    count, warnings = read(bag)
    assert count == SAMPLES - 1 and 'Only 241 of 242' in warnings


def test_stale_metadata_hides_no_part_and_a_stray_file_adds_none(tmp_path):
    bag = write_bag(tmp_path / 'drive_0', 'mcap', part=slice(60))
    shutil.copy(write_bag(tmp_path / 'drive_1', 'mcap', part=slice(60, None)) / 'drive_1.mcap', bag)
    assert read(bag) == (SAMPLES, '')
    shutil.copy(bag / 'drive_0.mcap', bag / 'copy.mcap')
    count, warnings = read(bag)
    assert count == SAMPLES and 'copy.mcap is not listed' in warnings


def test_file_beside_its_compressed_self_counts_once(tmp_path):
    bag = write_bag(tmp_path / 'drive', 'sqlite3', 'FILE')
    shutil.copy(write_bag(tmp_path / 'plain', 'sqlite3') / 'plain.db3', bag / 'drive.db3')
    assert read(bag) == (SAMPLES, '')
    (bag / 'metadata.yaml').write_text('{')
    assert read(bag)[0] == SAMPLES


@pytest.mark.parametrize('compression', [None, '', 'lz4'])
def test_mcap_needs_neither_summary_nor_end(tmp_path, compression):
    pytest.importorskip('rosbags')
    assert read(mcap(tmp_path / 'a.mcap', CHUNKS, compression)) == (15, '')
    count, warnings = read(file := mcap(tmp_path / 'b.mcap', CHUNKS, compression, end=False))
    assert count == 15 and 'was not closed' in warnings
    file.write_bytes(file.read_bytes()[:-100])
    assert read(file)[0] == (10 if compression else 14)


def test_mcap_cut_anywhere_is_refused_or_warned_of(tmp_path):
    pytest.importorskip('rosbags')
    whole = (file := mcap(tmp_path / 'a.mcap', CHUNKS, '')).read_bytes()
    for size in range(1, len(whole) - 8, 13):
        file.write_bytes(whole[:size])
        try:
            assert 'cut off' in read(file)[1]
        except InputError as error:
            assert size < 600, error


def test_bad_chunk_costs_only_itself(tmp_path):
    pytest.importorskip('rosbags')
    data = bytearray((file := mcap(tmp_path / 'a.mcap', CHUNKS, '')).read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)
    count, warnings = read(file)
    assert count == 10 and 'checksum' in warnings


def test_chunks_that_overlap_come_in_time_order(tmp_path):
    pytest.importorskip('rosbags')
    from carfollow_ros.recording.bags.storage import open_bag

    chunks, times = [[(1, 8), (1, 4)], [(2, 1), (2, 9)], [(2, 5), (1, 2)]], []
    with open_bag(mcap(tmp_path / 'a.mcap', chunks, ''), []) as bag:
        bag.read(bag.kinds, lambda connection, time, message: times.append(time / 1e9))
    assert times == [1, 2, 4, 5, 8, 9]


def scan_bag(path, stamp):
    """Write 6 s of scans and speeds. `stamp` turns a bag time into the scan's own."""
    pytest.importorskip('rosbags')
    from rosbags.rosbag2 import Writer
    from rosbags.typesys import Stores, get_typestore

    store = get_typestore(Stores.ROS2_HUMBLE)
    kinds = {'/scan': 'sensor_msgs/msg/LaserScan', '/ego/speed': 'std_msgs/msg/Float64'}
    scan, number = (store.types[kind] for kind in kinds.values())
    with Writer(path, version=8) as bag:
        links = [bag.add_connection(topic, kind, typestore=store) for topic, kind in kinds.items()]
        for step in range(60):
            header = store.types['std_msgs/msg/Header'](store.types['builtin_interfaces/msg/Time'](
                *divmod(round((100 + stamp(step / 10)) * 1e9), 10 ** 9)), 'laser')
            ranges = np.full(21, 30 + step / 100, np.float32)
            for link, message in zip(links, (
                    scan(header, -0.1, 0.1, 0.01, 0, 0.1, 0.1, 80, ranges, ranges[:0]),
                    number(10 + step / 1000))):
                bag.write(link, (1000 + step) * 10 ** 8, store.serialize_cdr(message, link.msgtype))
    return path


def test_scans_are_recovered_too(tmp_path):
    leave_in_log(bag := scan_bag(tmp_path / 'robot', float), 101 * 10 ** 9)
    result = replay(bag)
    assert result.metrics['duration'] == pytest.approx(5.9) and '-wal' in ' '.join(result.notes)


@pytest.mark.parametrize('names', [{}, {'lead_range': '/scan:ranges[10]'}])
@pytest.mark.parametrize('stamp, words', [
    (lambda t: t - 50, None),
    (lambda t: 2 if 2 < t < 4 else t, r'Warning: 19 .* /scan are dropped.* stopped.*from 2\.1 s'),
    (lambda t: min(t, 1 + t / 2), 'Warning: .* fall behind')])
def test_stamps_that_the_node_would_refuse_get_a_note(tmp_path, names, stamp, words):
    notes = [note for note in replay(scan_bag(tmp_path / 'robot', stamp), names=names).notes
             if 'stamps' in note]
    assert re.match(words, notes[0]) if words else not notes


def test_ros1_bag_that_was_converted_to_mcap_is_read(tmp_path):
    pytest.importorskip('rosbags')
    data = b'\x89MCAP0\r\n' + record(1, text('ros1', 'test'))
    data += record(3, b'\1\0' + text('std_msgs/Float32', 'ros1msg', 'float32 data'))
    for key, topic in ((1, '/ego/speed'), (2, '/lead/range')):
        data += record(4, struct.pack('<HH', key, 1) + text(topic, 'ros1', ''))
        data += b''.join(record(5, struct.pack('<HIQQf', key, 0, t, t, 10.0)) for t in range(3))
    (tmp_path / 'a.mcap').write_bytes(data + record(2, bytes(20)) + data[:8])
    assert read(tmp_path / 'a.mcap') == (3, '')
