"""Tell from its header stamps when an input is stale, although its messages keep coming."""

from __future__ import annotations

from math import inf, nan
from typing import Any

_DRIFT = 1e-3  # s/s by which two clocks may part; ten times a poor crystal's
_SYNCHRONISED = 1.0  # s; a larger steady offset is another clock, not an age
_WEIGHT = 0.1  # of one message in the mean age


def stamp_of(message: Any) -> float | None:
    """Return a message's `header.stamp` or `stamp` in seconds; `None` if its type has neither."""
    stamp = getattr(getattr(message, 'header', message), 'stamp', None)
    if stamp is None or not hasattr(stamp, 'nanosec'):
        return None
    return float(stamp.sec + stamp.nanosec * 1e-9)


class Stamps:
    """Watches one topic. The sender's clock need not be ours: only a growing offset counts."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        """Forget the offset, as after a jump in time."""
        self.problem = ''  # why the last message was not used
        self.age = nan  # s, of the last message; on another clock, beyond the least seen
        self.latency = nan  # s, the mean age of those used; NaN unless the clocks agree
        self._stamp = self._arrival = -inf
        self._least = inf  # s, the least offset of late
        self._synchronised = False

    def accept(self, stamp: float, now: float, steady: float, timeout: float) -> bool:
        """Tell whether to use a message. `now` is ROS time; `steady` is a time that never steps."""
        if not stamp:  # the driver does not stamp
            self.reset()
            return True
        silence, self._arrival = steady - self._arrival, steady
        offset, allowed = steady - stamp, timeout / 2
        # No delay turns stamps back, so that clock was set. And a paused bag's clock stood still.
        if stamp < self._stamp - allowed or (silence > timeout and stamp > self._stamp
                                             and not self._synchronised):
            self._stamp, self._least = -inf, inf
        self._least = min(self._least + _DRIFT * min(silence, 1 / _DRIFT), offset)
        excess = offset - self._least
        self._synchronised = -allowed < now - stamp - excess < _SYNCHRONISED
        self.age = now - stamp if self._synchronised else excess
        if stamp <= self._stamp:
            self.problem = 'its stamps have stopped'
            return False
        self._stamp = stamp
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
