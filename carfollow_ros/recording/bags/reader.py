"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import json
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.errors import within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.stamp_watch import StampWatch
from carfollow_ros.recording.bags.storage import open_bag
from carfollow_ros.recording.bags.topics import select, used
from carfollow_ros.recording.signals import PARAMETERS_TOPIC, Progress, Query, Recording, Signal
from carfollow_ros.wiring.inputs.mapping import NAMES, Reader, check_path, path_for, reader


def read_bag(path: Path, query: Query, progress: Progress) -> Recording:
    """Read the requested signals, at the times when they were recorded, not their stamps."""
    found, readers = Recording({}), dict[Connection, dict[str, Reader]]()

    def reader_of(name: str, connection: Connection, example: Any) -> Reader:
        with within(connection.topic):
            check_path(example, path_for(sources[name], connection.kind))
        return reader(name, sources[name], connection.kind, query.no_lead_above)

    def take(connection: Connection, time: int, message: Any) -> None:
        if connection not in readers:
            if connection.topic == PARAMETERS_TOPIC:
                found.parameters = dict(json.loads(message.data)['controller'])
            readers[connection] = {name: reader_of(name, connection, message)
                                   for name in sources if sources[name].topic == connection.topic}
        if connection.topic in watches:
            watches[connection.topic].add(time / 1e9, message)
        for name, read in readers[connection].items():
            if (value := read(message)) is not None:
                samples[name][0].append(time)
                samples[name][1].append(value)

    with open_bag(path, found.notes) as bag:
        sources = select(query, bag.kinds)
        samples = {name: (array('q'), array('d')) for name in sources}
        watches = {s.topic: StampWatch(str(s.topic), query.stamp_timeout)
                   for name, s in sources.items() if name in NAMES and query.stamp_timeout}
        bag.read({PARAMETERS_TOPIC, *(source.topic for source in sources.values())}, take, progress)
    start = min((min(times) for times, _ in samples.values() if times), default=0)
    for name, (times, values) in samples.items():
        since = np.array(times, dtype=np.int64) - start
        order = np.argsort(since, kind='stable')
        found.signals[name] = Signal(since[order] / 1e9, np.array(values)[order])
    found.notes = [used(sources), *found.notes,
                   *(note for watch in watches.values() for note in watch.notes(start / 1e9))]
    return found
