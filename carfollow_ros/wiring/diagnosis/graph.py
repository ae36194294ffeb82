"""What the diagnoses need to know of the topics: live that is the ROS graph, else a bag."""

from __future__ import annotations

from typing import Protocol

from carfollow_ros.wiring.feeds import Feed

MOST_NAMED = 3  # topics or nodes in one message


class Graph(Protocol):
    """Topics and types are given by their full names."""

    def name(self, feed: Feed) -> str:
        """Return a feed's topic, after any namespace and remapping."""

    def published_types(self, feed: Feed) -> set[str]:
        """Return the types that are published on it; none if nobody does."""

    def alternatives(self, feed: Feed) -> list[str]:
        """Return the published topics of its type that no feed listens to."""

    def output_problems(self) -> list[str]:
        """Say what stands between the commands and the vehicle."""
