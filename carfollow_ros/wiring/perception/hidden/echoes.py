"""Some of a scan's echoes, and which of them lie near others."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.scan.dimensions import ROUGHNESS, SLANT, STRIDE

SOLID = 3  # neighbouring echoes; chance sometimes puts two stray ones side by side
_MOST_COMPARED = 100  # places, of which each is measured against every other
_RING = STRIDE / 2  # m; a surface has an echo in each ring of this width around a place on it
_RINGS = 6  # two people side by side end before the last


class Echoes(NamedTuple):
    """Arrays with an entry for each echo, in metres."""

    places: Any
    heights: Any  # above the sensor
    ranges: Any

    @classmethod
    def at(cls, places: Any, heights: Any) -> Echoes:
        """Return the echoes at some places and heights."""
        return cls(places, heights, np.sqrt(places.real ** 2 + places.imag ** 2 + heights ** 2))

    def only(self, chosen: Any) -> Echoes:
        """Return those that a mask or indices choose."""
        return Echoes(self.places[chosen], self.heights[chosen], self.ranges[chosen])


def are_solid(places: Any, resolution: float) -> Any:
    """Tell for each place whether it is part of a surface, with beams `resolution` rad apart."""
    return _are_in_a_row(places, resolution, SOLID)


def are_paired(places: Any, resolution: float) -> Any:
    """Tell for each place whether a neighbour confirms it."""
    return _are_in_a_row(places, resolution, 2)


def distances(places: Any, others: Any) -> Any:
    """Return the metres from each place to the nearest of the others, which are thinned if many."""
    return _distance_table(places, others).min(axis=1, initial=np.inf)


def are_on_wide_surface(places: Any, others: Any) -> Any:
    """Tell for each place whether the others go on from it, for further than two people."""
    rings = (_distance_table(places, others) / _RING).astype(int)
    return np.all([(rings == ring).any(axis=1) for ring in range(1, _RINGS)], axis=0)


def are_near(places: Any, others: Any, cell: float) -> Any:
    """Tell for each place whether another is in its square of `cell` m, or in the next one.

    Unlike `distances`, this is quick for any number of places, if they are near the sensor.
    """
    if not (len(places) and len(others)):
        return np.zeros(len(places), bool)
    both = np.concatenate((places, others)).view(float)  # x and y in turn
    middle = int(np.abs(both).max() / cell) + 2  # with a square to spare at each edge
    side = 2 * middle
    column, row = (both / cell + middle).astype(int).reshape(-1, 2).T
    squares = row * side + column
    is_taken = np.zeros(side * side, bool)
    is_taken[squares[len(places):]] = True
    for next_one in (1, side):
        before = is_taken.copy()
        is_taken[next_one:] |= before[:-next_one]
        is_taken[:-next_one] |= before[next_one:]
    return is_taken[squares[:len(places)]]


def _distance_table(places: Any, others: Any) -> Any:
    """Return a row for each place, with the metres to the others, which are thinned if many."""
    stride = 1 + len(others) // _MOST_COMPARED
    return np.abs(places[:, None] - others[::stride])


def _are_in_a_row(places: Any, resolution: float, count: int) -> Any:
    """Tell for each place whether it is one of `count` neighbours, taken by their bearings."""
    found = np.zeros(len(places), bool)
    if len(places) < count:
        return found
    order = np.argsort(np.angle(places))
    row = places[order]
    is_joined = np.abs(np.diff(row)) < ROUGHNESS + SLANT * resolution * np.abs(row[1:])
    joins = count - 1
    starts = np.flatnonzero(np.convolve(is_joined, np.ones(joins, int), 'valid') == joins)
    found[order[starts[:, None] + np.arange(count)]] = True
    return found
