"""The speed reads zero: does the vehicle stand, crawl under the speedometer's floor, or stick?

| State | Begins when | The speed is |
|---|---|---|
| MEASURED | The reading is not zero | The reading |
| RECKONED | It is zero; or the throttle comes off again | Reckoned, from zero to the floor |
| PUSHING | Under throttle, the reckoned speed reaches the floor | The floor; a climb is guessed |
| STUCK | That guess has not helped: held brakes, or a steep hill | Zero; the guess grows later |

With a set speed under the floor, the vehicle hunts about the floor. A wrong guess makes a brisk
start: up to 3 m/s² after brakes that stay on for 4.5 s, or on a descent of 6 to 10 %. A low set
speed may then be exceeded by up to 1.3 m/s.
"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.ego.state import Intent
from carfollow_ros.control.kinematics import UNDER_WAY, clamp
from carfollow_ros.control.parameters import Parameters

MEASURED: Final = 'measured'
RECKONED: Final = 'reckoned'
PUSHING: Final = 'pushing'
STUCK: Final = 'stuck'

USUAL_FLOOR: Final = 2.0  # times `stop_speed`, until the speedometer has shown its own
_MOST_RECKONED: Final = 0.5  # of the speed aimed for, which thus cannot pass for reached at rest
_CENTRING: Final = 3.0  # s in which a crawl's reckoned speed forgets an error of the slope
_FIRST_GUESS: Final = 0.7  # m/s² of climb; if the brakes were only held, so much is no lurch
_RELEASE_TIME: Final = 3.5  # s that slow brakes may take to let go
_LATER_GUESS: Final = 1.0  # m/s³ at which the guess grows from then on
_GUESS_TIME: Final = 0.06  # s; the guess's time constant, where any motion would show at once
_GUESS_EASE: Final = 1.0  # m/s² at which a vehicle may meanwhile be rising to the floor unseen


class Standstill:
    """Learns the speedometer's floor as the least speed that it has ever read."""

    def __init__(self) -> None:
        self.state = MEASURED
        self._least = inf  # m/s
        self._tried_for = 0.0  # s for which the commands have aimed to move off

    def take_motion(self, speed: float) -> None:
        """Take a reading other than zero."""
        self.state = MEASURED
        if abs(speed) < self._least:
            self._least = abs(speed)

    def take_zero(self, p: Parameters, dt: float, reckoned: float, effort: float, aim: float,
                  intent: Intent, slope: Slope) -> float:
        """Return the speed, given the one that is `reckoned` from the commands."""
        floor = self._floor(p, intent)
        surplus = effort + slope.compensated(p)  # m/s² that should be moving it
        if aim <= 0.0 or self.state == MEASURED:
            self.state = RECKONED
            self._tried_for = 0.0
            if aim < -p.coast_braking and reckoned <= 0.0:  # this start is over
                slope.guess = 0.0
        elif self.state != STUCK:
            self.state = PUSHING if reckoned >= floor and surplus > 0.0 else RECKONED
        self._tried_for += dt
        if self.state == RECKONED:
            if reckoned > 0.0:
                reckoned += (0.5 * floor - reckoned) * dt / (_CENTRING + dt)
            return clamp(reckoned, 0.0, floor)

        most = _FIRST_GUESS + _LATER_GUESS * max(self._tried_for - _RELEASE_TIME, 0.0)
        wanted = max(surplus, 0.0) * dt / (_GUESS_TIME + floor / _GUESS_EASE + dt)
        guess = clamp(most - slope.guess, 0.0, wanted)
        if slope.add_guess(p, guess) < wanted:
            self.state = STUCK
        if self.state == PUSHING:
            return floor
        return 0.0

    def _floor(self, p: Parameters, intent: Intent) -> float:
        """Return the speed up to which a reading of zero may be too low (m/s)."""
        if not p.max_disturbance:  # the commands say nothing of such a vehicle's speed
            return 0.0
        if self._least < UNDER_WAY * p.stop_speed:
            floor = self._least
        elif intent.brisk:  # until it is known, it matters only to a crawl
            floor = 0.0
        else:
            floor = USUAL_FLOOR * p.stop_speed
        return min(floor, _MOST_RECKONED * intent.goal)
