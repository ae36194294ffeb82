"""What a sensor says of one object, and the screening of a list of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import isfinite, nan
from typing import Any, Final, NamedTuple

from carfollow_ros.control.road.radar_health import MOST_RANGE
from carfollow_ros.control.road.speed_health import MOST_SPEED


class Detection(NamedTuple):
    """One object, in the car's axes: from the middle of the front bumper, x ahead and y left."""

    x: float  # m, to the near face; negative alongside
    y: float  # m, of the middle of that face
    vx: float | None = None  # m/s along the car's heading, less the car's own speed
    width: float | None = None  # m
    identity: Hashable | None = None


class Sighting:
    """A screened detection. NaN is unknown. `along`, `side` and `cosine` place it on the path."""

    __slots__ = ('x', 'y', 'vx', 'width', 'identity', 'along', 'side', 'cosine')

    def __init__(self, x: float, y: float, vx: float, width: float, identity: object) -> None:
        self.x, self.y, self.vx, self.width, self.identity = x, y, vx, width, identity
        self.along, self.side, self.cosine = x, y, 1.0


_WIDEST: Final = 1e3  # m


def screen(detections: Iterable[Any]) -> tuple[list[Sighting], int]:
    """Return the usable detections, and the number of bad ones.

    Only a bad position makes a detection bad: dropping a car for its speed would hide it.
    """
    good, bad = [], 0
    for detection in detections:
        try:
            x, y = float(detection.x), float(detection.y)
        except (AttributeError, TypeError, ValueError, OverflowError):
            x = y = nan
        if -MOST_RANGE < x < MOST_RANGE and -MOST_RANGE < y < MOST_RANGE:
            good.append(Sighting(x, y, _optional(detection.vx, -MOST_SPEED, MOST_SPEED),
                                 _optional(detection.width, 0.0, _WIDEST), detection.identity))
        else:
            bad += 1
    return good, bad


def _optional(value: Any, low: float, high: float) -> float:
    """Return a number strictly within its bounds, or NaN. Drivers send 0 for an unknown width."""
    try:
        number = nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return nan
    return number if low < number < high else nan


def screen_path(points: Iterable[Any]) -> list[tuple[float, float]]:
    """Return the finite (x, y) points of a path."""
    good = []
    for point in points:
        try:
            x, y = float(point[0]), float(point[1])
        except (IndexError, KeyError, TypeError, ValueError, OverflowError):
            continue
        if isfinite(x * x + y * y):
            good.append((x, y))
    return good
