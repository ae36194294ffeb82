"""Which points are worth a closer look? Those in or beside the corridor, thinned if many."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.scan.dimensions import STRIDE
from carfollow_ros.wiring.perception.obstacles.corridor import Corridor
from carfollow_ros.wiring.perception.scans.returns import Returns

_FEW_POINTS = 300  # more are thinned
_CELL = 0.02  # m; thinning leaves some points in each square of this size
_PER_CELL = 2  # so that they still confirm each other
_CELLS_ACROSS = 1e6  # more than any sensor's range holds, so each cell has its own number
_MOST_POINTS = 4000  # of a thinned cloud, the nearest are kept


class Candidates(NamedTuple):
    """Arrays with an entry for each point, in metres."""

    points: Any  # as x + iy from the bumper
    along: Any  # the bumper's travel until the body is there
    outside: Any  # how far outside the corridor; negative within it
    spacing: Any  # between neighbouring beams there


def candidates_of(returns: Returns, corridor: Corridor) -> Candidates:
    """Return the points that may block the corridor, or be the other leg of one that does."""
    along, outside = corridor.place(returns.points)
    # What the body has reached is alongside, or the vehicle itself.
    kept = np.flatnonzero((along >= 0.0) & (outside <= STRIDE))
    if len(kept) > _FEW_POINTS:
        kept = kept[_thinned(returns.points[kept], outside[kept] > 0.0)]
    points = returns.points[kept]
    spacing = returns.resolution * np.abs(points - returns.sensor)
    return Candidates(points, along[kept], outside[kept], spacing)


def _thinned(points: Any, is_outside: Any) -> Any:
    """Return the indices of the points to keep: the corridor's first, and the nearest first."""
    row = np.floor(points.real / _CELL) + np.where(is_outside, _CELLS_ACROSS, 0.0)
    cells = row * _CELLS_ACROSS + np.floor(points.imag / _CELL)
    order = np.argsort(cells)
    cells = cells[order]
    keep = np.ones(len(order), bool)
    keep[_PER_CELL:] = cells[_PER_CELL:] != cells[:-_PER_CELL]
    return order[keep][:_MOST_POINTS]
