"""Is a scan a later echo of a multi-echo lidar? Only the first, which is the nearest, counts."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from carfollow_ros.errors import shown

_NUMBERED = re.compile(r'(.*\D)(\d)')  # a frame such as laser_2
_SPARSE = 0.2  # of the beams; fewer have a second echo, from an edge, glass or rain
_LASTING = 2.0  # s for which a doubt must last, to be worth a warning
_REMEDY = "set the driver's echo filter to the first echo"


class EchoFilter:
    """Such a lidar sends each echo as a scan of its own, in frames that differ by a last digit."""

    def __init__(self) -> None:
        self._name = ''  # of the frames, without the digit
        self._first = 0  # the lowest digit so far
        self._first_time = 0.0  # s, of its last scan
        self._first_share = 0.0  # of that scan's beams have an echo
        self._full_time = 0.0  # s, when it last had too many for a later echo
        self._fuller_since: dict[int, float] = {}  # s, for each later one that has more than it
        self.problem = ''

    def is_later_echo(self, now: float, frame: str, message: Any) -> bool:
        """Take a scan or a cloud, and tell whether to leave it out."""
        numbered = _NUMBERED.fullmatch(frame)
        if not (numbered and hasattr(message, 'ranges')):
            self.problem = ''
            return False
        name = numbered[1]
        number = int(numbered[2])
        share = _share_of_echoes(message)
        if name != self._name or number < self._first:
            self._name = name
            self._first = number
            self._full_time = now
            self._fuller_since = {}
        if number == self._first:
            self._first_time = now
            self._first_share = share
            if number <= 1 or share > _SPARSE:
                self._full_time = now
        elif share > max(self._first_share, _SPARSE):
            self._fuller_since.setdefault(number, now)
        else:
            self._fuller_since.pop(number, None)
        self.problem = self._problem(now)
        return number != self._first

    def _problem(self, now: float) -> str:
        frame = shown(f'{self._name}{self._first}')
        if now - self._first_time > _LASTING:
            return f'scan has only later echoes, and no more in {frame}; {_REMEDY}'
        if now - self._full_time > _LASTING:
            return (f'scan in {frame} is nearly blank, as a later echo of a multi-echo lidar is; '
                    f'if it is one, {_REMEDY}')
        if any(now - since > _LASTING for since in self._fuller_since.values()):
            return (f'scan has several frames, and only {frame} is used; give each lidar its own '
                    f'topic, or {_REMEDY}')
        return ''


def _share_of_echoes(message: Any) -> float:
    ranges = np.asarray(message.ranges)
    return np.count_nonzero((ranges > 0.0) & (ranges < np.inf)) / max(len(ranges), 1)
