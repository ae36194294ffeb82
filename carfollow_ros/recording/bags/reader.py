"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import json
from array import array
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.stamp_watch import StampWatch
from carfollow_ros.recording.bags.storage import Handler, Progress, open_bag
from carfollow_ros.recording.bags.topics import select, used
from carfollow_ros.recording.signals import PARAMETERS_TOPIC, Query, Recording, Signal
from carfollow_ros.wiring.inputs.mapping import NAMES, Input, check_path, path_for, reader


class _Collector:
    """Turns messages into samples."""

    def __init__(self, sources: dict[str, Input], no_lead_above: float) -> None:
        self._sources, self._no_lead_above = sources, no_lead_above
        self.samples = {name: (array('q'), array('d')) for name in sources}
        self.parameters: dict[str, Any] | None = None

    def handler(self, connection: Connection, example: Any) -> Handler:
        """Return what takes the messages of one connection."""
        if connection.topic == PARAMETERS_TOPIC:
            self.parameters = dict(json.loads(example.data)['controller'])
        readers = []
        for name, source in self._sources.items():
            if source.topic == connection.topic:
                check_path(example, path_for(source, connection.kind))
                readers.append((reader(name, source, connection.kind, self._no_lead_above),
                                *self.samples[name]))

        def take(time: int, message: Any) -> None:
            for read, times, values in readers:
                if (value := read(message)) is not None:
                    times.append(time)
                    values.append(value)
        return take


def read_bag(path: Path, query: Query, progress: Progress) -> Recording:
    """Read the requested signals, at the times when they were recorded, not their stamps."""
    notes: list[str] = []
    with open_bag(path, notes) as bag:
        sources = select(query, bag.kinds)
        collector = _Collector(sources, query.no_lead_above)
        watch = StampWatch(collector.handler, query.stamp_timeout,
                           {sources[name].topic for name in NAMES if name in sources})
        bag.read({PARAMETERS_TOPIC, *(source.topic for source in sources.values())},
                 watch.handler, progress)
    start = min((min(stamps) for stamps, _ in collector.samples.values() if stamps), default=0)
    signals = {}
    for name, (stamps, values) in collector.samples.items():
        since = np.array(stamps, dtype=np.int64) - start
        order = np.argsort(since, kind='stable')
        signals[name] = Signal(since[order] / 1e9, np.array(values)[order])
    return Recording(signals, [used(sources), *notes, *watch.notes(start)], collector.parameters)
