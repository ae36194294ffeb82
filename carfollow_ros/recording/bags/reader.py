"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import json
import re
from array import array
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.stamp_watch import StampWatch
from carfollow_ros.recording.bags.storage import Handler, Progress, open_bag
from carfollow_ros.recording.signals import (
    PARAMETERS_TOPIC,
    Query,
    Recording,
    Signal,
    flag,
    not_found,
)
from carfollow_ros.wiring.inputs.mapping import NAMES, TOPICS, Input, check_path, path_for, reader

_USUAL = {**dict(zip(NAMES, TOPICS)), 'command': 'command/acceleration', 'lead_speed': 'lead/speed'}
_HINT = ', as /topic or /topic:field.path'
_TIMEOUT = Parameters().input_timeout


def locate(name: str, source: Input, kinds: dict[str, str], near: str) -> Input | None:
    """Find a source's topic. A relative name may lie in any namespace, that of `near` first."""
    topic, field = re.fullmatch(r'([^:.]*)[:.]?(.*)', source.topic or _USUAL[name],
                                re.S).groups()  # type: ignore[union-attr]
    absolute = '/' + topic.lstrip('/')
    found = [known for known in kinds if known.lstrip('/') == absolute[1:]] or [
        known for known in kinds if known.endswith(absolute) and not topic.startswith('/')]
    beside = [known for known in found if near.startswith(known.removesuffix(absolute) + '/')]
    found = beside or found
    if len(found) > 1:
        raise InputError(f'has {" and ".join(found)}; choose one with {flag(name)}')
    return replace(source, topic=found[0], field=field or source.field) if found else None


def _select(query: Query, kinds: dict[str, str]) -> dict[str, Input]:
    found, missing, near = {}, {}, ''
    for name, source in query.sources.items():
        if located := locate(name, source, kinds, near):
            found[name], near = located, near or str(located.topic)
        elif query.lacks(name):
            missing[name] = source.topic
    if missing:
        raise not_found(missing, 'topic', [f'{t} ({kind})' for t, kind in kinds.items()], _HINT)
    return found


class _Collector:
    """Turns messages into samples."""

    def __init__(self, query: Query, sources: dict[str, Input]) -> None:
        self._request, self._sources = query, sources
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
                scaled = replace(source, scale=source.scale * self._request.speed_scale(name))
                readers.append((reader(name, scaled, connection.kind, self._request.no_lead_above),
                                *self.samples[name]))

        def take(time: int, message: Any) -> None:
            for read, times, values in readers:
                if (value := read(message)) is not None:
                    times.append(time)
                    values.append(value)
        return take


def read_bag(path: Path, query: Query, progress: Progress,
             stamp_timeout: float | None = _TIMEOUT) -> Recording:
    """Read the requested signals, at the times when they were recorded, not their stamps.

    `stamp_timeout` is the node's `input_timeout`, or `None` if it ignores stamps.
    """
    notes: list[str] = []
    with open_bag(path, notes) as bag:
        if not bag.kinds:
            raise InputError('holds no messages; record it again')
        sources = _select(query, bag.kinds)
        collector = _Collector(query, sources)
        watch = StampWatch(collector.handler, stamp_timeout,
                           {sources[name].topic for name in NAMES if name in sources})
        bag.read({PARAMETERS_TOPIC, *(source.topic for source in sources.values())},
                 watch.handler, progress)
    start = min((min(stamps) for stamps, _ in collector.samples.values() if stamps), default=0)
    signals = {}
    for name, (stamps, values) in collector.samples.items():
        since = np.array(stamps, dtype=np.int64) - start
        order = np.argsort(since, kind='stable')
        signals[name] = Signal(since[order] / 1e9, np.array(values)[order])
    used = ', '.join(f'{name}: {source.topic}' for name, source in sources.items())
    return Recording(signals, [f'Topics used: {used}.', *notes, *watch.notes(start)],
                     collector.parameters)
