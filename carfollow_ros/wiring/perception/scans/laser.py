"""From a LaserScan to points, and a count of its kinds of beam."""

from __future__ import annotations

from math import cos, inf, isfinite, nan
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.scan.tallies import NEAR, LaserTally, Sector
from carfollow_ros.wiring.inputs.mapping import ERROR_CODES
from carfollow_ros.wiring.perception.frames.poses import Matrix
from carfollow_ros.wiring.perception.scans.returns import FARTHEST, Returns, place_of
from carfollow_ros.wiring.perception.unusable import UnusableMessage

_AHEAD = 0.5  # the cosine of 60°, within which a beam looks ahead
_MOST_ASIDE = 1.0  # rad by which the nearest beam may miss straight ahead, however few there are
_AT_LIMIT = 0.999  # of range_max, which some lasers send for no echo


class _Fan(NamedTuple):
    """A scan's beams, in the car's axes."""

    directions: Any  # as x + iy
    ahead: Any  # the indices of those that look ahead
    looks_straight_ahead: bool  # to within one beam


class LaserReader:
    """Keeps the beams' directions for as long as their angles and the sensor's pose stay."""

    def __init__(self) -> None:
        self._geometry: tuple[float, ...] = ()
        self._fan: _Fan | None = None

    def read(self, message: Any, pose: Matrix) -> Returns:
        """Read a scan from a sensor at a pose. A malformed one raises `UnusableMessage`."""
        ranges = np.array(message.ranges, dtype=float)
        fan = self._fan_of(message, len(ranges), pose)
        least, most = _limits(message)
        is_error_code = (ranges > 0.0) & (ranges < ERROR_CODES)
        ranges[is_error_code] = nan
        is_echo = (ranges > 0.0) & (ranges >= least) & (ranges < most)
        is_near = is_echo & (ranges < NEAR * most)
        ahead = ranges[fan.ahead]
        tally = LaserTally(
            ahead=_sector(is_echo[fan.ahead], is_near[fan.ahead]),
            all_round=_sector(is_echo, is_near),
            blank_ahead=_count((ahead == 0.0) | np.isnan(ahead)),
            error_codes_ahead=_count(is_error_code[fan.ahead]),
            too_close_ahead=_count((ahead == -inf) | ((ahead > 0.0) & (ahead < least))),
            range_min=float(message.range_min))
        sensor = place_of(pose)
        points = sensor + ranges[is_echo] * fan.directions[is_echo]
        resolution = abs(float(message.angle_increment))
        reach = float(message.range_max) if message.range_max > 0.0 else inf
        return Returns(points, np.zeros(len(points)), sensor, resolution, tally, float(least),
                       reach)

    def _fan_of(self, message: Any, count: int, pose: Matrix) -> _Fan:
        first = float(message.angle_min)
        step = float(message.angle_increment)
        if count < 2 or not step or not isfinite(first + step):
            raise UnusableMessage('it has under two beams, or no angle_min and angle_increment; '
                                  'mend the driver, or read a single beam as lead_range')
        rotation = pose[:2, :2]
        geometry = (first, step, count, *rotation.flat)
        if self._fan is None or geometry != self._geometry:
            self._geometry = geometry
            self._fan = _spread(first, step, count, rotation)
        if not self._fan.looks_straight_ahead:
            raise UnusableMessage(
                "no beam points straight ahead; check mount.yaw, or the sensor's TF")
        return self._fan


def _spread(first: float, step: float, count: int, rotation: Any) -> _Fan:
    angles = first + step * np.arange(count)
    x, y = rotation @ (np.cos(angles), np.sin(angles))
    directions = x + 1j * y
    ahead = np.flatnonzero(x > _AHEAD)
    is_straight = np.cos(np.angle(directions[ahead])) >= cos(min(abs(step), _MOST_ASIDE))
    return _Fan(directions, ahead, bool(is_straight.any()))


def _limits(message: Any) -> tuple[float, float]:
    """Return the minimum and maximum range of an echo. A driver may leave either unset."""
    least = message.range_min if message.range_min > 0.0 else 0.0
    most = min(_AT_LIMIT * message.range_max, FARTHEST) if message.range_max > 0.0 else FARTHEST
    if least >= most:
        raise UnusableMessage('its range_min is not below its range_max; mend the driver')
    return least, most


def _sector(is_echo: Any, is_near: Any) -> Sector:
    return Sector(beams=len(is_echo), echoes=_count(is_echo), near_echoes=_count(is_near))


def _count(flags: Any) -> int:
    """Return a plain int: the compiled stages take none of numpy's."""
    return int(np.count_nonzero(flags))
