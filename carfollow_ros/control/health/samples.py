"""A step's input in one form, whether it came as a range or as a list. NaN is unknown or bad."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, isnan, nan
from typing import Any, Final

from carfollow_ros.control.faults import DETECTIONS, LEAD_RANGE, Channel

MOST_RANGE: Final = 1e5  # m; beyond this a reading is bad
MOST_SPEED: Final = 200.0  # m/s, likewise
_MOST_YAW_RATE: Final = 10.0  # rad/s, likewise


class Measurement:
    """A screened `Detection`, or a range."""

    def __init__(self, x: float, y: float, vx: float, width: float, identity: Any,
                 is_range: bool) -> None:
        self.x = x
        self.y = y
        self.vx = vx
        self.width = width
        self.identity = identity
        self.is_range = is_range  # so its sensor has itself said that it is the lead

    def has_side(self) -> bool:
        """Tell whether y says anything: a range has none, unless it was placed on a curve."""
        return not self.is_range or self.y != 0.0

    def has_position(self) -> bool:
        """Tell whether both x and y are good."""
        return not (isnan(self.x) or isnan(self.y))


class Samples:
    """What has come since the last step. `None` is no new sample."""

    def __init__(self, source: Channel, speed: float | None) -> None:
        self.source = source  # the input that sees ahead
        self.speed = speed  # m/s, not yet screened
        self.objects: list[Measurement] | None = None  # those with a good position
        self.bad_objects: list[Measurement] = []  # the others
        self.too_close = False
        self.rate = nan  # m/s, of a range
        self.yaw_rate = nan  # rad/s
        self.straightened = False  # the objects are placed along our turn already
        self.path: list[tuple[float, float]] | None = None

    def has_news(self) -> bool:
        """Tell whether there is new data on the road ahead."""
        return (self.objects is not None or self.too_close or bool(self.bad_objects)
                or self.path is not None or not isnan(self.rate))


def from_range(gap: float | None, rate: float | None, speed: float | None) -> Samples:
    """Make a range a list of one, and no lead an empty list."""
    samples = Samples(LEAD_RANGE, speed)
    if rate is not None and abs(rate) < MOST_SPEED:
        samples.rate = rate
    if gap is None:
        return samples
    if 0.0 <= gap < MOST_RANGE:
        samples.objects = [Measurement(gap, 0.0, samples.rate, nan, None, True)]
    elif gap == inf:
        samples.objects = []
    elif gap == -inf:
        samples.too_close = True
    else:
        samples.bad_objects = [Measurement(nan, 0.0, nan, nan, None, True)]
    return samples


def from_list(detections: Iterable[Any] | None, speed: float | None, yaw_rate: float | None,
              path: Iterable[Any] | None) -> Samples:
    """Screen a list. One that holds nothing but bad positions is no clear road, and no list."""
    samples = Samples(DETECTIONS, speed)
    samples.yaw_rate = _number(yaw_rate, _MOST_YAW_RATE)
    if path is not None:
        samples.path = [(x, y) for x, y in map(_point, path) if not (isnan(x) or isnan(y))]
    if detections is not None:
        good = []
        for detection in detections:
            seen = _measurement(detection)
            if seen.has_position():
                good.append(seen)
            else:
                samples.bad_objects.append(seen)
        if good or not samples.bad_objects:
            samples.objects = good
    return samples


def _measurement(found: Any) -> Measurement:
    try:
        width = _number(found.width, MOST_RANGE)
        identity = found.identity
    except AttributeError:
        return Measurement(nan, nan, nan, nan, None, False)
    return Measurement(
        x=_number(found.x, MOST_RANGE),
        y=_number(found.y, MOST_RANGE),
        vx=_number(found.vx, MOST_SPEED),
        width=width if width > 0.0 else nan,  # sensors send 0 for unknown
        identity=identity if identity.__hash__ else None,
        is_range=False)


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
