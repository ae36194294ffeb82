"""Subscribe to a pipeline's feeds and to TF, each with the quality of service that suits it."""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from carfollow_ros import signals
from carfollow_ros.errors import InputError, within
from carfollow_ros.nodes.endpoints import subscription
from carfollow_ros.nodes.message_types import item_of, message_class
from carfollow_ros.nodes.topics import LOCKSTEP_QOS
from carfollow_ros.wiring.feeds import Feed, check_feed
from carfollow_ros.wiring.perception.frames.transforms import TF
from carfollow_ros.wiring.perception.scans.scan_settings import LASER
from carfollow_ros.wiring.pipeline import STATIC_TF_TOPIC, TF_TOPIC, Pipeline

# Best effort connects to both kinds of publisher, and only the newest sample matters.
SENSOR_QOS = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_BUTTON_QOS = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)  # every press counts
# A multi-echo lidar sends up to five scans at once, and the first of them counts.
_LASER_QOS = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
_PLAN_QOS = QoSProfile(depth=1)  # reliable, as a plan may be sent only once
_TF_QOS = {TF_TOPIC: QoSProfile(depth=100, reliability=ReliabilityPolicy.BEST_EFFORT),
           STATIC_TF_TOPIC: QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)}


def _unpack_float64(callback: Callable[[Any], None], message: Any, cdr: bytes) -> None:
    """Hand on a Float64 in a message that is kept, as making one costs a tenth of a step."""
    little_endian = cdr[1] & 1  # by the second of the header's four bytes
    message.data, = struct.unpack_from('<d' if little_endian else '>d', cdr, 4)
    callback(message)


class Subscriptions:
    """Hands each message to `on_message`, with the topic by which the pipeline knows it."""

    def __init__(self, node: Node, pipeline: Pipeline,
                 on_message: Callable[[str, Any], None]) -> None:
        self._node = node
        self._pipeline = pipeline
        self._lockstep = pipeline.settings.trigger == 'lockstep'
        self.by_topic = {topic: self._subscribe(feed, partial(on_message, topic))
                         for topic, feed in pipeline.feeds.items()}
        self._tf = self._follow_tf(on_message) if pipeline.perception and not self._lockstep else {}
        self._sent_once = [feed for feed in pipeline.feeds.values() if self._may_be_sent_once(feed)]
        self._latched: set[str] = set()  # topics

    def match_publishers(self) -> None:
        """Hear what latched publishers have kept, and tell the pipeline which those are."""
        for feed in self._sent_once:
            self._match(feed.topic)
        self._pipeline.pilot.driver.latched = {
            name for topic in self._latched for name in self._pipeline.feeds[topic].controls}

    def leave_tf(self) -> None:
        """Stop listening to `/tf`, unless `mount` awaits it. `/tf_static` costs next to nothing."""
        perception = self._pipeline.perception
        if perception and TF_TOPIC in self._tf and not perception.locator.awaits_tf:
            self._node.destroy_subscription(self._tf.pop(TF_TOPIC))

    def _subscribe(self, feed: Feed, callback: Callable[[Any], None]) -> Any:
        name = next(iter(feed.sources), 'output.request')
        with within(name):
            kind = message_class(feed.kind)
        check_feed(feed, self._pipeline.perception, kind(), item_of)
        is_number = feed.kind == signals.FLOAT64 and bool(feed.measurements) and not feed.is_request
        if is_number:
            callback = partial(_unpack_float64, callback, kind())
        is_plan = list(feed.sources) == [signals.PLAN.name]  # whose reader takes bytes too
        with within(name):
            return subscription(self._node, kind, feed.topic, callback, self._qos(feed),
                                overridable=True, raw=is_number or is_plan)

    def _qos(self, feed: Feed) -> Any:
        if not feed.measurements:
            return _BUTTON_QOS if feed.controls else SENSOR_QOS
        if self._lockstep:
            return LOCKSTEP_QOS
        if feed.kind == LASER:
            return _LASER_QOS
        return _PLAN_QOS if signals.PLAN.name in feed.measurements else SENSOR_QOS

    def _may_be_sent_once(self, feed: Feed) -> bool:
        """A plan or a driver's setting may. A resume from before the start must engage nothing."""
        if feed.measurements:
            return signals.PLAN.name in feed.measurements and not self._lockstep
        return bool(feed.controls.keys() - {signals.RESUME.name})

    def _follow_tf(self, on_message: Callable[[str, Any], None]) -> dict[str, Any]:
        try:
            kind = message_class(TF)
        except InputError as error:
            if self._pipeline.settings.mount.from_tf:
                raise InputError(f'mount.from_tf: {error}') from None
            return {}
        return {topic: subscription(self._node, kind, topic, partial(on_message, topic), qos)
                for topic, qos in _TF_QOS.items()}

    def _match(self, topic: str) -> None:
        """Subscribe again if all publishers are latched, or one is best-effort: no QoS fits all.

        It is reliable where it can be, as only then is a latched message sent again.
        """
        own = self.by_topic[topic]
        offers = [info.qos_profile
                  for info in self._node.get_publishers_info_by_topic(own.topic_name)]
        if not offers:
            return
        reliable = all(offer.reliability == ReliabilityPolicy.RELIABLE for offer in offers)
        latched = reliable and all(offer.durability == DurabilityPolicy.TRANSIENT_LOCAL
                                   for offer in offers)
        was_reliable = own.qos_profile.reliability == ReliabilityPolicy.RELIABLE
        if latched == (topic in self._latched) and (reliable or not was_reliable):
            return
        qos = QoSProfile(
            depth=own.qos_profile.depth,
            reliability=ReliabilityPolicy.RELIABLE if reliable else ReliabilityPolicy.BEST_EFFORT,
            durability=DurabilityPolicy.TRANSIENT_LOCAL if latched else DurabilityPolicy.VOLATILE)
        self.by_topic[topic] = subscription(self._node, own.msg_type, own.topic_name, own.callback,
                                            qos, raw=own.raw)
        self._node.destroy_subscription(own)
        if latched:
            self._latched.add(topic)
        else:
            self._latched.discard(topic)
