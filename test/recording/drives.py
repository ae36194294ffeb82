"""One drive, written in every form that users bring."""

import math
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from carfollow_ros.jobs.replay import Replay
from carfollow_ros.simulation.engine import drive

EPOCH = 1_700_000_000


def samples():
    """12 s at 10 Hz: an approach, a second with no lead, and then a cut-in."""
    for step in range(121):
        t = step / 10
        gap = 60 - 2 * t if t < 5 else math.inf if t < 6 else 30 + 0.5 * (t - 6)
        yield t, round(gap, 3) if gap < math.inf else gap, -2.0 if t < 6 else 0.5, 20.5


def csv_text(header='time,lead_range,lead_range_rate,ego_speed', row=lambda *cells: cells):
    return '\n'.join([header, *(','.join(map(str, row(*cells))) for cells in samples())]) + '\n'


def replay(path, **options):
    job = Replay(str(path), **options)
    result = drive(job.prepare(), job.engine)
    job.judge(result)
    return result


def write_bag(path, kind, compression=None, definitions=True, part=slice(None)):
    """Range, Float32 and Odometry in a namespace, with stamps far from bag time, and an image."""
    pytest.importorskip('rosbags')
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    ros1 = kind == 'ros1'
    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)

    def make(name, **values):
        """Build a message with zeros for whatever is not given."""
        for field, (node, detail) in store.fielddefs[name][1]:
            if field not in values:
                values[field] = (make(detail) if node.name == 'NAME' else np.zeros(detail[1])
                                 if node.name == 'ARRAY' else '' if detail[0] == 'string' else 0)
        return store.types[name](**values)

    writer = rosbag1.Writer(path) if ros1 else rosbag2.Writer(
        path, version=8, storage_plugin=rosbag2.StoragePlugin[kind.upper()])
    if compression:
        writer.set_compression(*[rosbag1.Writer.CompressionFormat[compression]] if ros1 else [
            rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD])
    kinds = {'/car/lead/range': 'sensor_msgs/msg/Range', '/car/ego/speed': 'nav_msgs/msg/Odometry',
             '/car/lead/range_rate': 'std_msgs/msg/Float32', '/camera': 'sensor_msgs/msg/Image'}
    with writer:
        links = [writer.add_connection(t, k, typestore=store) for t, k in kinds.items()]
        for t, gap, rate, speed in list(samples())[part]:
            odometry = make('nav_msgs/msg/Odometry')
            odometry.twist.twist.linear.x = speed
            messages = [make('sensor_msgs/msg/Range', range=min(gap, 500), max_range=200), odometry,
                        make('std_msgs/msg/Float32', data=rate)]
            serialize = store.serialize_ros1 if ros1 else store.serialize_cdr
            for link, data in zip(links, [*(serialize(m, m.__msgtype__) for m in messages),
                                          b'not an image: decoding this would fail']):
                writer.write(link, EPOCH * 10 ** 9 + round(t * 1e9), data)
    if not definitions:
        with closing(sqlite3.connect(next(path.glob('*.db3')))) as database, database:
            database.execute('DELETE FROM message_definitions')
    return path
