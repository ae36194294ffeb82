"""The ground truth of a run with traffic, and which object the controller chose as its lead."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from math import ceil, floor, inf
from typing import NamedTuple

import numpy as np

from carfollow_ros.trace import Trace
from carfollow_ros.vehicle.road import Outline, Road

POST, NOTHING = 'a post', 'nothing real'
_SAMPLES = 25  # steps of one choice that are compared with the truth
_MISS, _MISS_SHARE = 4.0, 0.1  # m and share of the range, within which a lead is a given body
_FLICKER = 0.1  # s; two leads that ask for much the same take turns by noise
_CLUTTER_AGE = 0.5  # s before a choice in which a false positive can have caused it
_CLUTTER_COST = 1.5  # m; a real body that fits nearly as well is the likelier


class Choice(NamedTuple):
    """A stretch of steps, both ends included, with one lead. `identity` is 0 for nothing real."""

    identity: int
    first: int
    last: int


class Survey:
    """The ground truth. Cars have the identities 1, 2 and so on, and posts the later ones."""

    def __init__(self, road: Road, names: Sequence[str], rows: Sequence[tuple[float, float, float]],
                 lane_width: float, ego_width: float, ego_length: float) -> None:
        self.road, self.names, self.rows = road, names, rows  # a row is side, spacing, width
        self.lane_width, self.ego_width, self.ego_length = lane_width, ego_width, ego_length
        self._values = array('d')
        self._clutter: list[tuple[int, float, float]] = []  # step, along, side
        self.true_leads = array('H')  # the identity at each step; 0 for none

    def append(self, cars: Sequence[Outline], lead: int) -> None:
        """Add one step."""
        for car in cars:
            self._values.extend(car[1:])
        self.true_leads.append(lead)

    def add_clutter(self, position: float, points: Sequence[complex]) -> None:
        """Note the false detections of the last step, given in the axes of a car at a position."""
        for point in points:
            middle, direction = self.road.place(position + abs(point), 0.0, position)
            offset = (point - middle) / direction
            self._clutter.append(
                (len(self.true_leads) - 1, position + abs(point) + offset.real, offset.imag))

    def cars(self, step: int) -> list[Outline]:
        """Return the cars at a step."""
        size, count = len(Outline._fields) - 1, len(self.names)
        starts = range(step * count * size, (step + 1) * count * size, size)
        return [Outline(identity, *self._values[start:start + size])
                for identity, start in enumerate(starts, 1)]

    def posts(self, start: float, end: float) -> list[Outline]:
        """Return the posts between two distances along the road."""
        first, rows = len(self.names) + 1, self.rows
        return [Outline(first + n * len(rows) + row, n * spacing, side, 0.0, 0.0, width, width)
                for row, (side, spacing, width) in enumerate(rows)
                for n in range(max(ceil(start / spacing), 0), floor(end / spacing) + 1)]

    def name(self, identity: int) -> str:
        """Return what to call a body."""
        if not identity:
            return NOTHING
        return self.names[identity - 1] if identity <= len(self.names) else POST

    def choices(self, trace: Trace) -> list[Choice]:
        """Match each of the controller's leads to the body with its range and speed.

        The command's terms are all that a node tells, so this serves every engine.
        """
        gap, speed, position = trace['tracked_range'], trace['tracked_speed'], trace['position']
        time, led = trace['time'], np.isfinite(gap)
        target = np.where(led, np.nan_to_num(trace['target']), -1.0)
        choices: list[Choice] = []
        for steps in np.split(np.arange(len(gap)), np.flatnonzero(np.diff(target)) + 1):
            if not len(steps) or not led[steps[0]]:
                continue
            first = int(steps[0])
            since = int(np.searchsorted(time, time[first] - _CLUTTER_AGE))
            recent = slice(*(bisect_left(self._clutter, (step,)) for step in (since, first + 1)))
            clutter = [Outline(0, along, side, 0.0, 0.0, 0.0, 0.0)
                       for _, along, side in self._clutter[recent]]
            votes = [self._match(int(i), position[i], gap[i], speed[i], clutter)
                     for i in steps[::ceil(len(steps) / _SAMPLES)]]
            identity = max(votes, key=votes.count)
            if len(choices) > 1 and choices[-2].identity == identity and (
                    time[first] - time[choices[-2].last] < _FLICKER):
                first = choices[-2].first
                del choices[-2:]
            elif choices and choices[-1].identity == identity and choices[-1].last == first - 1:
                first = choices.pop().first
            choices.append(Choice(identity, first, int(steps[-1])))
        return choices

    def _match(self, step: int, position: float, gap: float, speed: float,
               clutter: Sequence[Outline]) -> int:
        along, slack = position + gap, _MISS + _MISS_SHARE * abs(gap)
        best = (inf, 0)
        for body in (*self.cars(step), *self.posts(along - slack, along + slack), *clutter):
            if (miss := abs(body.along - along)) <= slack:
                # Of two cars abreast, the one nearer the lane is the likelier.
                cost = miss + float(np.nan_to_num(abs(body.speed - speed))) + abs(body.side)
                if not body.identity:
                    cost += _CLUTTER_COST
                best = min(best, (cost, body.identity))
        return best[1]
