"""Read the object lists or scans of a bag, through the readers of the node."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.stamp_watch import StampWatch
from carfollow_ros.recording.bags.storage import Handler, Progress, open_bag
from carfollow_ros.recording.bags.topics import locate, select, used
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Query
from carfollow_ros.wiring.inputs.mapping import PLACES, Input
from carfollow_ros.wiring.perception.object_settings import Mount
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import PATH, Settings


def _sensor(settings: Settings, kinds: dict[str, str]) -> str | None:
    """Return the input that is named or, in a bag with no range, one that its type tells."""
    if settings.sensor != 'lead_range':
        return settings.sensor
    found = next((name for name in ('lead_range', 'objects', 'scan') if locate(name, None, kinds)),
                 None)
    return None if found == 'lead_range' else found


def _fit(sensor: str, settings: Settings, query: Query, kinds: dict[str, str],
         notes: list[str]) -> Settings:
    """Return the settings of a node that would take this bag."""
    wanted = {sensor: Input(getattr(settings, sensor).topic),
              'ego_speed': query.sources['ego_speed'], 'path': Input(settings.path.topic),
              'yaw_rate': settings.yaw_rate}
    changes: dict[str, Any] = {
        name: replace(source, type=kinds[str(source.topic)])
        for name, source in select(replace(query, sources=wanted), kinds).items()}
    near = changes[sensor].topic
    with within(sensor):
        changes[sensor] = replace(getattr(settings, sensor), topic=near, type=kinds[near])
    if plan := changes.get('path'):
        if plan.type != PATH:
            raise InputError(f'path.topic {plan.topic} carries {plan.type}; name a {PATH}')
        changes['path'] = replace(settings.path, topic=plan.topic)
    if settings.sensor == 'lead_range' and settings.mount == Mount():
        notes.append(f'Warning: {near} was chosen by its type, and its sensor is taken to face '
                     'ahead from the front bumper. If it does not, set mount.x and mount.yaw, or '
                     'mount.from_tf.'
                     + ' For a small robot, add --params scan_robot.' * (sensor == 'scan'))
    return replace(settings, trigger='timer', **changes)


def _tf_topic(name: str, kinds: dict[str, str], near: str) -> str | None:
    """Return the topic of TF with that name in the sensor's namespace, or the nearest above it."""
    found = [topic for topic, kind in kinds.items() if kind.lower().endswith('/tfmessage')
             and topic.rpartition('/')[2] == name and near.startswith(topic.removesuffix(name))]
    return max(found, key=len, default=None)


class _Collector:
    """Turns messages into samples."""

    def __init__(self, settings: Settings, p: Parameters, found: Sightings) -> None:
        self._inputs, self._found, self._now = settings.inputs, found, 0.0
        self._perception = Perception(settings, lambda: p, clock=lambda: self._now)
        self._readers = {name: self._perception.reader(name, source)
                         for name, source in self._inputs.items()}
        self.start: int | None = None
        self.tf: dict[str | None, bool] = {}  # its topics, and whether each is the static one

    def handler(self, connection: Connection, _: Any) -> Handler:
        """Return what takes the messages of one connection."""
        if connection.topic in self.tf:
            transforms, static = self._perception.locator.transforms, self.tf[connection.topic]
            return lambda _, message: transforms.take(message, static)
        return partial(self._take, connection.topic)

    def _take(self, topic: str, time: int, message: Any) -> None:
        self.start = time if self.start is None else self.start
        self._now, perception = (time - self.start) / 1e9, self._perception
        for name, source in self._inputs.items():
            if source.topic == topic:
                with within(name):  # each time, as only a list with items shows their fields
                    perception.check(name, source, message)
                if (value := self._readers[name](message)) is not None:
                    self._found.samples.append((self._now, PLACES[name], value))
                if PLACES[name] == PLACES['objects']:
                    self._found.problems.update(perception.problems(name)
                                                + perception.problems('path'))


def read_object_bag(path: Path, query: Query, settings: Settings, p: Parameters,
                    progress: Progress) -> Sightings | None:
    """Return the samples at their bag times, or `None` if no list or scan is named or found."""
    found = Sightings()
    with open_bag(path, found.notes) as bag:
        if not (sensor := _sensor(settings, bag.kinds)):
            return None
        fitted = _fit(sensor, settings, query, bag.kinds, found.notes)
        found.notes.insert(0, used(fitted.inputs))
        collector = _Collector(fitted, p, found)
        watch = StampWatch(
            collector.handler, query.stamp_timeout,
            {source.topic for name, source in fitted.inputs.items() if name != 'path'},
            settings.objects.items)
        near = str(fitted.inputs[sensor].topic)
        moving, static = (_tf_topic(name, bag.kinds, near) for name in ('tf', 'tf_static'))
        collector.tf = {moving: False, static: True}
        if static:  # first, as a recorder finds this late, while the node had it from the start
            bag.read({static}, collector.handler, lambda *_: None)
        bag.read({moving, *(source.topic for source in fitted.inputs.values())}, watch.handler,
                 progress)
    found.notes += watch.notes(collector.start or 0)
    return found
