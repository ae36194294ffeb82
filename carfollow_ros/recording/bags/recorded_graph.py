"""What a bag tells the diagnoses: where the node would have found its topics, and their types."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from carfollow_ros.wiring.feeds import Feed


def _absolute(topic: str) -> str:
    """ROS 1 may store a name without its first slash."""
    return '/' + topic.lstrip('/')


def namespace_of(topic: str, kinds: Collection[str]) -> str:
    """Return the namespace in which a bag has a node's topic, the shortest if there are several."""
    if topic.startswith('/'):
        return '/'
    found = [name.removesuffix(topic) for name in map(_absolute, kinds)
             if name.endswith(f'/{topic}')]
    return min(found, key=len, default='/')


class RecordedGraph:
    """`kinds` has the bag's types by topic. `heard` are the topics that the node listens to."""

    def __init__(self, kinds: Mapping[str, str], namespace: str, remaps: Mapping[str, str],
                 heard: Collection[str]) -> None:
        self._kinds = {_absolute(topic): kind for topic, kind in kinds.items()}
        self._stored = {_absolute(topic): topic for topic in kinds}
        self._namespace = namespace.rstrip('/')
        self._remaps = {self._expanded(old): self._expanded(new) for old, new in remaps.items()}
        self._heard = set(map(self.full_name, heard))

    def full_name(self, topic: str) -> str:
        """Return one of the node's topics, after the namespace and any remapping."""
        expanded = self._expanded(topic)
        return self._remaps.get(expanded, expanded)

    def stored(self, topic: str) -> str | None:
        """Return the bag's name for one of the node's topics, if it has messages on it."""
        return self._stored.get(self.full_name(topic))

    def name(self, feed: Feed) -> str:
        """Return a feed's full name."""
        return self.full_name(feed.topic)

    def published_types(self, feed: Feed) -> set[str]:
        """Return the type that was recorded on it, if any."""
        kind = self._kinds.get(self.name(feed))
        return {kind} if kind else set()

    def alternatives(self, feed: Feed) -> list[str]:
        """Return the recorded topics of its type that no feed listens to."""
        return [topic for topic, kind in self._kinds.items()
                if kind == feed.kind and topic not in self._heard]

    def output_problems(self) -> list[str]:
        """A bag does not tell who published a command, or who listened."""
        return []

    def _expanded(self, topic: str) -> str:
        return topic if topic.startswith('/') else f'{self._namespace}/{topic}'
