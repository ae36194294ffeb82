"""Has something come out of the blind zone, and is it a passer-by who went in before?"""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.control.scan.dimensions import ROUGHNESS, STRIDE
from carfollow_ros.wiring.perception.hidden.echoes import distances
from carfollow_ros.wiring.perception.hidden.edge import BlindZoneEdge

_OUT = 3.0 * ROUGHNESS  # m beyond the edge; noise makes what stands on the edge flicker
_ONE_CROSSING = 1.0  # s; movement at the edge that follows within this is the same thing's


class Exit(NamedTuple):
    """Something has come out."""

    place: complex
    since: float  # s, when it went in; or when it came out, if it `had_stood`
    had_stood: bool  # nothing was seen to walk in


class ExitWatch:
    """It has if a surface appears from nowhere at the edge, and then moves clear of it."""

    def __init__(self) -> None:
        self._appeared: complex | None = None  # where one has
        self._appeared_at = 0.0  # s
        self._background: Any = None  # the places that stood in the scan before that
        self._moving: Any = np.empty(0, complex)  # those that had moved, in the last scan
        self._moved_at = -inf  # s, when something last moved at the edge
        self._entries: list[float] = []  # s, when each person who is within came to the edge
        self._is_followed = False  # the last of them has been in sight ever since
        self._beyond = inf  # m from the edge to the nearest moving place, in the last scan

    def take(self, now: float, edge: BlindZoneEdge, moving: Any, is_at_rest: bool) -> Exit | None:
        """Take a scan and its places that have just moved. Return an exit, once it is sure."""
        found = None
        if not is_at_rest:  # what stands comes out behind, as the vehicle passes it
            moving = moving[moving.real > 0.0]
        if self._appeared is None:
            self._look_for_appearance(now, edge, moving)
        else:
            self._appeared = complex(edge.carried(self._appeared))
            self._background = edge.carried(self._background)
        beyond = float(np.abs(moving).min(initial=inf)) - edge.radius
        if self._appeared is None:
            self._count_pedestrians(now, beyond, edge.step)
        else:
            found = self._follow(edge, self._appeared)
            self._moved_at = now
        self._beyond = beyond
        self._moving = moving
        return found

    def _look_for_appearance(self, now: float, edge: BlindZoneEdge, moving: Any) -> None:
        """It is a place at the edge that nothing in the last scan can have walked to."""
        places = moving[np.abs(moving) < edge.radius + edge.step]
        if not len(places):
            return
        background = edge.before.places[~edge.have_moved(edge.before.places)]
        is_from_nowhere = distances(places, background) > edge.step
        places = places[is_from_nowhere & (distances(places, self._moving) > 2.0 * STRIDE)]
        if len(places):
            self._appeared = complex(places[0])
            self._appeared_at = now
            self._is_followed = False
            self._background = background

    def _follow(self, edge: BlindZoneEdge, place: complex) -> Exit | None:
        around = edge.near.only(np.abs(edge.near.places - place) < STRIDE + edge.step)
        new = around.only(~edge.are_near(around.places, self._background))
        if not len(new.places):  # it has gone back in
            self._appeared = None
        out = new.places[new.ranges > edge.radius + _OUT]
        if not edge.are_paired(out[edge.are_clear(out)]).any():
            return None
        self._appeared = None
        if self._entries:
            return Exit(place, self._entries.pop(), had_stood=False)
        return Exit(place, self._appeared_at, had_stood=True)

    def _count_pedestrians(self, now: float, beyond: float, step: float) -> None:
        """Take the metres from the edge to the nearest thing that moves; inf if nothing does."""
        is_same = now - self._moved_at < _ONE_CROSSING
        if not abs(beyond - self._beyond) < step:  # no one thing has gone from there to here
            self._is_followed = False
        elif beyond < step:
            if not is_same:
                self._entries.append(now)
                self._is_followed = True
            self._moved_at = now
        elif beyond > STRIDE and self._is_followed:  # it has only brushed the edge
            self._entries.pop()
            self._is_followed = False
            self._moved_at = -inf
