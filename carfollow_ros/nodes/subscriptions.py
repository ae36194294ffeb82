"""Subscribe to the three inputs, whatever their message types."""

from __future__ import annotations

import functools
import importlib
import re
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.wiring.mapping import NAMES, Reader, check_path, path_for, reader
from carfollow_ros.wiring.settings import Settings

# Best effort connects to both kinds of publisher, and only the newest sample matters.
SENSOR_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)

Readers = list[tuple[int, Reader]]  # the inputs, by index, that one message carries


def message_class(kind: str) -> Any:
    """Import a message type, given as package/msg/Name or package/Name."""
    package, *_, name = kind.split('/')
    try:
        module = importlib.import_module(f'{package}.msg')
    except ImportError:
        raise InputError(f'type {shown(kind)} needs the package {package}, which is not '
                         'installed; source the workspace that builds it') from None
    known = [option for option in dir(module) if option[0].isupper()]
    if name not in known:
        raise InputError(f'{package} has no message {shown(name)}; {suggest(name, known)}')
    return getattr(module, name)


def _item_of(message: Any, field: str) -> Any:
    """Make an item for an empty list, from a declaration such as sequence<pkg/Track, 8>."""
    declared = re.sub(r'^sequence<|[,>\[].*', '', message.get_fields_and_field_types()[field])
    if '/' in declared:
        return message_class(declared)()
    return '' if 'string' in declared or declared in ('boolean', 'octet') else 0.0


def subscribe(node: Node, settings: Settings,
              on_message: Callable[[Readers, Any], None]) -> dict[str, Any]:
    """Subscribe once to each topic, and return the subscription of each input."""
    qos = topics.LOCKSTEP_QOS if settings.trigger == 'lockstep' else SENSOR_QOS
    by_topic: dict[str | None, tuple[Any, Readers]] = {}
    found = {}
    for name, source in settings.inputs.items():
        with within(name):
            kind = message_class(source.full_type)
            check_path(kind(), path_for(source, source.full_type), _item_of)
            if source.topic not in by_topic:
                readers: Readers = []
                by_topic[source.topic] = subscription(
                    node, kind, str(source.topic), functools.partial(on_message, readers), qos,
                    overridable=True), readers
            found[name], readers = by_topic[source.topic]
            if found[name].msg_type is not kind:
                raise InputError(f'shares {source.topic} with another input; give both one type')
        readers.append((NAMES.index(name),
                        reader(name, source, source.full_type, settings.no_lead_above)))
    return found
