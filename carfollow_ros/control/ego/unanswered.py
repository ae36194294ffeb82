"""Integrate the commands while the speed does not respond, so a dead sensor causes no runaway."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import AT_REST, clamp
from carfollow_ros.control.parameters import Parameters

_UNCOUNTED: Final = 0.003  # m/s²; so cruising never quite ends, and a live reading can show itself
_STEADY: Final = 0.1  # m/s²; a reading that stays under less than this is not suspected yet
_SPENT: Final = 0.9  # of the goal; the throttle that is on its way adds the rest
_LEAST_TRY: Final = 4.0  # s of `max_disturbance`: what slow brakes and then a steep climb use up
_TRIES: Final = 3  # to drive off, before it waits for `resume`


class Unanswered:
    """Cruising ends where the sum reaches the set speed. A start ends there, and is braked off.

    With a set speed under 10 m/s, a first start on a steep climb or under slow brakes may end
    before the speed shows, even after `resume`. A higher `max_disturbance` allows a longer try.
    """

    def __init__(self) -> None:
        self._anchor = nan  # m/s, where the reading last clearly moved to
        self._sum = 0.0  # m/s that the commands should have added since
        self._slope = 0.0  # m/s², as learnt when the sum began
        self._repeated = False  # the last reading was the same as the one before
        self._fell_short = False  # the vehicle, in the last step
        self._suspect = False  # the reading has not moved since it began to
        self._stalled = False  # the sum is being braked off
        self._stalls = 0  # since the reading last moved

    def resume(self) -> None:
        """Allow new tries. They are still counted: a standing vehicle's speed may be dead."""
        self._stalls = 0

    def forget(self) -> None:
        """Start afresh: the reading is alive, or someone else drives."""
        self._sum = 0.0
        self._suspect = False
        self._stalled = False
        self._stalls = 0

    def take_reading(self, p: Parameters, reading: float, repeated: bool,
                     falls_short: bool) -> None:
        """Take the last reading. By it, the vehicle `falls_short` of what any slope explains."""
        woke = self._anchor == 0.0 and reading != 0.0
        if woke or not abs(reading - self._anchor) < AT_REST * p.stop_speed:
            self._anchor = reading
            self.forget()
        if falls_short and not self._fell_short:
            self._suspect = True
        self._fell_short = falls_short
        self._repeated = repeated

    def step(self, p: Parameters, dt: float, ego: Ego, slope: float, goal: float,
             crawling: bool) -> None:
        """Add a step towards `goal` (m/s), and tell `ego`. It may be `crawling` under the floor."""
        if not self._sum:
            self._slope = slope
        standing = ego.at_rest or ego.reads_zero
        if standing:  # a hold must brake the sum off, and ice may have passed for a descent
            self._slope = min(self._slope, clamp(slope, 0.0, p.max_disturbance))
        acceleration = ego.effort + self._slope - _UNCOUNTED
        suspect = standing or self._repeated or self._suspect
        if acceleration < _STEADY and not suspect:  # or an error in the slope would add up
            self._sum = 0.0
        elif acceleration < 0.0 or not crawling:
            self._sum = max(self._sum + acceleration * dt, 0.0)

        if standing:
            self._count_stalls(p, goal, crawling)
        counted = ego.speed if ego.reads_zero else 0.0
        ego.hidden_speed = max(self._sum - counted, 0.0) if suspect else 0.0
        ego.stalled = self._stalled
        # A base that holds its own speed cannot run away, and tries for ever.
        ego.given_up = self._stalls >= _TRIES and p.max_disturbance > 0.0

    def _count_stalls(self, p: Parameters, goal: float, crawling: bool) -> None:
        most = max(_SPENT * goal, _LEAST_TRY * p.max_disturbance)
        if self._stalled:
            self._stalled = self._sum > 0.0
        elif self._sum > most and not crawling:
            self._stalled = True
            # A try that may have exceeded the goal is not repeated unasked.
            self._stalls = _TRIES if most > goal else self._stalls + 1
