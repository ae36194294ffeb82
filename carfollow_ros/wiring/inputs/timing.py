"""When to step: on simulated time, or as soon as a set of measurements is complete."""

from __future__ import annotations

from math import inf

_SEEK = 2_000_000_000  # ns; a longer leap forwards is a seek, not a slow clock


class SimClock:
    """Turns /clock into steps that depend on the time alone, so that laps of a bag agree."""

    def __init__(self, rate: float) -> None:
        self._period = round(1e9 / rate)
        self.nanoseconds: int | None = None

    def advance(self, nanoseconds: int) -> tuple[bool, bool]:
        """Return whether time has jumped, and whether a step is due."""
        before, self.nanoseconds = self.nanoseconds, nanoseconds
        if before is None or not 0 <= nanoseconds - before <= _SEEK:
            return True, True
        # The slots are centred on multiples of the period, so jitter around those skips none.
        half = self._period // 2
        return False, (nanoseconds + half) // self._period > (before + half) // self._period


class Arrivals:
    """When each input last came, how often, and which are new. Times are monotonic seconds."""

    def __init__(self, lead: int = 0) -> None:
        self.lead = lead  # the place of the range, or of the list; two more follow either
        self.last, self.counts = [-inf] * (lead + 3), [0] * (lead + 3)
        self._fresh = [False] * (lead + 3)

    def note(self, index: int, now: float) -> None:
        """Take one sample's arrival."""
        if index == self.lead:
            # What came nearer to the previous range than to this one belongs to that one.
            middle = (self.last[index] + now) / 2 if self.counts[index] else now
            self._fresh = [fresh and last > middle for fresh, last in zip(self._fresh, self.last)]
        self.last[index], self._fresh[index] = now, True
        self.counts[index] += 1

    def take_complete(self, now: float, timeout: float) -> bool:
        """Tell, once for each set, that all inputs are new. A silent range rate is not awaited."""
        fresh = self._fresh
        if fresh[self.lead] and fresh[2] and (fresh[1] or now - self.last[1] > timeout):
            self._fresh = [False] * len(fresh)
            return True
        return False
