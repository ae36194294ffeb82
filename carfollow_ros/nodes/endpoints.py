"""Publishers and subscriptions that cost the executor as little as possible.

By default each brings event handlers that warn of mismatched QoS. rclpy's executor pays for
every one of them on every wake-up, so they are left out unless asked for.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

try:
    from rclpy.event_handler import PublisherEventCallbacks, SubscriptionEventCallbacks
except ImportError:  # Humble
    from rclpy.qos_event import PublisherEventCallbacks, SubscriptionEventCallbacks


def publisher(node: Node, kind: type, topic: str, qos: Any) -> Any:
    """Create a publisher."""
    return node.create_publisher(
        kind, topic, qos, event_callbacks=PublisherEventCallbacks(use_default_callbacks=False))


def subscription(node: Node, kind: type, topic: str, callback: Callable[[Any], None], qos: Any,
                 warn: bool = False) -> Any:
    """Create a subscription; with `warn` it logs a publisher whose QoS does not match."""
    return node.create_subscription(
        kind, topic, callback, qos,
        event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=warn))
