"""Tell which messages of a bag the node would drop for their stamps. A replay uses them all."""

from __future__ import annotations

from typing import Any

from carfollow_ros.wiring.inputs.stamps import Stamps, stamp_of


class StampWatch:
    """What the node's check makes of one topic. `items` is a list that may carry the stamps."""

    def __init__(self, topic: str, timeout: float, items: str = '') -> None:
        self._topic, self._timeout, self._items = topic, timeout, items
        self._stamps, self._dropped, self._last_used = Stamps(), 0, 0.0
        self._worst = -1.0, 0.0, ''  # a stretch's length and start in s, and its reason

    def add(self, now: float, message: Any) -> None:
        """Check a message that came at a bag time in seconds."""
        stamp = stamp_of(message, self._items)
        if stamp is None or self._stamps.accept(stamp, now, now, self._timeout):
            self._last_used = now
        else:
            self._dropped += 1
            if now - self._last_used > self._worst[0]:
                self._worst = now - self._last_used, self._last_used, self._stamps.problem

    def notes(self, start: float) -> list[str]:
        """Describe the drops, in seconds from a bag time. One that outlasts the timeout warns."""
        length, since, reason = self._worst
        return [f'{"Warning: the" if length > self._timeout else "The"} node would drop '
                f'{self._dropped} of the messages on {self._topic}, as {reason.partition(";")[0]}, '
                f'for up to {length:.2f} s (from {max(since - start, 0):.1f} s). This replay uses '
                'them, as the node does with stamps:=ignore.'] if self._dropped else []
