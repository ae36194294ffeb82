"""Write a run as a standard rosbag2, with the topics that its nodes publish."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from carfollow_ros.control.command import Terms
from carfollow_ros.recording.signals import PARAMETERS_TOPIC
from carfollow_ros.trace import COLUMNS, FORMAT, ROW, SIGHT_TOPICS, Listing, Trace
from carfollow_ros.wiring.inputs.mapping import NAMES, TOPICS

_NUMBERS = {**dict(zip(TOPICS, NAMES)), 'command/acceleration': 'command',
            **{f'plant/{name}': name for name in ('gap', 'speed', 'acceleration', 'torque')}}


def _sight_messages(types: Any, sight: Listing, stamp: int) -> Iterator[tuple[str, Any]]:
    def make(kind: str, *fields: Any) -> Any:
        return types[kind.replace('/', '/msg/')](*fields)

    objects, yaw_rate, path = SIGHT_TOPICS
    if sight.objects is not None:
        size = len(sight.objects)
        layout = make('std_msgs/MultiArrayLayout', [
            make('std_msgs/MultiArrayDimension', 'objects', size // len(ROW), size),
            make('std_msgs/MultiArrayDimension', ','.join(ROW), len(ROW), len(ROW))], 0)
        yield objects, make('std_msgs/Float64MultiArray', layout,
                            np.array(sight.objects, dtype=float))
    if sight.yaw_rate is not None:
        yield yaw_rate, make('std_msgs/Float64', sight.yaw_rate)
    if (points := sight.points()) is not None:
        header = make('std_msgs/Header', make('builtin_interfaces/Time', *divmod(stamp, 10 ** 9)),
                      'base_link')
        level = make('geometry_msgs/Quaternion', 0.0, 0.0, 0.0, 1.0)
        yield path, make('nav_msgs/Path', header, [
            make('geometry_msgs/PoseStamped', header,
                 make('geometry_msgs/Pose', make('geometry_msgs/Point', x, y, 0.0), level))
            for x, y in points])


@contextmanager
def _staged(folder: Path) -> Iterator[Path]:
    """Give a place to write a bag, which takes its own name only when it is whole."""
    partial = folder.with_name(f'{folder.name}.partial')
    partial.mkdir(parents=True)
    with ExitStack() as stack:
        place = partial
        if set('#?%') & set(str(folder)):  # rosbags puts the path in an SQLite URI unquoted
            place = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        yield place / folder.name
        if place != partial:
            shutil.move(place / folder.name, partial)
    (partial / folder.name).rename(folder)
    partial.rmdir()


def write_bag(folder: Path, storage: str, cars: Sequence[tuple[str, Trace]],
              controller: dict[str, Any] | None) -> None:
    """Write each car's trace under its prefix, and the first controller's parameters if given.

    Every message has the time of its step, which is what lets a replay repeat the commands.
    """
    store = get_typestore(Stores.ROS2_HUMBLE)
    types: Any = store.types
    kinds = {name: types[f'std_msgs/msg/{name}'] for name in (
        'Float64', 'String', 'Bool', 'Float64MultiArray', 'MultiArrayLayout',
        'MultiArrayDimension')}
    count = len(Terms._fields)
    layout = kinds['MultiArrayLayout'](
        [kinds['MultiArrayDimension'](','.join(Terms._fields), count, count)], 0)
    numbers = [(topic, COLUMNS.index(column)) for topic, column in _NUMBERS.items()]
    takeover, connections = COLUMNS.index('takeover'), {}

    with (_staged(folder) as place,
          Writer(place, version=8, storage_plugin=StoragePlugin[storage.upper()]) as bag):
        def write(topic: str, stamp: int, message: Any) -> None:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, kind, typestore=store)
            bag.write(connections[topic], stamp, store.serialize_cdr(message, kind))

        if controller is not None:
            write(PARAMETERS_TOPIC, 0,
                  kinds['String'](json.dumps({'format': FORMAT, 'controller': controller})))
        for step, time in enumerate(cars[0][1]['time'].tolist()):
            stamp = round(time * 1e9)
            write('/clock', stamp, types['rosgraph_msgs/msg/Clock'](
                types['builtin_interfaces/msg/Time'](*divmod(stamp, 10 ** 9))))
            for prefix, trace in cars:
                row = trace.row(step)
                for topic, column in numbers:
                    if row[column] is not None:
                        write(f'/{prefix}{topic}', stamp, kinds['Float64'](row[column]))
                if trace.sights:
                    for topic, message in _sight_messages(types, trace.sights[step], stamp):
                        write(f'/{prefix}{topic}', stamp, message)
                write(f'/{prefix}command/mode', stamp, kinds['String'](trace.modes[step]))
                if not step or trace.reasons[step] != trace.reasons[step - 1]:
                    write(f'/{prefix}command/reason', stamp, kinds['String'](trace.reasons[step]))
                write(f'/{prefix}command/takeover', stamp, kinds['Bool'](bool(row[takeover])))
                write(f'/{prefix}command/terms', stamp,
                      kinds['Float64MultiArray'](layout, np.array(row[-count:], dtype=float)))
