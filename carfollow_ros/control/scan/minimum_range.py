"""Estimate a lidar's true minimum range from its returns, ignoring dust in a scan or two."""

from __future__ import annotations

from typing import Final, NamedTuple

_CONFIRMATIONS: Final = 4  # scans in a row that must confirm a range
_APART: Final = 0.09  # s between those, so that a fast laser needs as long as one of 10 Hz
_MOST_KEPT: Final = 64  # scans; enough for a laser of 200 Hz


class _Sample(NamedTuple):
    time: float  # s
    nearest: float  # m


class MinimumRange:
    """`proven` is the shortest range (m) that has lasted, or that a steady approach has reached."""

    def __init__(self, widest: float) -> None:
        self.proven = widest
        self._history: list[_Sample] = []  # the newest first

    def take(self, now: float, nearest: float, stated: float) -> None:
        """Take the finite range of a scan's nearest surface, and its `range_min`."""
        self._history = [_Sample(now, nearest), *self._history[:_MOST_KEPT]]
        samples = self._spaced_samples()
        if len(samples) == _CONFIRMATIONS:
            self.proven = min(self.proven, _confirmed_range(samples))
        self.proven = max(self.proven, stated)

    def _spaced_samples(self) -> list[_Sample]:
        found = self._history[:1]
        for sample in self._history:
            if len(found) < _CONFIRMATIONS and found[-1].time - sample.time >= _APART:
                found.append(sample)
        return found


def _confirmed_range(samples: list[_Sample]) -> float:
    """Return the furthest of their ranges, each brought up to now by the slowest approach."""
    slowest = min((older.nearest - newer.nearest) / (newer.time - older.time)
                  for newer, older in zip(samples, samples[1:]))
    approach = max(slowest, 0.0)  # m/s
    now = samples[0].time
    return max(seen.nearest - approach * (now - seen.time) for seen in samples)
