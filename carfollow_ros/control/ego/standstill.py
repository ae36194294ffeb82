"""The speed reads zero: does the vehicle stand, crawl under the speedometer's floor, or stick?

| State | Begins when | The speed is |
|---|---|---|
| MEASURED | The reading is not zero | The reading |
| RECKONED | It is zero; or the throttle comes off again | Reckoned, from zero to the floor |
| PUSHING | Under throttle, the reckoned speed reaches the floor | The floor; a climb is guessed |
| STUCK | That guess has not helped: held brakes, or a steep hill | Zero; the guess grows later |
"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.kinematics import UNDER_WAY, clamp
from carfollow_ros.control.parameters import Parameters

MEASURED: Final = 'measured'
RECKONED: Final = 'reckoned'
PUSHING: Final = 'pushing'
STUCK: Final = 'stuck'

USUAL_FLOOR: Final = 2.0  # times `stop_speed`, until the speedometer has shown its own
_BRISK: Final = 0.9  # of `drive_off_acceleration`; a start that aims for more is no crawl
_CENTRING: Final = 3.0  # s in which a crawl's reckoned speed forgets an error of the slope
_FIRST_GUESS: Final = 0.7  # m/s² of climb; if the brakes were only held, so much is no lurch
_RELEASE_TIME: Final = 3.5  # s that slow brakes may take to let go
_LATER_GUESS: Final = 0.5  # m/s³ at which the guess grows from then on
_GUESS_TIME: Final = 0.06  # s; the guess's time constant, where any motion would show at once
_GUESS_EASE: Final = 1.0  # m/s² at which a vehicle may meanwhile be rising to the floor unseen


class Standstill:
    """Learns the speedometer's floor as the least speed that it has ever read."""

    def __init__(self) -> None:
        self.state = MEASURED
        self._least = inf  # m/s
        self._stuck_for = 0.0  # s
        self._retrying = False  # the last start was broken off, and the next has not begun

    def take_motion(self, speed: float) -> None:
        """Take a reading other than zero."""
        self.state = MEASURED
        self._retrying = False
        if abs(speed) < self._least:
            self._least = abs(speed)

    def break_off(self, p: Parameters, guess: float) -> None:
        """The commands of a start have added up to the set speed.

        A low one is reached before the guess can grow, so the next start adds a first guess to it.
        """
        if p.set_speed < p.low_speed:
            self._retrying = True
            self._stuck_for = _RELEASE_TIME + guess / _LATER_GUESS

    def start_over(self, slope: Slope) -> None:
        """More throttle has not helped, so wait for slow brakes again."""
        self._stuck_for = 0.0
        slope.guess = min(slope.guess, _FIRST_GUESS)

    def take_zero(self, p: Parameters, dt: float, reckoned: float, effort: float, aim: float,
                  slope: Slope) -> float:
        """Return the speed, given the one that is `reckoned` from the commands."""
        floor = self._floor(p, aim)
        surplus = effort + slope.compensated(p)  # m/s² that should be moving it
        self._retrying = self._retrying and aim <= 0.0
        if self._retrying:
            self.state = RECKONED
        elif aim <= 0.0 or self.state == MEASURED:
            self.state = RECKONED
            self._stuck_for = 0.0
            if aim < -p.coast_braking and reckoned <= 0.0:  # this start is over
                slope.guess = 0.0
        elif self.state != STUCK:
            self.state = PUSHING if reckoned >= floor and surplus > 0.0 else RECKONED
        if self.state == RECKONED:
            if reckoned > 0.0:
                reckoned += (0.5 * floor - reckoned) * dt / (_CENTRING + dt)
            return clamp(reckoned, 0.0, floor)

        most = _FIRST_GUESS + _LATER_GUESS * max(self._stuck_for - _RELEASE_TIME, 0.0)
        wanted = max(surplus, 0.0) * dt / (_GUESS_TIME + floor / _GUESS_EASE + dt)
        guess = clamp(most - slope.guess, 0.0, wanted)
        if slope.add_guess(p, guess) < wanted:
            self.state = STUCK
        if self.state == PUSHING:
            return floor
        self._stuck_for += dt
        return 0.0

    def _floor(self, p: Parameters, aim: float) -> float:
        """Return the speed under which the reading may be zero (m/s)."""
        if not p.max_disturbance:  # the commands say nothing of such a vehicle's speed
            return 0.0
        if self._least < UNDER_WAY * p.stop_speed:
            return self._least
        # Until it is known, it matters only to a crawl; a brisk start must not wait for it.
        # Nor can one whose commands soon add up to a low set speed.
        brisk = aim >= _BRISK * min(p.drive_off_acceleration, p.ordinary_acceleration)
        return 0.0 if brisk or p.set_speed < p.low_speed else USUAL_FLOOR * p.stop_speed
