"""Tell our controller node from someone else's, by evidence rather than by what is not yet seen."""

from __future__ import annotations

import time
from collections.abc import Callable

from rclpy.node import Node

from carfollow_ros import signals
from carfollow_ros.nodes.plant.connection import Link
from carfollow_ros.wiring.settings import NODE

_UNDISCOVERED = '_NODE_NAME_UNKNOWN_'  # what ROS calls a publisher's node until it knows better
_NAMELESS = 'node'  # the name of a publisher whose node never tells it
# Ours makes its services before its publishers, so they are discovered with them or earlier.
_GRACE = 5.0  # s for which a node that may be ours can show nothing but its command


class Recognition:
    """Looks at who publishes one car's command. Ask `missing` until it returns `None`."""

    def __init__(self, node: Node, link: Link, has_our_parameters: Callable[[Link], bool]) -> None:
        self.foreign_name: str | None = None
        self._node = node
        self._link = link
        self._has_our_parameters = has_our_parameters
        self._bare_since: float | None = None  # on the monotonic clock

    def missing(self) -> str | None:
        """Name what is needed to tell whose node it is."""
        link = self._link
        if what := link.missing_listener():
            return what
        topic = link.answers.topic
        names = [info.node_name for info in self._node.get_publishers_info_by_topic(topic)]
        others = [name for name in names if name not in (NODE, _UNDISCOVERED)]
        if not names:
            return f'a controller to publish {topic}'
        if others and len(names) > 1:
            return f'all but one of {", ".join(sorted(names))} to stop publishing {topic}'
        if others:
            self.foreign_name = others[0]
            return None
        if link.query.service_is_ready():
            if not self._has_our_parameters(link):
                self.foreign_name = NODE
            return None
        if self._stays_bare():
            self.foreign_name = NODE if NODE in names else _NAMELESS
            return None
        return f'the service {link.query.srv_name}'

    def _stays_bare(self) -> bool:
        """Tell whether there has long been no sign of our node, other than its name."""
        link = self._link
        terms = self._node.resolve_topic_name(link.prefix + signals.TERMS.topic)
        has_sign = (self._node.count_publishers(terms) or link.reset.service_is_ready()
                    or link.configure.service_is_ready())
        if has_sign or self._bare_since is None:
            self._bare_since = time.monotonic()
        return time.monotonic() - self._bare_since > _GRACE
