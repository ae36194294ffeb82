"""Is an isolated return a pole? A pole keeps its line and comes nearer, unlike rain or dirt."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.scan.dimensions import LEG, ROUGHNESS

_FEWEST_HITS: Final = 4  # scans; chance seldom lines up this many stray returns
_LEAST_APPROACH: Final = 2.0 * ROUGHNESS  # m; more than noise moves dirt on the lens
_MOST_KEPT: Final = 16  # isolated returns from one scan to the next, so that rain stays cheap
_MOST_FOLLOWED: Final = 2 * _MOST_KEPT  # those, and a scan's new ones


class _IsolatedReturn:
    """A return with no neighbour, followed from scan to scan."""

    def __init__(self, now: float, along: float, side: float) -> None:
        self.first_along = along  # m along the corridor
        self.along = along
        self.side = side  # m to the left
        self.time = now
        self.hits = 1

    def leads_to(self, p: Parameters, now: float, along: float, side: float) -> bool:
        """Tell whether a return of a later scan can be this one, if it stands still."""
        nearer = self.along - along
        most_driven = p.set_speed * (now - self.time)
        return (self.time < now and -ROUGHNESS < nearer < most_driven + ROUGHNESS
                and abs(side - self.side) < LEG)


class PoleWatch:
    """Follows the isolated returns in the corridor."""

    def __init__(self) -> None:
        self._followed: list[_IsolatedReturn] = []

    def advance(self, p: Parameters, now: float) -> None:
        """Begin a scan. A pole may slip between the beams, so it is kept for `input_timeout`."""
        self._followed = [lone for lone in self._followed[-_MOST_KEPT:]
                          if 0.0 <= now - lone.time < p.input_timeout]

    def is_pole(self, p: Parameters, now: float, along: float, side: float) -> bool:
        """Take an isolated return, in metres along the corridor and to the left."""
        for lone in self._followed:
            if lone.leads_to(p, now, along, side):
                lone.along = along
                lone.side = side
                lone.time = now
                lone.hits += 1
                return lone.hits >= _FEWEST_HITS and lone.first_along - along > _LEAST_APPROACH
        if len(self._followed) < _MOST_FOLLOWED:
            self._followed.append(_IsolatedReturn(now, along, side))
        return False
