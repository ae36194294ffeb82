"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import json
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.errors import within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.storage import open_bag
from carfollow_ros.recording.bags.topics import select, used
from carfollow_ros.recording.signals import (
    PARAMETERS_TOPIC,
    Progress,
    Query,
    Recording,
    TimeHistory,
)
from carfollow_ros.wiring.inputs.mapping import NAMES, Reader, check_path, path_for, reader
from carfollow_ros.wiring.inputs.stamps import Stamps, stamp_of


class StampWatch:
    """What the node's check makes of one topic. `items` is a list that may carry the stamps."""

    def __init__(self, topic: str, timeout: float, items: str = '') -> None:
        self._topic, self._timeout, self._items = topic, timeout, items
        self._stamps, self._dropped, self._last_used = Stamps(), 0, 0.0
        self._worst = -1.0, 0.0, ''  # a stretch's length and start in s, and its reason

    def add(self, now: float, message: Any) -> None:
        """Check a message that came at a bag time in seconds."""
        stamp = stamp_of(message, self._items)
        if stamp is None or self._stamps.accept(stamp, now, now, self._timeout):
            self._last_used = now
        else:
            self._dropped += 1
            if now - self._last_used > self._worst[0]:
                self._worst = now - self._last_used, self._last_used, self._stamps.problem

    def notes(self, start: float) -> list[str]:
        """Describe the drops, in seconds from a bag time. One that outlasts the timeout warns."""
        length, since, reason = self._worst
        return [f'{"Warning: the" if length > self._timeout else "The"} node would drop '
                f'{self._dropped} of the messages on {self._topic}, as {reason.partition(";")[0]}, '
                f'for up to {length:.2f} s (from {max(since - start, 0):.1f} s). This replay uses '
                'them, as the node does with stamps:=ignore.'] if self._dropped else []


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
        found.signals[name] = TimeHistory(since[order] / 1e9, np.array(values)[order])
    found.notes = [used(sources), *found.notes,
                   *(note for watch in watches.values() for note in watch.notes(start / 1e9))]
    return found
