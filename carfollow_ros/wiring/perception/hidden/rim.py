"""How near can the sensor see, and what changes at the rim of its blind zone?"""

from __future__ import annotations

from typing import Any

import numpy as np

from carfollow_ros.control.scan.dimensions import BRISK_WALK, ROUGHNESS, STRIDE
from carfollow_ros.wiring.perception.hidden.echoes import (
    Echoes,
    are_near,
    are_paired,
    are_solid,
    distances,
)
from carfollow_ros.wiring.perception.obstacles.scan_history import ScanHistory
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.returns import Returns

_WIDEST = 2.0  # m; no lidar's blind zone is taken to be wider, unless `range_min` says so
_CELL = 0.04  # m; an echo more than one or two of these from all earlier ones is new
_LONGEST_STEP = 0.5  # m that a walker is allowed between two scans, however late the second is
_WATCHED = 2.5 * STRIDE  # m beyond the rim; what leaves it stays within this for some scans
_MOST_DRIVEN = 0.25  # m between compared scans; odometry that is 10 % off then errs by under a cell
_NO_ECHOES = Echoes.at(np.empty(0, complex), np.empty(0))


class Rim:
    """A driver may drop near echoes and not say so. So the blind zone ends at the nearest so far.

    `take` brings the attributes up to date. Those of earlier scans are as they would lie now.
    """

    def __init__(self) -> None:
        self.radius = _WIDEST  # m
        self.period = 0.0  # s since the last scan
        self.all = _NO_ECHOES
        self.near = _NO_ECHOES  # those around the rim
        self.before = _NO_ECHOES  # the same of the last scan
        self._history = ScanHistory()
        self._obstacles: list[complex] = []  # the last that were given, if around the rim
        self._lasting: list[complex] = []  # those of them that had been given before
        self._time = 0.0
        self._sensor = 0j  # from the axle
        self._resolution = 0.0  # rad between neighbouring beams

    @property
    def step(self) -> float:
        """The metres that a walker may have gone since the last scan."""
        return min(ROUGHNESS + BRISK_WALK * self.period, _LONGEST_STEP)

    def take(self, now: float, returns: Returns, motion: Motion, front: float) -> None:
        """Take a scan. The bumper is `front` metres ahead of the axle."""
        self.period = max(now - self._time, 0.0)
        self._time = now
        self._sensor = returns.sensor + front
        self._resolution = returns.resolution
        self.radius = max(self.radius, returns.range_min)
        last = self.near
        self.all = Echoes.at(returns.points - returns.sensor, returns.heights)
        self.near = self.all.only(self.all.ranges < self.radius + _WATCHED)
        self._history.take(now, returns.points + front, motion)
        self.before = Echoes.at(self.carried(last.places), last.heights)
        if (self.near.ranges < self.radius).any():
            self._narrow(self.are_solid(self.near.places))

    def take_obstacles(self, places: list[complex]) -> None:
        """Take this scan's. One that lasts is real, even a pole with a single echo."""
        last = self._obstacles
        self._obstacles = [place for place in places if abs(place) < self.radius + _WATCHED]
        self._lasting = [place for place in self._obstacles
                         if any(abs(place - before) < self.step for before in last)]
        for place in self._lasting:
            if abs(place) < self.radius:
                self._narrow(self.near.places == place)

    def were_real(self) -> Any:
        """Tell for each echo of the last scan whether it was more than a stray."""
        lasting = self.carried(np.array(self._lasting, complex))
        places = self.before.places
        return self.are_solid(places) | (distances(places, lasting) < ROUGHNESS)

    def are_paired(self, places: Any) -> Any:
        """Tell for each place whether another bears it out."""
        return are_paired(places, self._resolution)

    def carried(self, places: Any) -> Any:
        """Return where places of the last scan lie now."""
        return self._history.carried(places + self._sensor) - self._sensor

    def are_solid(self, places: Any) -> Any:
        """Tell for each place whether it is part of a surface."""
        return are_solid(places, self._resolution)

    def are_near(self, places: Any, others: Any, cell: float = _CELL) -> Any:
        """Tell for each place whether one of the others may be the same spot of a surface."""
        return are_near(places, others, max(cell, self._resolution * self.radius))

    def have_moved(self, places: Any) -> Any:
        """Tell for each place whether it was empty a while ago."""
        earlier = self._earlier()
        if earlier is None:
            return np.zeros(len(places), bool)
        return ~self.are_near(places, earlier)

    def arrived(self) -> Any:
        """Return the places around the rim that were empty a while ago."""
        places = self.near.places[self.near.ranges < self.radius + _WATCHED - _CELL]
        new = places[self.have_moved(places)]
        return new[self.are_paired(new)]

    def departed(self) -> Any:
        """Return the surfaces of a while ago that have gone, though they lay outside the rim."""
        earlier = self._earlier()
        if earlier is None:
            return _NO_ECHOES.places
        beyond = np.abs(earlier) - self.radius
        places = earlier[(beyond > ROUGHNESS) & (beyond < STRIDE)]
        gone = places[~self.are_near(places, self.near.places)]
        return gone[self.are_solid(gone)]

    def _narrow(self, are_real: Any) -> None:
        self.radius = float(self.near.ranges[are_real].min(initial=self.radius))

    def _earlier(self) -> Any | None:
        """Return the places around the rim of up to a second ago, which shows a slow walker."""
        points = self._history.earlier(_MOST_DRIVEN)
        if points is None:
            return None
        places = points - self._sensor
        return places[np.abs(places) < self.radius + _WATCHED]
