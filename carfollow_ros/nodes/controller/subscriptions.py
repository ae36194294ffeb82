"""Subscribe to the inputs, whatever their message types, and to TF and /clock."""

from __future__ import annotations

import functools
import importlib
import re
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from carfollow_ros.errors import InputError, shown, suggest, within
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.wiring.inputs.driver import SWITCHES
from carfollow_ros.wiring.inputs.mapping import PLACES, Reader, check_path, path_for, reader
from carfollow_ros.wiring.inputs.stamps import Stamps, stamp_of
from carfollow_ros.wiring.perception.frames.transforms import TF, Transforms
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.settings import Settings

# Best effort connects to both kinds of publisher, and only the newest sample matters.
SENSOR_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_BUTTON_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)  # every press counts
_PLAN_QOS = QoSProfile(depth=1)  # reliable, as a plan may be sent only once
_TF_QOS = QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT)
_STATIC_QOS = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Feed:
    """One subscription, and the inputs that its messages carry."""

    def __init__(self) -> None:
        self.subscription: Any = None
        self.measurements: list[tuple[int, Reader]] = []  # by their place in `PLACES`
        self.controls: list[tuple[str, Reader]] = []  # the driver's, by name
        self.stamps: Stamps | None = None
        self.items = ''  # the path to a list whose items may carry the stamps
        self.latched = False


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
              warn: Callable[[str], None], perception: Perception | None = None) -> dict[str, Feed]:
    """Subscribe once to each topic, and return the feed of each input."""
    lockstep = settings.trigger == 'lockstep'
    by_topic: dict[str | None, Feed] = {}
    feeds = {}
    for name, source in {**settings.inputs, **settings.controls}.items():
        with within(name):
            kind = message_class(source.full_type)
            if perception and name in PLACES:
                perception.check(name, source, kind(), _item_of)
            else:
                check_path(kind(), path_for(source, source.full_type), _item_of, name in SWITCHES)
            feeds[name] = feed = by_topic.setdefault(source.topic, Feed())
            if feed.subscription is None:
                qos = (_BUTTON_QOS if name not in PLACES else topics.LOCKSTEP_QOS if lockstep
                       else _PLAN_QOS if name == 'path' else SENSOR_QOS)
                feed.subscription = subscription(
                    node, kind, str(source.topic), functools.partial(on_message, feed), qos,
                    overridable=True)
            if feed.subscription.msg_type is not kind:
                raise InputError(f'shares {source.topic} with another input; give both one type')
        read = (perception.reader(name, source) if perception and name in PLACES else
                reader(name, source, source.full_type, settings.no_lead_above, warn))
        if name not in PLACES:
            feed.controls.append((name, read))
            continue
        feed.measurements.append((PLACES[name], read))
        feed.items = settings.objects.items if name == 'objects' else feed.items
        # A plan may rightly be old.
        if (settings.stamps != 'ignore' and not lockstep and name != 'path'
                and stamp_of(kind(), feed.items) is not None):
            feed.stamps = feed.stamps or Stamps()
    return feeds


def match_publishers(node: Node, feed: Feed) -> None:
    """Subscribe again if all publishers are latched, or one is best-effort: no QoS fits every one.

    It is reliable where it can be, as only then is a latched message sent again.
    """
    own = feed.subscription
    if not (offers := [i.qos_profile for i in node.get_publishers_info_by_topic(own.topic_name)]):
        return
    reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
    latched = reliable and all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL
                               for offer in offers)
    was_reliable = own.qos_profile.reliability == ReliabilityPolicy.RELIABLE
    if latched != feed.latched or (was_reliable and not reliable):
        qos = QoSProfile(
            depth=own.qos_profile.depth,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE)
        feed.subscription = subscription(node, own.msg_type, own.topic_name, own.callback, qos)
        feed.latched = latched
        node.destroy_subscription(own)


def follow_tf(node: Node, transforms: Transforms) -> list[Any]:
    """Subscribe to both topics of TF, and return the subscriptions."""
    kind = message_class(TF)
    return [subscription(node, kind, topic, functools.partial(transforms.take, static=static), qos)
            for topic, static, qos in (('/tf', False, _TF_QOS), ('/tf_static', True, _STATIC_QOS))]


def follow_clock(node: Node, on_time: Callable[[int], None]) -> None:
    """Pass on each time (ns) once the node's clock shows it too, with one subscription for both."""
    kind = message_class('rosgraph_msgs/Clock')
    topic = node.resolve_topic_name('/clock')
    # rclpy's is the first: it is made with the node.
    built_in = [own for own in list(node.subscriptions)[:1]
                if own.msg_type is kind and own.topic_name == topic]
    setters = [own.callback for own in built_in]
    for own in built_in:
        node.destroy_subscription(own)

    def on_clock(message: Any) -> None:
        for set_clock in setters:
            set_clock(message)
        on_time(message.clock.sec * 10 ** 9 + message.clock.nanosec)

    subscription(node, kind, '/clock', on_clock, SENSOR_QOS)
