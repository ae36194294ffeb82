"""How near can the sensor see, and what changes at the edge of its blind zone?"""

from __future__ import annotations

from math import radians
from typing import Any

import numpy as np

from carfollow_ros.control.scan.dimensions import BRISK_WALK, ROUGHNESS, STRIDE, neighbourhood
from carfollow_ros.control.scan.minimum_range import MinimumRange
from carfollow_ros.wiring.perception.hidden.echoes import (
    Echoes,
    are_near,
    are_paired,
    are_solid,
    distances,
)
from carfollow_ros.wiring.perception.obstacles.corridor import Corridor
from carfollow_ros.wiring.perception.obstacles.scan_history import ScanHistory
from carfollow_ros.wiring.perception.own_motion import Motion
from carfollow_ros.wiring.perception.scans.returns import Returns

_WIDEST = 2.0  # m; no lidar's blind zone is taken to be wider, unless `range_min` says so
_AHEAD = radians(60.0)  # to each side; a driver may have another minimum range beyond
_CELL = 0.04  # m; an echo more than one or two of these from all earlier ones is new
_LONGEST_STEP = 0.5  # m that a person is allowed between two scans, however late the second is
_WATCHED = 2.5 * STRIDE  # m beyond the edge; what leaves it stays within this for some scans
_MOST_DRIVEN = 0.25  # m between compared scans; odometry that is 10 % off then errs by under a cell
_NO_ECHOES = Echoes.at(np.empty(0, complex), np.empty(0))


class BlindZoneEdge:
    """A driver may drop near echoes and not say so. So the blind zone ends at the nearest so far.

    Only what is measured ahead shows how near it sees ahead.
    `take` brings the attributes up to date. Those of earlier scans are as they would lie now.
    """

    def __init__(self) -> None:
        self.period = 0.0  # s since the last scan
        self.all = _NO_ECHOES
        self.near = _NO_ECHOES  # those around the edge
        self.before = _NO_ECHOES  # the same of the last scan
        self.were_within: Any = np.empty(0, bool)  # each of those was measured inside the edge
        self.were_real: Any = np.empty(0, bool)  # each was more than noise
        self._ahead = MinimumRange(_WIDEST)
        self._all_round = MinimumRange(_WIDEST)
        self._history = ScanHistory()
        self._obstacles: list[complex] = []  # the last that were given, if around the edge
        self._lasting: list[complex] = []  # those of them that had been given before
        self._time = 0.0
        self._sensor = 0j  # from the axle
        self._resolution = 0.0  # rad between neighbouring beams

    @property
    def radius(self) -> float:
        """The metres to the edge, ahead."""
        return self._ahead.proven

    @property
    def step(self) -> float:
        """The metres that a person may have gone since the last scan."""
        return min(ROUGHNESS + BRISK_WALK * self.period, _LONGEST_STEP)

    def take(self, now: float, returns: Returns, motion: Motion, corridor: Corridor) -> None:
        """Take a scan."""
        front = corridor.front
        self.period = max(now - self._time, 0.0)
        self._time = now
        self._sensor = returns.sensor + front
        self._resolution = returns.resolution
        last = self.near
        self.all = Echoes.at(returns.points - returns.sensor, returns.heights)
        watched = max(self.radius, returns.range_min) + _WATCHED
        self.near = self.all.only((self.all.ranges < watched) & ~corridor.is_body(returns.points))
        self._history.take(now, returns.points + front, motion)
        real_earlier = self.carried(self.before.places[self.were_real])
        self.before = Echoes.at(self.carried(last.places), last.heights)
        self.were_real = self._are_real(self.before.places, real_earlier)
        self._narrow(watched, returns.range_min)
        self.were_within = last.ranges < self.radii(last.places)

    def radii(self, places: Any) -> Any:
        """Return the metres to the edge in the direction of each place."""
        return np.where(_are_ahead(places), self.radius, self._all_round.proven)

    def take_obstacles(self, places: list[complex]) -> None:
        """Take this scan's. One that lasts is real, even a pole with a single echo."""
        last = self._obstacles
        self._obstacles = [place for place in places if abs(place) < self.radius + _WATCHED]
        self._lasting = [place for place in self._obstacles
                         if any(abs(place - before) < self.step for before in last)]

    def are_paired(self, places: Any) -> Any:
        """Tell for each place whether a neighbour confirms it."""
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

    def are_clear(self, places: Any) -> Any:
        """Tell for each place whether its whole surface is in sight, outside the edge.

        A surface that reaches the edge may go on within it, however its visible part moves.
        """
        if not len(places):
            return np.zeros(0, bool)
        rest = self.near.places
        rim = self.radius + neighbourhood(self._resolution * self.radius)
        spacing = neighbourhood(self._resolution * (self.radius + _WATCHED))  # at its widest
        is_joined = (self.near.ranges < rim) & self.are_paired(rest)
        is_clear = np.ones(len(places), bool)
        while is_joined.any() and is_clear.any():
            joined, rest = rest[is_joined], rest[~is_joined]
            is_clear &= ~self.are_near(places, joined)
            is_joined = self.are_near(rest, joined, spacing)
        return is_clear

    def have_moved(self, places: Any) -> Any:
        """Tell for each place whether it was empty a while ago."""
        earlier = self._earlier()
        if earlier is None:
            return np.zeros(len(places), bool)
        return ~self.are_near(places, earlier)

    def arrived(self) -> Any:
        """Return the places around the edge that were empty a while ago."""
        places = self.near.places[self.near.ranges < self.radius + _WATCHED - _CELL]
        new = places[self.have_moved(places)]
        return new[self.are_paired(new)]

    def departed(self) -> Any:
        """Return what a surface outside the edge has lost in a while, if the rest is in sight."""
        earlier = self._earlier()
        if earlier is None:
            return _NO_ECHOES.places
        beyond = np.abs(earlier) - self.radius
        places = earlier[(beyond > ROUGHNESS) & (beyond < STRIDE)]
        gone = places[~self.are_near(places, self.near.places)]
        gone = gone[self.are_solid(gone)]
        rest = self.near.places[self.near.ranges > self.radius + ROUGHNESS]
        return gone[distances(gone, rest) < self.step]

    def _are_real(self, places: Any, real_earlier: Any) -> Any:
        """A surface that goes in slowly dwindles to a single echo, which is still not noise."""
        lasting = self.carried(np.array(self._lasting, complex))
        return (self.are_solid(places) | (distances(places, lasting) < ROUGHNESS)
                | self.are_near(places, real_earlier))

    def _narrow(self, watched: float, range_min: float) -> None:
        """Take the nearest surface or obstacle; with none, the metres that are `watched`."""
        places = self.near.places
        obstacles = self.carried(np.array(self._obstacles, complex))
        real = self.near.only(self.are_solid(places) | (distances(places, obstacles) < self.step))
        ahead = real.ranges[_are_ahead(real.places)]
        self._ahead.take(self._time, float(ahead.min(initial=watched)), range_min)
        self._all_round.take(self._time, float(real.ranges.min(initial=watched)), range_min)

    def _earlier(self) -> Any | None:
        """Return the places around the edge of up to a second ago, which shows a slow person."""
        points = self._history.earlier(_MOST_DRIVEN)
        if points is None:
            return None
        places = points - self._sensor
        return places[np.abs(places) < self.radius + _WATCHED]


def _are_ahead(places: Any) -> Any:
    return np.abs(np.angle(places)) < _AHEAD
