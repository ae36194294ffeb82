"""Write a run as a standard rosbag2, with the topics that its nodes publish."""

from __future__ import annotations

import errno
import json
import os
import shutil
import sqlite3
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

import numpy as np
from rosbags.rosbag2 import StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from carfollow_ros import signals
from carfollow_ros.control.command import Terms
from carfollow_ros.files.writing import writing
from carfollow_ros.recording.contents import PARAMETERS_TOPIC
from carfollow_ros.trace import COLUMNS, FORMAT, ROW, Trace, TrafficSample
from carfollow_ros.wiring.inputs.mapping import full_name

# The column of the trace that each topic of numbers is written from.
_NUMBERS = {**{signal.topic: signal.name for signal in (*signals.BASIC, signals.COMMAND)},
            **{f'plant/{name}': name for name in ('gap', 'speed', 'acceleration', 'torque')}}
_STORE: Any = get_typestore(Stores.ROS2_HUMBLE)


def _make(kind: str, *fields: Any) -> Any:
    return _STORE.types[full_name(kind)](*fields)


def _array(values: Sequence[float | None], *dimensions: tuple[str, int, int]) -> Any:
    """Return numbers as a message. Each dimension is a label, a size and a stride."""
    layout = _make('std_msgs/MultiArrayLayout',
                   [_make('std_msgs/MultiArrayDimension', *one) for one in dimensions], 0)
    return _make('std_msgs/Float64MultiArray', layout, np.array(values, dtype=float))


def _traffic_messages(traffic: TrafficSample, time: Any) -> Iterator[tuple[str, Any]]:
    if traffic.objects is not None:
        size = len(traffic.objects)
        yield signals.OBJECTS.topic, _array(traffic.objects, ('objects', size // len(ROW), size),
                                            (','.join(ROW), len(ROW), len(ROW)))
    if traffic.yaw_rate is not None:
        yield signals.YAW_RATE.topic, _make('std_msgs/Float64', traffic.yaw_rate)
    if (points := traffic.points()) is not None:
        header = _make('std_msgs/Header', time, 'base_link')
        level = _make('geometry_msgs/Quaternion', 0.0, 0.0, 0.0, 1.0)
        yield signals.PLAN.topic, _make('nav_msgs/Path', header, [
            _make('geometry_msgs/PoseStamped', header,
                  _make('geometry_msgs/Pose', _make('geometry_msgs/Point', x, y, 0.0), level))
            for x, y in points])


def _step_messages(trace: Trace, step: int, time: Any) -> Iterator[tuple[str, Any]]:
    row = dict(zip(COLUMNS, trace.row(step)))
    for topic, column in _NUMBERS.items():
        if row[column] is not None:
            yield topic, _make('std_msgs/Float64', row[column])
    if trace.traffic:
        yield from _traffic_messages(trace.traffic[step], time)
    yield signals.MODE.topic, _make('std_msgs/String', trace.modes[step])
    if not step or trace.reasons[step] != trace.reasons[step - 1]:
        yield signals.REASON.topic, _make('std_msgs/String', trace.reasons[step])
    yield signals.TAKEOVER.topic, _make('std_msgs/Bool', bool(row['takeover']))
    terms = [row[name] for name in Terms._fields]
    yield signals.TERMS.topic, _array(terms, (','.join(Terms._fields), len(terms), len(terms)))


@contextmanager
def _sqlite_errors() -> Iterator[None]:
    """Raise SQLite's failures to write as the system's. It tells only a full disk from the rest."""
    try:
        yield
    except sqlite3.OperationalError as error:
        if 'disk is full' in str(error):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC)) from None
        raise OSError(errno.EIO, f'{error}, as at a quota or a limit on file size') from None


@contextmanager
def _staged(folder: Path) -> Iterator[Path]:
    """Give a place to write a bag, which takes its own name only when it is whole."""
    partial = folder.with_name(f'{folder.name}.partial')
    partial.mkdir(parents=True)
    odd = set('#?%') & set(str(folder))  # rosbags puts the path in an SQLite URI unquoted
    with tempfile.TemporaryDirectory() if odd else nullcontext(str(partial)) as place:
        yield Path(place, folder.name)
        shutil.move(Path(place, folder.name), partial / folder.name)
    (partial / folder.name).rename(folder)
    partial.rmdir()


def write_bag(folder: Path, storage: str, cars: Sequence[tuple[str, Trace]],
              controller: dict[str, Any] | None, foreign: str | None = None) -> None:
    """Write each car's trace under its prefix, and the first controller's parameters if given.

    Every message has the time of its step, which is what lets a replay repeat the commands.
    `foreign` is the name of a controller that is not ours.
    """
    connections = {}
    with (writing(folder), _sqlite_errors(), _staged(folder) as place,
          Writer(place, version=8, storage_plugin=StoragePlugin[storage.upper()]) as bag):
        def write(topic: str, stamp: int, message: Any) -> None:
            kind = message.__msgtype__
            if topic not in connections:
                connections[topic] = bag.add_connection(topic, kind, typestore=_STORE)
            bag.write(connections[topic], stamp, _STORE.serialize_cdr(message, kind))

        if controller is not None:
            label = {'law': foreign} if foreign else {}
            text = json.dumps({'format': FORMAT, **label, 'controller': controller})
            write(PARAMETERS_TOPIC, 0, _make('std_msgs/String', text))
        for step, seconds in enumerate(cars[0][1]['time'].tolist()):
            stamp = round(seconds * 1e9)
            time = _make('builtin_interfaces/Time', *divmod(stamp, 10 ** 9))
            write('/clock', stamp, _make('rosgraph_msgs/Clock', time))
            for prefix, trace in cars:
                for topic, message in _step_messages(trace, step, time):
                    write(f'/{prefix}{topic}', stamp, message)
