"""Tell from its stamps when an input is stale."""

from __future__ import annotations

from collections import deque
from math import inf
from typing import Any

from carfollow_ros.wiring.inputs.fields import getter

_DRIFT = 1e-3  # s/s by which two clocks may part; ten times a poor crystal's
_SYNCHRONISED = 1.0  # s; a larger steady offset is another clock, not an age
_REMEMBERED = 16  # stamps, as a stuck driver may send its last few over and over
_WEIGHT = 0.1  # of one message in the mean age
_ALLOWED = 0.5  # of `input_timeout`, by which a message may be later than the fastest recent one
_BURST = 0.02  # s within which a multi-echo lidar sends the scans that share a stamp
_MOST_ECHOES = 5  # of one pulse, so of scans with one stamp
STOPPED = 'its stamps have stopped'
BEHIND = 'its stamps fall behind'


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
        self.age: float | None = None  # s, of the last one; on another clock, beyond the least seen
        self.latency: float | None = None  # s, the mean age of those used, if the clocks agree
        self._recent: deque[float] = deque(maxlen=_REMEMBERED)
        self._arrival = -inf  # s, of the last message
        self._shared = 0  # messages with the last new stamp, if it was used
        self._advance = 0.0  # s by which the last new stamp went on
        self._offset = inf  # s from the last stamp to its arrival
        self._least_offset = inf  # s, recently
        self._synchronised = False
        self._went_back = False  # into stamps that it has had before

    def accept(self, stamp: float, now: float, steady: float, timeout: float) -> bool:
        """Tell whether to use a message. `now` is ROS time; `steady` is a time that never steps."""
        if not stamp:  # the driver does not stamp
            self.reset()
            return True
        if self._is_of_last_burst(stamp, steady):
            self._shared += 1
            return True
        self._shared = 0
        allowed = _ALLOWED * timeout
        silence = steady - self._arrival
        self._arrival = steady
        advance = stamp - self._recent[-1] if self._recent else inf
        repeated = stamp in self._recent and advance > -allowed
        # No delay turns stamps back, or shortens their stride: that clock was set. One that is
        # set back by whole periods first repeats itself.
        least_advance = max(min(self._advance, silence) - allowed, 0.0)
        was_set = self._went_back or advance < least_advance
        was_paused = silence > timeout and not self._synchronised  # as the clock of a bag
        self._went_back = repeated and (self._went_back or advance < 0.0)
        if not repeated and (was_set or was_paused):
            self._offset = inf
            self._least_offset = inf
            self._recent.clear()
        lateness = self._lateness(steady - stamp, silence)
        self._synchronised = -allowed < now - stamp - lateness < _SYNCHRONISED
        self.age = now - stamp if self._synchronised else lateness
        if repeated:
            self.problem = STOPPED
            return False
        self._advance = advance
        self._recent.append(stamp)
        if lateness > allowed:
            self.problem = BEHIND
            return False
        self.problem = ''
        self._shared = 1
        self._note_age(max(self.age, 0.0))
        return True

    def _is_of_last_burst(self, stamp: float, steady: float) -> bool:
        """Tell whether a message is one more part of the measurement that was just used."""
        return (0 < self._shared < _MOST_ECHOES and stamp == self._recent[-1]
                and steady - self._arrival < _BURST)

    def _lateness(self, offset: float, silence: float) -> float:
        """Return by how many seconds a message is later than the fastest recent one."""
        drift = _DRIFT * min(silence, 1 / _DRIFT)
        # It takes two to lower the least offset, so that one stamp from the future does no harm.
        self._least_offset = min(self._least_offset + drift, max(offset, self._offset))
        self._offset = offset
        return max(offset - self._least_offset, 0.0)

    def _note_age(self, age: float) -> None:
        if not self._synchronised:
            self.latency = None
        elif self.latency is None:
            self.latency = age
        else:
            self.latency += _WEIGHT * (age - self.latency)
