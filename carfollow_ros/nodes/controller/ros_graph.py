"""What the ROS graph tells the diagnoses."""

from __future__ import annotations

from rclpy.node import Node

from carfollow_ros.nodes.controller.subscriptions import Subscriptions
from carfollow_ros.wiring.diagnosis.graph import MOST_NAMED
from carfollow_ros.wiring.feeds import Feed


class RosGraph:
    """`commanding` has the type of each topic that may drive the vehicle, by its full name.

    `controller` is the full name of the one node that may publish there.
    """

    def __init__(self, node: Node, subscriptions: Subscriptions, commanding: dict[str, str],
                 controller: str) -> None:
        self._node = node
        self._subscriptions = subscriptions
        self._commanding = commanding
        self._controller = controller

    def name(self, feed: Feed) -> str:
        """Return a feed's topic, after any namespace and remapping."""
        return self._subscriptions.by_topic[feed.topic].topic_name

    def published_types(self, feed: Feed) -> set[str]:
        """Return the types that are published on it; none if nobody does."""
        publishers = self._node.get_publishers_info_by_topic(self.name(feed))
        return {info.topic_type for info in publishers}

    def alternatives(self, feed: Feed) -> list[str]:
        """Return the published topics of its type that no feed listens to."""
        own = {subscription.topic_name for subscription in self._subscriptions.by_topic.values()}
        own |= {sender.topic_name for sender in self._node.publishers} | self._commanding.keys()
        return sorted(topic for topic, kinds in self._node.get_topic_names_and_types()
                      if feed.kind in kinds and topic not in own
                      and self._node.count_publishers(topic))

    def output_problems(self) -> list[str]:
        """Name other publishers on the commands' topics, and subscribers of another type."""
        problems = []
        for topic, kind in self._commanding.items():
            if nodes := self._other_publishers(topic):
                problems.append(f'Another node ({nodes}) also publishes on {topic}, so the '
                                'vehicle gets both commands; move it to another topic, which '
                                'output.request can pass on')
            listeners = self._node.get_subscriptions_info_by_topic(topic)
            if others := {info.topic_type for info in listeners} - {kind}:
                problems.append(f'A subscriber to {topic} takes {", ".join(sorted(others))}, and '
                                f'cannot receive our {kind.rpartition("/")[2]}; set output.twist '
                                'or output.command_type to match')
        return problems

    def _other_publishers(self, topic: str) -> str:
        names = [f'{info.node_namespace.rstrip("/")}/{info.node_name}'
                 for info in self._node.get_publishers_info_by_topic(topic)]
        if self._controller in names:  # once, as a second node may have its name
            names.remove(self._controller)
        return ', '.join(sorted(set(names))[:MOST_NAMED])
