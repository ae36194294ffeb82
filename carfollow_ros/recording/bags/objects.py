"""Read the object lists or scans of a bag, through the readers of the node."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, shown, within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.reader import locate
from carfollow_ros.recording.bags.stamp_watch import StampWatch
from carfollow_ros.recording.bags.storage import Handler, Progress, open_bag
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Query
from carfollow_ros.wiring.inputs.mapping import PLACES, SCAN, Input
from carfollow_ros.wiring.perception.frames import ODOMETRY
from carfollow_ros.wiring.perception.lists import LAYOUTS
from carfollow_ros.wiring.perception.object_settings import Mount
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import PATH, Settings

_BY_TYPE = (('objects', tuple(LAYOUTS)), ('scan', (SCAN,)),
            ('scan', ('sensor_msgs/msg/PointCloud2',)))  # in order of preference


def _only(name: str, types: tuple[str, ...], kinds: dict[str, str], usual: str) -> str | None:
    """Return the one topic of some types or, of several, the one with the usual name."""
    found = [topic for topic, kind in kinds.items() if kind in types]
    found = [topic for topic in found if topic.rpartition('/')[2] == usual] or found
    if len(found) > 1:
        raise InputError(f'has {" and ".join(found)}; choose one with --set {name}.topic=TOPIC')
    return found[0] if found else None


def _find(name: str, source: Input, kinds: dict[str, str], near: str) -> Input:
    """Return a source with its topic and type as the bag has them."""
    if not (found := locate(name, source, kinds, near)):
        listed = ', '.join(f'{topic} ({kind})' for topic, kind in kinds.items())
        wanted = f'topic {shown(source.topic)}' if source.topic else 'topic'
        raise InputError(f'has no {wanted} for {name}; name one with --set {name}.topic=TOPIC. '
                         f'It has: {listed}.')
    return replace(found, type=kinds[str(found.topic)])


def _fit(settings: Settings, query: Query, kinds: dict[str, str],
         notes: list[str]) -> Settings | None:
    """Return the settings of a node that would take this bag; `None` if it has no such input."""
    sensor, topic = settings.sensor, None
    if sensor != 'lead_range':
        topic = getattr(settings, sensor).topic
    elif not locate('lead_range', Input(), kinds, ''):
        sensor, topic = next(((name, only) for name, types in _BY_TYPE
                              if (only := _only(name, types, kinds, name))), (sensor, None))
    if not topic:
        return None
    seen = _find(sensor, Input(topic), kinds, '')
    near, speed = str(seen.topic), query.sources['ego_speed']
    if not (speed.topic or locate('ego_speed', speed, kinds, near)):
        speed = replace(speed, topic=_only('ego_speed', (ODOMETRY,), kinds, 'odom'))
    speed = replace(speed, scale=speed.scale * query.speed_scale('ego_speed'))
    with within(sensor):
        changes = {sensor: replace(getattr(settings, sensor), topic=near, type=seen.type)}
    changes['ego_speed'] = _find('ego_speed', speed, kinds, near)
    if settings.yaw_rate.topic:
        changes['yaw_rate'] = _find('yaw_rate', settings.yaw_rate, kinds, near)
    if settings.path.topic:
        plan = _find('path', Input(settings.path.topic), kinds, near)
        if plan.type != PATH:
            raise InputError(f'path.topic {plan.topic} carries {plan.type}; name a {PATH}')
        changes['path'] = replace(settings.path, topic=str(plan.topic))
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
        if not (fitted := _fit(settings, query, bag.kinds, found.notes)):
            return None
        used = ', '.join(f'{name}: {source.topic}' for name, source in fitted.inputs.items())
        found.notes.insert(0, f'Topics used: {used}.')
        collector = _Collector(fitted, p, found)
        watch = StampWatch(
            collector.handler, None if settings.stamps == 'ignore' else p.input_timeout,
            {source.topic for name, source in fitted.inputs.items() if name != 'path'},
            settings.objects.items)
        near = str(fitted.inputs[fitted.sensor].topic)
        moving, static = (_tf_topic(name, bag.kinds, near) for name in ('tf', 'tf_static'))
        collector.tf = {moving: False, static: True}
        if static:  # first, as a recorder finds this late, while the node had it from the start
            bag.read({static}, collector.handler, lambda *_: None)
        bag.read({moving, *(source.topic for source in fitted.inputs.values())}, watch.handler,
                 progress)
    found.notes += watch.notes(collector.start or 0)
    return found
