"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import json
from array import array
from collections.abc import Container, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.errors import Caution, within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.storage import Bag, open_bag
from carfollow_ros.recording.bags.topics import select, used
from carfollow_ros.recording.contents import PARAMETERS_TOPIC, Progress, Recording, TimeHistory
from carfollow_ros.recording.query import Query
from carfollow_ros.wiring.inputs.fields import check_path
from carfollow_ros.wiring.inputs.mapping import Input, Reader, path_for, reader

_OUT_OF_ORDER = 0.1  # s; a recorder's threads swap messages that are nearer than this


def _take_parameters(recording: Recording, document: Any) -> None:
    values = dict(document['controller'])
    if 'law' in document:  # a label, which only a controller that is not ours has
        recording.foreign_parameters = values
    else:
        recording.parameters = values


def _clock_reset(bag: Bag, topics: list[str], origin: int) -> list[str]:
    """Warn if time went back while a topic was recorded, as sorting by time then mixes laps."""
    for topic in topics:
        for times in bag.written_times(topic):
            steps = np.diff(times) / 1e9
            if len(back := np.flatnonzero(steps < -_OUT_OF_ORDER)):
                return [Caution(
                    f'the clock goes back by {-steps[back[0]]:.2f} s after message {back[0] + 1} '
                    f'on {topic}, at {(times[back[0]] - origin) / 1e9:.2f} s. Messages are '
                    'replayed in order of time, so those from before and after are mixed. Record '
                    'each lap in a bag of its own.')]
    return []


def read_bag(path: Path, query: Query, progress: Progress) -> Recording:
    """Read the requested signals."""
    notes: list[str] = []
    with open_bag(path, notes) as bag:
        sources = select(query, bag.kinds)
        recording = read_signals(bag, sources, query.no_lead_above, progress)
    recording.notes = [used(sources), *notes]
    return recording


def read_signals(bag: Bag, sources: Mapping[str, Input], no_lead_above: float, progress: Progress,
                 own_readers: Mapping[str, Reader] = {},
                 undecoded: Container[str] = ()) -> Recording:
    """Read signals at the times when they were recorded, not at their stamps.

    A signal is a number in a field, unless it has one of `own_readers`.
    """
    recording = Recording({})
    readers: dict[Connection, dict[str, Reader]] = {}
    times = {name: array('q') for name in sources}
    values = {name: array('d') for name in sources}

    def reader_of(name: str, connection: Connection, example: Any) -> Reader:
        if name in own_readers:
            return own_readers[name]
        with within(connection.topic):
            check_path(example, path_for(sources[name], connection.kind))
        return reader(name, sources[name], connection.kind, no_lead_above)

    def take(connection: Connection, time: int, message: Any) -> None:
        if connection not in readers:
            if connection.topic == PARAMETERS_TOPIC:
                _take_parameters(recording, json.loads(message.data))
            readers[connection] = {name: reader_of(name, connection, message)
                                   for name in sources if sources[name].topic == connection.topic}
        for name, read in readers[connection].items():
            if (value := read(message)) is not None:
                times[name].append(time)
                values[name].append(value)

    topics = {PARAMETERS_TOPIC, *(source.topic for source in sources.values())}
    bag.read(topics, take, progress, undecoded)
    recording.origin = min((min(own) for own in times.values() if own), default=0)
    bag.notes += _clock_reset(bag, [str(source.topic) for source in sources.values()],
                              recording.origin)
    for name in sources:
        since = np.array(times[name], dtype=np.int64) - recording.origin
        order = np.argsort(since, kind='stable')
        recording.signals[name] = TimeHistory(since[order] / 1e9, np.array(values[name])[order])
    return recording
