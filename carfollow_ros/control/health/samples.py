"""A step's input in one form, whether it came as a range or as a list. NaN is unknown or bad."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, isnan, nan
from typing import Any, Final

MOST_RANGE: Final = 1e5  # m; beyond this a reading is bad
MOST_SPEED: Final = 200.0  # m/s, likewise
_MOST_YAW_RATE: Final = 10.0  # rad/s, likewise


class Sighting:
    """A screened `Detection`. The sensor of a `ranged` one has itself said that it is the lead."""

    def __init__(self, x: float, y: float, vx: float, width: float, identity: Any,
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
        self.rate = self.yaw_rate = nan  # m/s, of a range; rad/s
        self.straightened = False  # the objects are placed along our turn already
        self.path: list[tuple[float, float]] | None = None


def from_range(gap: float | None, rate: float | None, speed: float | None) -> Samples:
    """Make a range a list of one, and no lead an empty list."""
    samples = Samples('lead_range', speed)
    samples.rate = rate if rate is not None and abs(rate) < MOST_SPEED else nan
    if gap is None or gap == -inf:
        samples.too_close = gap is not None
    elif 0.0 <= gap < MOST_RANGE:
        samples.sightings = [Sighting(gap, 0.0, samples.rate, nan, None, True)]
    elif gap == inf:
        samples.sightings = []
    else:
        samples.unplaced = [Sighting(nan, 0.0, nan, nan, None, True)]
    return samples


def from_list(detections: Iterable[Any] | None, speed: float | None, yaw_rate: float | None,
              path: Iterable[Any] | None) -> Samples:
    """Screen a list. One that holds nothing but bad positions is no clear road, and no list."""
    samples = Samples('detections', speed)
    samples.yaw_rate = _number(yaw_rate, _MOST_YAW_RATE)
    if path is not None:
        samples.path = [(x, y) for x, y in map(_point, path) if not isnan(x + y)]
    if detections is not None:
        found = [_sighting(detection) for detection in detections]
        samples.unplaced = [seen for seen in found if isnan(seen.x + seen.y)]
        if len(samples.unplaced) < len(found) or not found:
            samples.sightings = [seen for seen in found if not isnan(seen.x + seen.y)]
    return samples


def _sighting(found: Any) -> Sighting:
    try:
        width, identity = _number(found.width, MOST_RANGE), found.identity
    except AttributeError:
        return Sighting(nan, nan, nan, nan, None, False)
    return Sighting(_number(found.x, MOST_RANGE), _number(found.y, MOST_RANGE),
                    _number(found.vx, MOST_SPEED), width if width > 0.0 else nan,  # 0 is unknown
                    identity if identity.__hash__ else None, False)


def _point(point: Any) -> tuple[float, float]:
    try:
        return _number(point[0], MOST_RANGE), _number(point[1], MOST_RANGE)
    except (IndexError, KeyError, TypeError):
        return nan, nan


def _number(value: Any, bound: float) -> float:
    try:
        number = nan if value is None else float(value)
    except (TypeError, ValueError, OverflowError):
        return nan
    return number if abs(number) < bound else nan
