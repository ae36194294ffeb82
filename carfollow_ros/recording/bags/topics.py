"""Choose the topic of each signal: the one that was named, a usual name, or a telling type."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

from carfollow_ros.errors import InputError
from carfollow_ros.recording.query import Query, likeliest, not_found
from carfollow_ros.signals import COMMAND, REPLAYED, SHADOW
from carfollow_ros.wiring.inputs.mapping import SCAN, Input
from carfollow_ros.wiring.perception.frames.odometry import ODOMETRY
from carfollow_ros.wiring.perception.lists.layouts import LAYOUTS

# The types that tell a signal, the best first, and the name that decides among several topics.
_BY_TYPE: dict[str, tuple[list[Collection[str]], str]] = {
    'ego_speed': ([[ODOMETRY]], 'odom'), 'objects': ([LAYOUTS], 'objects'),
    'scan': ([[SCAN], ['sensor_msgs/msg/PointCloud2']], 'scan')}
_USUAL_TOPICS = {signal.name: signal.topic for signal in REPLAYED}
_OF_LEAD = '/lead/'  # in a topic's name: it tells of the lead's motion, not of ours
_SPEED_LIKE = re.compile(r'speed|(?<!le)vel(?!odyne)|odom|twist|ackermann', re.I)  # topic or type


def beside(name: str, topics: Collection[str], near: str) -> list[str]:
    """Return the topic of that name in the namespace of `near`, or the nearest above it, if any."""
    return sorted((topic for topic in topics if f'/{topic}'.endswith(f'/{name}')
                   and (near or '/').startswith(topic.removesuffix(name))), key=len)[-1:]


def _guesses(name: str, given: str, kinds: dict[str, str], near: str) -> Iterator[list[str]]:
    """Give the topics that a signal may be, the likeliest first."""
    # ROS 1 may store a name without its first slash.
    yield [topic for topic in kinds if topic.lstrip('/') == given.lstrip('/')]
    if name == COMMAND.name and SHADOW not in given:  # no vehicle obeyed those commands
        kinds = {topic: kind for topic, kind in kinds.items() if f'/{SHADOW}' not in topic}
    if (relative := given or _USUAL_TOPICS.get(name)) and not relative.startswith('/'):
        yield beside(relative, kinds, near)
        yield [topic for topic in kinds if topic.endswith(f'/{relative}')]
    choices, usual = _BY_TYPE.get(name, ([], ''))
    for types in () if given else choices:
        typed = [topic for topic, kind in kinds.items() if kind in types
                 and not (kind == ODOMETRY and _OF_LEAD in topic)]
        yield [topic for topic in typed if topic.rpartition('/')[2] == usual]
        yield typed


def locate(name: str, kinds: dict[str, str], given: str = '', near: str = '') -> str | None:
    """Return a signal's topic among those of a bag, whose types are `kinds`."""
    return likeliest(name, _guesses(name, given, kinds, near))


def _refusal(missing: dict[str, str | None], query: Query, kinds: dict[str, str]) -> InputError:
    hint = ', as /topic or /topic:field.path' if missing.keys() & _USUAL_TOPICS else ''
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
        wanted, field, *_ = *re.split('(?<=.)[:.]', given or '', maxsplit=1), ''
        if not (topic := locate(name, kinds, wanted, near)):
            return None
        near = near or topic
        source = query.sources[name]
        return replace(source, topic=topic, field=field or source.field,
                       scale=source.scale * query.speed_scale(name))

    return query.find_all(find, lambda missing: _refusal(missing, query, kinds))


def used(sources: dict[str, Input]) -> str:
    """Return the note that names the topics."""
    return f'Topics used: {", ".join(f"{name}: {s.topic}" for name, s in sources.items())}.'
