"""Publish a pipeline's messages."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Float64MultiArray

from carfollow_ros import signals
from carfollow_ros.control.command import Command
from carfollow_ros.nodes.endpoints import publisher
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.nodes.topics import LOCKSTEP_QOS, RECEIPT, Receipt
from carfollow_ros.wiring.commands.relay import Message
from carfollow_ros.wiring.pipeline import Pipeline

_DEPTH = 10  # messages that a reliable publisher keeps for a slow subscriber
# A message costs about as much as a step, so these go out only while someone subscribes.
_ON_DEMAND = {signals.REASON.topic, signals.WARNING.topic, signals.TERMS.topic}


class Publishers:
    """One for each topic that the pipeline writes."""

    def __init__(self, node: Node, pipeline: Pipeline, qos: Any = _DEPTH) -> None:
        published_as = pipeline.settings.published_as
        self._by_topic = {
            topic: publisher(node, message_class(kind), published_as(topic), qos, overridable=True)
            for topic, kind in pipeline.outputs}

    def send(self, messages: Iterable[Message]) -> None:
        """Publish in the order given."""
        for topic, message in messages:
            sender = self._by_topic[topic]
            if topic not in _ON_DEMAND or sender.get_subscription_count():
                sender.publish(message)

    def send_step(self, messages: Iterable[Message], command: Command | None) -> None:
        """Publish the messages of a step."""
        self.send(messages)

    def reset(self) -> None:
        """Start over."""


class LockstepPublishers(Publishers):
    """Ends each step with a receipt. A plant that reads those is sent only what has changed."""

    def __init__(self, node: Node, pipeline: Pipeline) -> None:
        super().__init__(node, pipeline, LOCKSTEP_QOS)
        self._receipts = publisher(node, Float64MultiArray, RECEIPT, LOCKSTEP_QOS, overridable=True)
        self._receipt = Float64MultiArray()
        self._told: Command | None = None  # the last one that the plant has

    def send_step(self, messages: Iterable[Message], command: Command | None) -> None:
        """Publish the parts of a command that are due, and the receipt."""
        if command is None:
            return
        brief = self._receipts.get_subscription_count() > 0
        told = self._told if brief else None
        reason = told is None or self._is_due(signals.REASON, command.reason != told.reason)
        mode = told is None or reason or self._is_due(signals.MODE, command.mode != told.mode)
        takeover = told is None or self._is_due(signals.TAKEOVER, command.takeover != told.takeover)
        due = {signals.MODE.topic: mode, signals.TAKEOVER.topic: takeover,
               signals.REASON.topic: reason}
        if not brief:  # such a plant waits for the terms
            due[signals.TERMS.topic] = True
        for topic, message in messages:
            if topic not in due:
                self.send([(topic, message)])
            elif due[topic]:
                self._by_topic[topic].publish(message)
        self._receipt.data = Receipt(mode, takeover, reason, command.terms).data()
        self._receipts.publish(self._receipt)
        self._told = command

    def reset(self) -> None:
        """Start over for what may be another plant: void the receipt that DDS keeps for it."""
        self._told = None
        self._receipts.publish(Float64MultiArray())

    def _is_due(self, signal: signals.Signal, changed: bool) -> bool:
        """A subscriber besides the plant is sent every step."""
        return changed or self._by_topic[signal.topic].get_subscription_count() > 1
