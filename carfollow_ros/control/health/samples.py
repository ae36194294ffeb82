"""A step's input in one form, whether it came as a range or as a list. NaN is unknown or bad."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, isinf, isnan, nan
from typing import Any, Final

MOST_RANGE: Final = 1e5  # m; beyond this a reading is bad
MOST_SPEED: Final = 200.0  # m/s, likewise
_MOST_YAW_RATE: Final = 10.0  # rad/s, likewise


class Sighting:
    """A screened `Detection`. A `ranged` one is a range: its sensor has said that it is the lead."""

    def __init__(self, x: float, y: float, vx: float, width: float, identity: object,
                 ranged: bool) -> None:
        self.x, self.y, self.vx, self.width = x, y, vx, width
        self.identity, self.ranged = identity, ranged


class Samples:
    """What has come since the last step. `None` is no new sample."""

    def __init__(self, source: str, speed: float | None) -> None:
        self.source = source  # the name of the input that sees ahead
        self.speed = speed  # m/s, not yet screened
        self.sightings: list[Sighting] | None = None  # those with a good position
        self.unplaced: list[Sighting] = []  # the others
        self.too_close = False
        self.lone_rate = nan  # m/s, a range rate that came without its range
        self.yaw_rate = nan  # rad/s
        self.path: list[tuple[float, float]] | None = None


def from_range(gap: float | None, rate: float | None, speed: float | None) -> Samples:
    """Make a range a list of one, and no lead an empty list."""
    samples = Samples('lead_range', speed)
    vx = rate if rate is not None and abs(rate) < MOST_SPEED else nan
    if gap is None:
        samples.lone_rate = vx
    elif 0.0 <= gap < MOST_RANGE:
        samples.sightings = [Sighting(gap, 0.0, vx, nan, None, True)]
    elif gap == inf:
        samples.sightings = []
    elif isinf(gap):
        samples.too_close = True
    else:
        samples.unplaced = [Sighting(nan, 0.0, vx, nan, None, True)]
    return samples


def from_list(detections: Iterable[Any] | None, speed: float | None, yaw_rate: float | None,
              path: Iterable[Any] | None) -> Samples:
    """Screen a list. One that holds nothing but bad positions is no clear road, and no list."""
    samples = Samples('detections', speed)
    samples.yaw_rate = _number(yaw_rate, -_MOST_YAW_RATE, _MOST_YAW_RATE)
    if path is not None:
        samples.path = [(x, y) for x, y in map(_point, path) if not isnan(x + y)]
    if detections is not None:
        found = [_sighting(detection) for detection in detections]
        placed = [seen for seen in found if not isnan(seen.x + seen.y)]
        samples.unplaced = [seen for seen in found if isnan(seen.x + seen.y)]
        if placed or not found:
            samples.sightings = placed
    return samples


def _sighting(detection: Any) -> Sighting:
    try:
        x, y, vx, width = detection.x, detection.y, detection.vx, detection.width
    except AttributeError:
        return Sighting(nan, nan, nan, nan, None, False)
    # Drivers send 0 for an unknown width.
    return Sighting(_number(x, -MOST_RANGE, MOST_RANGE), _number(y, -MOST_RANGE, MOST_RANGE),
                    _number(vx, -MOST_SPEED, MOST_SPEED), _number(width, 0.0, MOST_RANGE),
                    _hashable(detection.identity), False)


def _point(point: Any) -> tuple[float, float]:
    try:
        x, y = point[0], point[1]
    except (IndexError, KeyError, TypeError):
        return nan, nan
    return _number(x, -MOST_RANGE, MOST_RANGE), _number(y, -MOST_RANGE, MOST_RANGE)


def _number(value: Any, low: float, high: float) -> float:
    """Return a number strictly within its bounds, or NaN."""
    try:
        number = nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return nan
    return number if low < number < high else nan


def _hashable(identity: object) -> object:
    """Return an identity that can be compared, or `None`."""
    try:
        hash(identity)
    except TypeError:
        return None
    return identity
