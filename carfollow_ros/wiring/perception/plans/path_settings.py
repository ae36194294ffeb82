"""The node parameters that say where a plan comes from."""

from dataclasses import dataclass

from carfollow_ros.schema import text


@dataclass(frozen=True)
class PathSettings:
    """The lane or plan ahead."""

    topic: str = text('', 'A `nav_msgs/msg/Path`.')
