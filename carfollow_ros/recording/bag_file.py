"""Read the signals of a ROS 1 or ROS 2 bag. Only the topics asked for are decoded."""

from __future__ import annotations

import gc
import json
import re
from array import array
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rosbags import rosbag1

from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.bag_storage import cause, decoder, open_bag
from carfollow_ros.recording.signals import (
    PARAMETERS_TOPIC,
    Recording,
    Request,
    Signal,
    flag,
    not_found,
)
from carfollow_ros.wiring.mapping import NAMES, TOPICS, Input, Reader, check_path, path_for, reader

_USUAL = {**dict(zip(NAMES, TOPICS)), 'command': 'command/acceleration', 'lead_speed': 'lead/speed'}
_HINT = ', as /topic or /topic:field.path'

Progress = Callable[[int, int], None]  # steps done, of how many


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


def _select(request: Request, kinds: dict[str, str]) -> dict[str, Input]:
    found, missing, near = {}, {}, ''
    for name, source in request.sources.items():
        if located := locate(name, source, kinds, near):
            found[name], near = located, near or str(located.topic)
        elif request.lacks(name):
            missing[name] = source.topic
    if missing:
        raise not_found(missing, 'topic', [f'{t} ({kind})' for t, kind in kinds.items()], _HINT)
    return found


class _Collector:
    """Decodes messages into samples."""

    def __init__(self, request: Request, sources: dict[str, Input]) -> None:
        self._request, self._sources = request, sources
        self.samples = {name: (array('q'), array('d')) for name in sources}
        self.parameters: dict[str, Any] | None = None
        self.count = 0

    def _readers(self, connection: Any, message: Any) -> list[tuple[Reader, Any, Any]]:
        found = []
        for name, source in self._sources.items():
            if source.topic == connection.topic:
                check_path(message, path_for(source, connection.msgtype))
                scaled = replace(source, scale=source.scale * self._request.speed_scale(name))
                found.append((reader(name, scaled, connection.msgtype, self._request.no_lead_above),
                              *self.samples[name]))
        return found

    def take(self, bag: Any, connections: list[Any], progress: Callable[[int], None]) -> None:
        """Read one bag or storage file."""
        handlers: dict[int, Any] = {}
        for connection, stamp, data in bag.messages(connections):
            if connection.id not in handlers:
                with within(connection.topic):
                    decode = decoder(connection, data, isinstance(bag, rosbag1.Reader))
                    handlers[connection.id] = decode, self._readers(connection, decode(data))
                if connection.topic == PARAMETERS_TOPIC:
                    self.parameters = dict(json.loads(decode(data).data)['controller'])
            decode, readers = handlers[connection.id]
            message = decode(data)
            for read, stamps, values in readers:
                if (value := read(message)) is not None:
                    stamps.append(stamp)
                    values.append(value)
            self.count += 1
            if not self.count % 5000:
                progress(self.count)


def read_bag(path: Path, request: Request, progress: Progress) -> Recording:
    """Read the requested signals, at the times when they were recorded, not their stamps."""
    notes: list[str] = []
    with ExitStack() as stack:
        if gc.isenabled():  # millions of short-lived records would set it off for nothing
            gc.disable()
            stack.callback(gc.enable)
        bags = open_bag(path, stack, notes)
        connections = [c for bag in bags for c in bag.connections if c.msgcount]
        if not connections:
            raise InputError('holds no messages; record it again')
        sources = _select(request, dict(sorted((c.topic, c.msgtype) for c in connections)))
        topics = {PARAMETERS_TOPIC, *(source.topic for source in sources.values())}
        total = sum(c.msgcount for c in connections if c.topic in topics)
        collector = _Collector(request, sources)
        for bag in bags:
            try:
                if wanted := [c for c in bag.connections if c.topic in topics]:
                    collector.take(bag, wanted, lambda count: progress(count, total))
            except InputError:
                raise
            except Exception as error:  # damage surfaces as whatever the parser raises
                if not collector.count:
                    raise InputError(f'is damaged ({cause(error)}); copy it again') from None
                notes.append(f'Warning: the bag is damaged ({cause(error)}). '
                             f'Only {collector.count} of {total} messages are used.')
    start = min((min(stamps) for stamps, _ in collector.samples.values() if stamps), default=0)
    signals = {}
    for name, (stamps, values) in collector.samples.items():
        since = np.array(stamps, dtype=np.int64) - start
        order = np.argsort(since, kind='stable')
        signals[name] = Signal(since[order] / 1e9, np.array(values)[order])
    used = ', '.join(f'{name}: {source.topic}' for name, source in sources.items())
    return Recording(signals, [f'Topics used: {used}.', *notes], collector.parameters)
