"""The most that tyres and brakes have been seen to give, where that was less than was asked.

| State | Begins when | `limit` is |
|---|---|---|
| ENOUGH | A limit has lapsed | None |
| SLIPPING | The wheels skid | The measured deceleration |
| FADING | No load or new descent explains what the brakes lack | The same |
| REMEMBERED | The skid ends, or less is asked for again | Kept, and raised by any harder braking |

A speed from GNSS shows no skid, so ice is then found only as FADING: in about 1 of 300 stops, over
2.5 s late. A remembered limit may cause a needless emergency on a dry descent of 18 %, under
`low_speed`. After a stop on half of the brakes, their shortfall still counts as a descent, and
driving off takes up to 7.5 s in place of 4.
"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.ego.skid import ROLLING, SKIDDING, Skid
from carfollow_ros.control.ego.slope import Slope
from carfollow_ros.control.kinematics import UNDER_WAY
from carfollow_ros.control.parameters import Parameters

ENOUGH: Final = 'enough'
SLIPPING: Final = 'slipping'
FADING: Final = 'fading'
REMEMBERED: Final = 'remembered'

_LADEN: Final = 0.75  # of the commanded deceleration is still delivered under a load
_NEW_DESCENT: Final = 1.2  # m/s²; the road seldom steepens by more at once
_STEEPENING: Final = 0.05  # m/s³ by which it may go on to; with more, weak brakes show too late
_PERSISTENCE: Final = 0.5  # s; a misjudged lag looks like weak brakes for less than this
_LIMIT_TIME: Final = 1.0  # s over which the limit follows the measured deceleration
_LEAST_LIMIT: Final = 0.5  # m/s²
_EASED: Final = 0.9  # of the limit; less than this is asked for once the brakes have eased
_MEMORY: Final = 10.0  # s; by then the road may be another


class Grip:
    """`limit` is a deceleration (m/s², positive), and infinite if none is known."""

    def __init__(self) -> None:
        self.state = ENOUGH
        self.limit = inf
        self.of_tyres = False  # a skid has set it, so more braking adds nothing
        self._road_slope = 0.0  # m/s², of what is learnt, as much as the road can account for
        self._time = 0.0  # s in REMEMBERED
        self._short_for = 0.0  # s for which the brakes have clearly given too little

    def step(self, p: Parameters, dt: float, speed: float, effort: float, gain: float, meter: Meter,
             skid: Skid, slope: Slope) -> None:
        """Take a step. Near rest the deceleration says nothing of the brakes."""
        if meter.effort >= 0.0 and self.state == ENOUGH and skid.state != SKIDDING:
            self._road_slope = slope.learnt
            return
        measured = -meter.acceleration
        under_way = speed > UNDER_WAY * p.stop_speed
        if self.state in (SLIPPING, FADING):
            if under_way:
                self.limit += (max(measured, _LEAST_LIMIT) - self.limit) * dt / (_LIMIT_TIME + dt)
            eased = -effort - self._road_slope < _EASED * self.limit
            over = skid.state == ROLLING if self.state == SLIPPING else eased or speed <= 0.0
            if over:
                self._enter(REMEMBERED)
                self._unlearn(p, speed, slope)
        elif skid.state == SKIDDING:
            self._enter(SLIPPING)
            self.limit = skid.braking
            self.of_tyres = True
        elif under_way and self._falls_short(p, dt, gain, meter, slope):
            self._enter(FADING)
            self.limit = max(measured, _LEAST_LIMIT)
            self.of_tyres = False
        elif self.state == REMEMBERED:
            self._time += dt
            self.limit = max(self.limit, measured)
            if self._time > _MEMORY:
                self._enter(ENOUGH)
                self.limit = inf
                self.of_tyres = False

    def is_exceeded(self, p: Parameters, speed: float, braking: float) -> bool:
        """Tell whether the tyres bound a deceleration. At low speed, a skid shows no dips."""
        if self.state == SLIPPING:
            return True
        return self.of_tyres and speed < p.low_speed and braking > self.limit

    def _falls_short(self, p: Parameters, dt: float, gain: float, meter: Meter,
                     slope: Slope) -> bool:
        """Tell whether the brakes clearly give less than they are asked for."""
        asked = -meter.effort
        if asked - slope.learnt < p.coast_braking:
            self._road_slope = slope.learnt
        elif self._road_slope < min(slope.learnt, p.max_disturbance):
            self._road_slope += _STEEPENING * dt
        least = _LADEN * asked / min(gain, 1.0) - self._road_slope - _NEW_DESCENT
        short = p.max_disturbance > 0.0 and asked > 0.0 and -meter.acceleration < least
        self._short_for = self._short_for + dt if short else 0.0
        return self._short_for > _PERSISTENCE

    def _unlearn(self, p: Parameters, speed: float, slope: Slope) -> None:
        """What the road cannot account for was a shortfall of the brakes.

        It may still have been a descent. At rest nothing would learn that again, so it stays.
        """
        kept = min(slope.learnt, p.max_disturbance) if speed <= 0.0 else self._road_slope
        slope.learnt = max(kept, self._road_slope)

    def _enter(self, state: str) -> None:
        self.state = state
        self._time = 0.0
        self._short_for = 0.0
