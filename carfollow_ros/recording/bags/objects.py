"""Read the object lists or scans of a bag, through the readers of the node."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, within
from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.reader import StampWatch
from carfollow_ros.recording.bags.storage import Bag, open_bag
from carfollow_ros.recording.bags.topics import beside, locate, select, used
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import Progress, Query
from carfollow_ros.wiring.inputs.mapping import PLACES, Input
from carfollow_ros.wiring.perception.frames.mount_settings import MountSettings as Mount
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import PATH, Settings

_STEADY = 'a number'  # in place of the speed's topic


def _fit(sensor: str, settings: Settings, query: Query, kinds: dict[str, str],
         notes: list[str]) -> Settings:
    """Return the settings of a node that would take this bag."""
    wanted = {sensor: Input(getattr(settings, sensor).topic),
              'ego_speed': query.sources['ego_speed'], 'path': Input(settings.path.topic),
              'yaw_rate': settings.yaw_rate}
    changes: dict[str, Any] = {
        name: replace(source, type=kinds[str(source.topic)])
        for name, source in select(replace(query, sources=wanted), kinds).items()}
    if query.steady_speed is not None:
        changes['ego_speed'] = Input(_STEADY)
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


def _collect(bag: Bag, settings: Settings, p: Parameters, query: Query, found: Sightings,
             progress: Progress) -> None:
    """Turn the messages into samples, on a clock that starts with the first."""
    inputs, start, now = settings.inputs, -1, 0.0  # ns of bag time, once known; s since then
    perception = Perception(settings, lambda: p, clock=lambda: now)
    readers = {name: perception.reader(name, source) for name, source in inputs.items()}
    watches = {s.topic: StampWatch(str(s.topic), query.stamp_timeout, settings.objects.items)
               for name, s in inputs.items() if name != 'path' and query.stamp_timeout}
    near, steady = str(inputs[settings.sensor].topic), SimpleNamespace(data=query.steady_speed)
    tf = [topic for topic, kind in bag.kinds.items() if kind.lower().endswith('/tfmessage')]
    moving, static = beside('tf', tf, near), beside('tf_static', tf, near)

    def take(connection: Connection, time: int, message: Any) -> None:
        nonlocal start, now
        if connection.topic in tf:
            perception.locator.transforms.take(message, connection.topic in static)
            return
        start = time if start < 0 else start
        now = (time - start) / 1e9
        if connection.topic in watches:
            watches[connection.topic].add(time / 1e9, message)
        for name, source in inputs.items():
            if source.topic == _STEADY:
                found.samples.append((now, PLACES[name], readers[name](steady)))
            elif source.topic == connection.topic:
                with within(name):  # each time, as only a list with items shows their fields
                    perception.check(name, source, message)
                if (value := readers[name](message)) is not None:
                    found.samples.append((now, PLACES[name], value))
                if name == settings.sensor:
                    found.problems.update(perception.problems(name) + perception.problems('path'))

    bag.read(static, take)  # first: a recorder finds it late, but the node had it from the start
    bag.read({*moving, *(source.topic for source in inputs.values())}, take, progress)
    found.notes += [note for watch in watches.values() for note in watch.notes(start / 1e9)]


def read_object_bag(path: Path, query: Query, settings: Settings, p: Parameters,
                    progress: Progress) -> Sightings | None:
    """Return the samples at their bag times, or `None` if no list or scan is named or found."""
    found = Sightings()
    with open_bag(path, found.notes) as bag:
        sensor = settings.sensor
        if sensor == 'lead_range' and not locate(sensor, bag.kinds):
            sensor = next((name for name in ('objects', 'scan') if locate(name, bag.kinds)), sensor)
        if sensor == 'lead_range':
            return None
        if query.range_unit not in (None, 'm'):
            raise InputError('--range-unit does not apply to objects or scans in a bag; drop it')
        fitted = _fit(sensor, settings, query, bag.kinds, found.notes)
        found.notes.insert(0, used(fitted.inputs))
        _collect(bag, fitted, p, query, found, progress)
    return found
