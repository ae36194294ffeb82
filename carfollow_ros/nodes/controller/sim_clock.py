"""Turn /clock into steps that depend on the time alone, so that the laps of a bag agree."""

from __future__ import annotations

from typing import Any, NamedTuple

_SEEK = 2_000_000_000  # ns; a longer leap forwards is a seek, not a slow clock
_END_OF_TIME = 2 ** 31 * 10 ** 9  # ns; a stamp's seconds have 32 bits and a sign


def time_of(message: Any) -> int | None:
    """Return a Clock message's time in ns; `None` if no ROS clock or stamp can hold it."""
    nanoseconds: int = message.clock.sec * 10 ** 9 + message.clock.nanosec
    return nanoseconds if 0 <= nanoseconds < _END_OF_TIME else None


class Advance(NamedTuple):
    """What a new time means."""

    jumped: bool
    step_due: bool


class SimClock:
    """One step in each slot. Slots are centred on multiples of the period, so jitter skips none."""

    def __init__(self, rate: float) -> None:
        self._period = round(1e9 / rate)
        self.nanoseconds: int | None = None  # until the first time has come

    def advance(self, nanoseconds: int) -> Advance:
        """Take the next time."""
        before = self.nanoseconds
        self.nanoseconds = nanoseconds
        if before is None or not 0 <= nanoseconds - before <= _SEEK:
            return Advance(jumped=True, step_due=True)
        return Advance(jumped=False, step_due=self._slot(nanoseconds) > self._slot(before))

    def _slot(self, nanoseconds: int) -> int:
        return (nanoseconds + self._period // 2) // self._period
