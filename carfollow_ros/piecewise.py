"""Functions given as points that are joined by straight lines."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable, Sequence
from math import inf

Points = Sequence[tuple[float, float]]
ZERO: Points = ((0.0, 0.0),)


def interpolator(table: Points) -> Callable[[float], float]:
    """Join points with straight lines, and hold the end values outside them."""
    xs, ys = [x for x, _ in table], [y for _, y in table]

    def value(x: float) -> float:
        right = bisect_right(xs, x)
        if right in (0, len(xs)):
            return ys[0] if right == 0 else ys[-1]
        share = (x - xs[right - 1]) / (xs[right] - xs[right - 1])
        return ys[right - 1] + share * (ys[right] - ys[right - 1])
    return value


def nonzero_spans(table: Points) -> list[tuple[float, float]]:
    """Return the stretches from x = 0 on in which the function is not flat at zero."""
    held = [(0.0, table[0][1]), *table, (inf, table[-1][1])]
    spans: list[tuple[float, float]] = []
    for (start, before), (end, after) in zip(held, held[1:]):
        if before or after:
            spans.append((spans.pop()[0] if spans and spans[-1][1] == start else start, end))
    return spans
