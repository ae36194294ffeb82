"""How near has the sensor proved that it can see? Dust in a scan or two is no proof."""

from __future__ import annotations

from typing import Final, NamedTuple

_WITNESSES: Final = 4  # scans in a row that must bear a range out
_APART: Final = 0.09  # s between those, so that a fast laser needs as long as one of 10 Hz
_MOST_KEPT: Final = 64  # scans; enough for a laser of 200 Hz


class _Sighting(NamedTuple):
    time: float  # s
    nearest: float  # m


class LeastRange:
    """`proven` is the least range (m) that has lasted, or that a steady approach has led up to."""

    def __init__(self, widest: float) -> None:
        self.proven = widest
        self._sightings: list[_Sighting] = []  # the newest first

    def take(self, now: float, nearest: float, stated: float) -> None:
        """Take the finite range of a scan's nearest surface, and the least that it states."""
        self._sightings = [_Sighting(now, nearest), *self._sightings[:_MOST_KEPT]]
        witnesses = self._witnesses()
        if len(witnesses) == _WITNESSES:
            self.proven = min(self.proven, _borne_out(witnesses))
        self.proven = max(self.proven, stated)

    def _witnesses(self) -> list[_Sighting]:
        found = self._sightings[:1]
        for sighting in self._sightings:
            if len(found) < _WITNESSES and found[-1].time - sighting.time >= _APART:
                found.append(sighting)
        return found


def _borne_out(witnesses: list[_Sighting]) -> float:
    """Return the furthest of their ranges, each brought up to now by the slowest approach."""
    slowest = min((older.nearest - newer.nearest) / (newer.time - older.time)
                  for newer, older in zip(witnesses, witnesses[1:]))
    approach = max(slowest, 0.0)  # m/s
    now = witnesses[0].time
    return max(seen.nearest - approach * (now - seen.time) for seen in witnesses)
