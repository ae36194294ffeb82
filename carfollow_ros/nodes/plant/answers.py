"""Put a controller's command together again from the topics that carry its parts."""

from __future__ import annotations

import functools
import time
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Float64, Float64MultiArray, String

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.nodes import endpoints, topics
from carfollow_ros.nodes.dispatch import Dispatcher

_PARTS = {topics.ACCELERATION: Float64, topics.MODE: String, topics.TAKEOVER: Bool,
          topics.REASON: String}


class Answers:
    """The plant's subscriptions to one controller."""

    def __init__(self, node: Node, prefix: str, lockstep: bool) -> None:
        self._node, self._prefix, self._lockstep = node, prefix, lockstep
        self._values: dict[str, Any] = {topics.REASON: ''}
        self._new: set[str] = set()  # the topics heard since `clear`
        self.heard = 0.0  # when, on the monotonic clock
        self._last = topics.TERMS  # the part that is sent last
        self._subscriptions = {topic: self._subscribe(topic, kind) for topic, kind
                               in {**_PARTS, self._last: Float64MultiArray}.items()}

    def _subscribe(self, topic: str, kind: type) -> Any:
        return endpoints.subscription(
            self._node, kind, self._prefix + topic, functools.partial(self._store, topic),
            topics.LOCKSTEP_QOS if self._lockstep else 1)

    def _store(self, topic: str, message: Any) -> None:
        if topic == topics.RECEIPT and not message.data:
            return
        self._values[topic], self.heard = message.data, time.monotonic()
        self._new.add(topic)

    def prefer_receipts(self) -> None:
        """Change to receipts if the controller offers them. Call it between two steps."""
        name = self._node.resolve_topic_name(self._prefix + topics.RECEIPT)
        if self._lockstep and self._last == topics.TERMS and self._node.count_publishers(name):
            self._node.destroy_subscription(self._subscriptions.pop(topics.TERMS))
            self._last = topics.RECEIPT
            self._subscriptions[self._last] = self._subscribe(self._last, Float64MultiArray)

    def clear(self) -> None:
        """Begin to wait for another command."""
        self._new.clear()

    def missing(self) -> str | None:
        """Name the first part of a command that has not arrived.

        The reason is awaited only where a receipt names it, as a controller may give none.
        """
        due = [topic != topics.REASON for topic in self._subscriptions]
        if topics.RECEIPT in self._new:
            mode, takeover = self._values[topics.RECEIPT][:2]
            due[1:4] = mode, takeover, mode == topics.WITH_REASON
        for (topic, subscription), wanted in zip(self._subscriptions.items(), due):
            if wanted and topic not in self._new:
                return f'a message on {subscription.topic_name}'
        return None

    def receive(self, dispatcher: Dispatcher) -> None:
        """Sleep until the last part of a command, or until a part that it overtook."""
        if self._last in self._new:
            dispatcher.spin_once()
        else:
            *earlier, last = self._subscriptions.values()
            dispatcher.spin_for(last, earlier)

    def command(self) -> Command:
        """Return the latest command."""
        acceleration, mode, takeover, reason, terms = (
            self._values[topic] for topic in self._subscriptions)
        terms = terms[2:] if self._last == topics.RECEIPT else terms
        command = Command(acceleration, mode, takeover, Terms(*terms[:len(Terms._fields)]))
        return command.explained(reason) if reason else command
