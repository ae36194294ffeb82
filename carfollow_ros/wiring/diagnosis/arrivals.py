"""When each input last came and how often, on a clock that never goes back."""

from __future__ import annotations

from math import inf

from carfollow_ros import signals
from carfollow_ros.wiring.feeds import Feed

_SPEED = signals.EGO_SPEED.name
_RATE = signals.LEAD_RANGE_RATE.name


class Arrivals:
    """`sensor` is the name of the input that the lead comes from."""

    def __init__(self, sensor: str) -> None:
        self.sensor = sensor
        self.counts: dict[str, int] = {}
        self._last: dict[str, float] = {}
        self._new: set[str] = set()  # since the last complete set

    def age(self, name: str, now: float) -> float:
        """Return the seconds since an input came, which are infinite if it never has."""
        return now - self._last.get(name, -inf)

    def take(self, feed: Feed, now: float) -> bool:
        """Take a message's arrival, and tell whether it has brought a measurement."""
        if not feed.measurements or feed.is_stale:
            return False
        for name in feed.measurements:
            self.note(name, now)
        return True

    def note(self, name: str, now: float) -> None:
        """Take one sample's arrival."""
        if name == self.sensor and self._new:
            # What came nearer to the previous range than to this one belongs to that one.
            middle = (self._last.get(name, now) + now) / 2
            self._new = {other for other in self._new if self._last[other] > middle}
        self._last[name] = now
        self._new.add(name)
        self.counts[name] = self.counts.get(name, 0) + 1

    def take_complete(self, now: float, timeout: float) -> bool:
        """Tell, once for each set, that all inputs are new. A silent range rate is not awaited."""
        if self.sensor not in self._new or _SPEED not in self._new:
            return False
        if _RATE not in self._new and self.age(_RATE, now) <= timeout:
            return False
        self._new.clear()
        return True
