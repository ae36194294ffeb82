"""Choose the topic of each signal: the one that was named, a usual name, or a telling type."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from carfollow_ros.errors import InputError
from carfollow_ros.recording.search import find_all, likeliest, not_found
from carfollow_ros.recording.signals import Query
from carfollow_ros.wiring.inputs.mapping import NAMES, SCAN, TOPICS, Input
from carfollow_ros.wiring.perception.frames import ODOMETRY
from carfollow_ros.wiring.perception.lists import LAYOUTS

_USUAL = {**dict(zip(NAMES, TOPICS)), 'command': 'command/acceleration', 'lead_speed': 'lead/speed'}
# The types that tell a signal, the best first, and the name that decides among several topics.
_BY_TYPE: dict[str, tuple[list[Collection[str]], str]] = {
    'ego_speed': ([[ODOMETRY]], 'odom'), 'objects': ([LAYOUTS], 'objects'),
    'scan': ([[SCAN], ['sensor_msgs/msg/PointCloud2']], 'scan')}
_OF_LEAD = '/lead/'  # in a topic's name: it tells of the lead's motion, not of ours
_SPEED_LIKE = re.compile(r'speed|(?<!le)vel(?!odyne)|odom|twist|ackermann', re.I)  # topic or type


def _beside(name: str, topics: Collection[str], near: str) -> Iterator[list[str]]:
    """Give the topics that end in a name: in the namespace of `near`, above it, then anywhere."""
    ending = [topic for topic in topics if f'/{topic}'.endswith(f'/{name}')]
    for topic in sorted(ending, key=len, reverse=True):
        if near.startswith(topic.removesuffix(name)):
            yield [topic]
    yield ending


def _named(given: str, topics: Collection[str], near: str) -> Iterator[list[str]]:
    """Give the topics that a name may mean. ROS 1 may store one without its first slash."""
    yield [topic for topic in topics if topic.lstrip('/') == given.lstrip('/')]
    if not given.startswith('/'):
        yield from _beside(given, topics, near)


def _usual(name: str, kinds: dict[str, str], near: str) -> Iterator[list[str]]:
    """Give the topics that a signal usually is, the likeliest first."""
    if name in _USUAL:
        yield from _beside(_USUAL[name], kinds, near)
    choices, usual = _BY_TYPE.get(name, ([], ''))
    for types in choices:
        typed = [topic for topic, kind in kinds.items() if kind in types
                 and not (kind == ODOMETRY and _OF_LEAD in topic)]
        yield [topic for topic in typed if topic.rpartition('/')[2] == usual]
        yield typed


def locate(name: str, given: str | None, kinds: dict[str, str], near: str = '') -> str | None:
    """Return a signal's topic among those of a bag, whose types are `kinds`."""
    return likeliest(name, _named(given, kinds, near) if given else _usual(name, kinds, near))


def _refusal(missing: dict[str, str | None], query: Query, kinds: dict[str, str]) -> InputError:
    hint = ', as /topic or /topic:field.path' * bool(missing.keys() & _USUAL)
    if 'ego_speed' in missing:
        if could := [topic for topic, kind in kinds.items()
                     if _SPEED_LIKE.search(topic + kind) and _OF_LEAD not in topic]:
            hint += (f'. {" or ".join(could)} could serve as the speed, though a command tells '
                     'only what was asked for')
        if 'lead_range' in query.needed:
            hint += '. A steady speed can be a number, as in --ego-speed 0 for a sensor at rest'
    return not_found(missing, 'topic', [f'{t} ({kind})' for t, kind in kinds.items()], hint)


def select(query: Query, kinds: dict[str, str]) -> dict[str, Input]:
    """Return each source that there is, with the bag's topic and a scale that gives SI units."""
    near = ''  # the first topic found, whose namespace the others are likely to share

    def find(name: str, given: str | None) -> Input | None:
        nonlocal near
        wanted, field, *_ = *re.split('[:.]', given or '', maxsplit=1), ''
        if not (topic := locate(name, wanted, kinds, near)):
            return None
        near, source = near or topic, query.sources[name]
        return replace(source, topic=topic, field=field or source.field,
                       scale=source.scale * query.speed_scale(name))

    return find_all(query, find, lambda missing: _refusal(missing, query, kinds))


def used(sources: dict[str, Input]) -> str:
    """Return the note that names the topics."""
    return f'Topics used: {", ".join(f"{name}: {s.topic}" for name, s in sources.items())}.'
