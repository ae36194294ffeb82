"""Follow /clock with one subscription, where rclpy's own would make it two."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from carfollow_ros.nodes.controller.subscriptions import SENSOR_QOS, message_class
from carfollow_ros.nodes.endpoints import subscription


def follow_clock(node: Node, on_time: Callable[[int], None]) -> None:
    """Pass on each time, in nanoseconds, once the node's clock shows it too."""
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
