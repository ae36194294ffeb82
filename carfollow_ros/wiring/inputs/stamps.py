"""The times of the inputs: when a set of them is complete, and when stamps show one stale."""

from __future__ import annotations

from collections import deque
from math import inf, nan
from typing import Any

from carfollow_ros.wiring.inputs.mapping import getter

_DRIFT = 1e-3  # s/s by which two clocks may part; ten times a poor crystal's
_SYNCHRONISED = 1.0  # s; a larger steady offset is another clock, not an age
_REMEMBERED = 16  # stamps, as a stuck driver may send its last few over and over
_WEIGHT = 0.1  # of one message in the mean age
_SEEK = 2_000_000_000  # ns; a longer leap forwards is a seek, not a slow clock


def stamp_of(message: Any, items: str = '') -> float | None:
    """Return a message's `header.stamp` or `stamp` in seconds; `None` if its type has neither.

    Failing those, a list at the path `items` has the stamp of its newest item.
    """
    stamp = getattr(getattr(message, 'header', message), 'stamp', None)
    if stamp is not None and hasattr(stamp, 'nanosec'):
        return float(stamp.sec + stamp.nanosec * 1e-9)
    if not items:
        return None
    return max((stamp_of(item) or 0.0 for item in getter(items, ())(message)), default=0.0)


class Stamps:
    """Watches one topic. The sender's clock need not be ours: only a growing offset counts."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget the offset, as after a jump in time."""
        self.problem = ''  # why the last message was not used
        self.age = nan  # s, of the last message; on another clock, beyond the least seen
        self.latency = nan  # s, the mean age of those used; NaN unless the clocks agree
        self._recent: deque[float] = deque(maxlen=_REMEMBERED)
        self._arrival, self._advance = -inf, 0.0  # s; by how much the last stamp went on
        self._least = self._offset = inf  # s, the least offset of late, and the last one
        self._synchronised = self._went_back = False

    def accept(self, stamp: float, now: float, steady: float, timeout: float) -> bool:
        """Tell whether to use a message. `now` is ROS time; `steady` is a time that never steps."""
        if not stamp:  # the driver does not stamp
            self.reset()
            return True
        silence, self._arrival = steady - self._arrival, steady
        offset, allowed, recent = steady - stamp, timeout / 2, self._recent
        advance = stamp - recent[-1] if recent else inf
        repeated = stamp in recent and advance > -allowed
        # No delay turns stamps back, or shortens their stride: that clock was set. And the clock
        # of a paused bag stood still. One that is set back by whole periods first repeats itself.
        was_set = self._went_back or advance < max(min(self._advance, silence) - allowed, 0.0)
        self._went_back = repeated and (self._went_back or advance < 0.0)
        if not repeated and (was_set or (silence > timeout and not self._synchronised)):
            self._least = self._offset = inf
            recent.clear()
        # It takes two to lower the least offset, so that one stamp from the future does no harm.
        self._least = min(self._least + _DRIFT * min(silence, 1 / _DRIFT),
                          max(offset, self._offset))
        excess, self._offset = max(offset - self._least, 0.0), offset
        self._synchronised = -allowed < now - stamp - excess < _SYNCHRONISED
        self.age = now - stamp if self._synchronised else excess
        if repeated:
            self.problem = 'its stamps have stopped'
            return False
        self._advance = advance
        recent.append(stamp)
        if excess > allowed:
            self.problem = 'its stamps fall behind; if its clock is simulated, set use_sim_time'
            return False
        self.problem = ''
        if not self._synchronised:
            self.latency = nan
        elif self.latency >= 0:
            self.latency += _WEIGHT * (max(self.age, 0.0) - self.latency)
        else:
            self.latency = max(self.age, 0.0)
        return True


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
