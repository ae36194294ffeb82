"""Subscribe to the inputs, whatever their message types."""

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
from carfollow_ros.wiring.driver import SWITCHES
from carfollow_ros.wiring.mapping import NAMES, Reader, check_path, path_for, reader
from carfollow_ros.wiring.settings import Settings
from carfollow_ros.wiring.stamps import Stamps, stamp_of

# Best effort connects to both kinds of publisher, and only the newest sample matters.
SENSOR_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_BUTTON_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)  # every press counts


class Feed:
    """One subscription, and the inputs that its messages carry."""

    def __init__(self) -> None:
        self.subscription: Any = None
        self.measurements: list[tuple[int, Reader]] = []  # by their index in `NAMES`
        self.controls: list[tuple[str, Reader]] = []  # the driver's, by name
        self.stamps: Stamps | None = None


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
    return '' if 'string' in declared or declared == 'octet' else (
        False if declared == 'boolean' else 0.0)


def subscribe(node: Node, settings: Settings, on_message: Callable[[Feed, Any], None],
              warn: Callable[[str], None]) -> dict[str, Feed]:
    """Subscribe once to each topic, and return the feed of each input."""
    lockstep = settings.trigger == 'lockstep'
    by_topic: dict[str | None, Feed] = {}
    feeds = {}
    for name, source in {**settings.inputs, **settings.controls}.items():
        with within(name):
            kind = message_class(source.full_type)
            check_path(kind(), path_for(source, source.full_type), _item_of, name in SWITCHES)
            feeds[name] = feed = by_topic.setdefault(source.topic, Feed())
            if feed.subscription is None:
                qos = (_BUTTON_QOS if name not in NAMES else
                       topics.LOCKSTEP_QOS if lockstep else SENSOR_QOS)
                feed.subscription = subscription(
                    node, kind, str(source.topic), functools.partial(on_message, feed), qos,
                    overridable=True)
            if feed.subscription.msg_type is not kind:
                raise InputError(f'shares {source.topic} with another input; give both one type')
        read = reader(name, source, source.full_type, settings.no_lead_above, warn)
        if name not in NAMES:
            feed.controls.append((name, read))
            continue
        feed.measurements.append((NAMES.index(name), read))
        if settings.stamps != 'ignore' and not lockstep and stamp_of(kind()) is not None:
            feed.stamps = feed.stamps or Stamps()
    return feeds
