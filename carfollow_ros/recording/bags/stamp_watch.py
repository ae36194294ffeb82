"""Tell which messages of a bag the node would drop for their stamps. A replay uses them all."""

from __future__ import annotations

from collections.abc import Container
from dataclasses import dataclass, field
from typing import Any

from carfollow_ros.recording.bags.parts import Connection
from carfollow_ros.recording.bags.storage import Handler, HandlerFor
from carfollow_ros.wiring.inputs.stamps import Stamps, stamp_of


@dataclass
class _Tally:
    """What the node's check makes of one topic."""

    stamps: Stamps = field(default_factory=Stamps)
    dropped: int = 0
    last_used: float = 0.0
    worst: tuple[float, float, str] = (-1.0, 0.0, '')  # a stretch's length, start and reason

    def add(self, stamp: float, now: float, timeout: float) -> None:
        if self.stamps.accept(stamp, now, now, timeout):
            self.last_used = now
        else:
            self.dropped += 1
            if now - self.last_used > self.worst[0]:
                self.worst = now - self.last_used, self.last_used, self.stamps.problem


class StampWatch:
    """Passes messages on to other handlers. With no timeout it does nothing else."""

    def __init__(self, inner: HandlerFor, timeout: float | None,
                 topics: Container[str | None], items: str = '') -> None:
        self._items = items  # the path to a list whose items may carry the stamps
        self._inner, self._timeout, self._topics = inner, timeout, topics
        self._tallies: dict[str, _Tally] = {}

    def handler(self, connection: Connection, example: Any) -> Handler:
        """Return what takes the messages of one connection."""
        take, timeout = self._inner(connection, example), self._timeout
        if not (timeout and connection.topic in self._topics):
            return take
        if stamp_of(example, self._items) is None:
            return take
        tally = self._tallies.setdefault(connection.topic, _Tally())

        def watch(time: int, message: Any) -> None:
            tally.add(stamp_of(message, self._items) or 0.0, time / 1e9, timeout)
            take(time, message)
        return watch

    def notes(self, start: int) -> list[str]:
        """Describe the drops, in seconds from a bag time. One that outlasts the timeout warns."""
        notes = []
        for topic, tally in self._tallies.items():
            length, since, reason = tally.worst
            if tally.dropped:
                notes.append(
                    f'{"Warning: the" if length > (self._timeout or 0) else "The"} node would drop '
                    f'{tally.dropped} of the messages on {topic}, as {reason.partition(";")[0]}, '
                    f'for up to {length:.2f} s (from {max(since - start / 1e9, 0):.1f} s). This '
                    'replay uses them, as the node does with stamps:=ignore.')
        return notes
