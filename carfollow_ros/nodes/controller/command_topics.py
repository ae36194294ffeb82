"""The full names of the topics that may drive the vehicle. Only a node knows its remappings."""

from __future__ import annotations

from collections.abc import Callable

from rclpy.node import Node

from carfollow_ros import signals
from carfollow_ros.errors import InputError, shown
from carfollow_ros.wiring.pipeline import Pipeline

_REPORTS = {signal.topic for signal in signals.REPORTS}


def command_topics(node: Node, pipeline: Pipeline,
                   published_as: Callable[[str], str] = str) -> dict[str, str]:
    """Return each with its type. Raise if two collide, or one would come back as a request."""
    names = [_full_name(node, published_as(topic)) for topic, _ in pipeline.outputs]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f'output: two commands go to {name}; give each its own topic')
    found = {name: kind for name, (topic, kind) in zip(names, pipeline.outputs)
             if topic not in _REPORTS}
    request = pipeline.settings.output.request
    if request and _full_name(node, request) in found:
        raise InputError(f'output.request is {_full_name(node, request)}, where the command goes '
                         'too; move the planner to another topic, such as cmd_vel_in')
    return found


def _full_name(node: Node, topic: str) -> str:
    try:
        return node.resolve_topic_name(topic)
    except (RuntimeError, ValueError):
        raise InputError(f'topic {shown(topic)} is not a ROS name; use letters, digits, '
                         'underscores and slashes') from None
