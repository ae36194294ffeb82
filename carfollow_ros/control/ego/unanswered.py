"""Add up the commands that the speed has not answered: a dead speedometer must cause no runaway."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters

_PROBE: Final = 0.003  # m/s² that is never counted, so that a vehicle which obeys again shows it
_STEADY: Final = 0.1  # m/s²; a reading that stays under less than this is not suspected yet
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it
_TRIES: Final = 3  # to drive off, before it waits for `resume`
_VOUCHED_FOR: Final = 15.0  # s of throttle after `resume` that are not held against the reading


class Unanswered:
    """Cruising ends where the sum reaches the set speed. At rest, it is then braked off."""

    def __init__(self) -> None:
        self.hidden_speed = 0.0  # m/s beyond the believed speed, if the reading is false
        self.stalled = False  # the sum is being braked off
        self._anchor = nan  # m/s, where the reading last clearly moved to
        self._sum = 0.0  # m/s that the commands should have added since
        self._slope = 0.0  # m/s², as learnt when the sum began
        self._suspect = False  # it has not moved since the engine seemed to fall short
        self._fell_short = False  # in the last step
        self._stalls = 0  # since it last moved
        self._vouched_for = 0.0  # s

    def has_given_up(self, p: Parameters) -> bool:
        """Tell whether it waits for `resume`. A base that holds its own speed tries for ever."""
        return self._stalls >= _TRIES and p.max_disturbance > 0.0

    def resume(self) -> None:
        """Take the driver's word that the vehicle does stand."""
        if self._stalls:
            self._stalls = 0
            self._vouched_for = _VOUCHED_FOR

    def forget(self) -> None:
        """Someone else drives, so our commands mean nothing."""
        self._sum = 0.0
        self._stalls = 0
        self.stalled = False

    def step(self, p: Parameters, dt: float, ego: Ego, reading: float, slope: float,
             repeated: bool, crawling: bool) -> None:
        """Take a step's last reading. It may be `repeated` exactly, or zero while `crawling`."""
        woke = self._anchor == 0.0 and reading != 0.0
        if woke or not abs(reading - self._anchor) < AT_REST * p.stop_speed:
            self._anchor = reading
            self._suspect = False
            self._vouched_for = 0.0
            self.forget()
        standing = reading < AT_REST * p.stop_speed
        if ego.falls_short and not self._fell_short:
            self._suspect = True
        self._fell_short = ego.falls_short
        if not self._sum:
            self._slope = slope
        gained = (ego.effort + self._slope - _PROBE) * dt
        if gained > 0.0 and (crawling or self._vouched_for > 0.0):
            self._vouched_for -= dt
            gained = 0.0
        self._sum = max(self._sum + gained, ego.speed if crawling else 0.0)

        if standing:
            self.hidden_speed = max(self._sum - ego.speed, 0.0)
            stalled = not crawling and self._sum > (0.0 if self.stalled else _SPENT * p.set_speed)
            if stalled and not self.stalled:
                self._stalls += 1
            self.stalled = stalled
        elif repeated or self._suspect:
            self.hidden_speed = self._sum
        else:
            self.hidden_speed = 0.0
            if ego.effort + self._slope < _STEADY:  # or an error in the slope would add up
                self._sum = 0.0
