"""The engine's limit, or a gear shift: a shortfall that comes under power and shrinks with it.

It is never compensated, so nothing winds up. An engine does not take back what it has given, so
only throttle beyond that can go missing; any further shortfall is a climb. Where both would
explain it, a little more throttle tells them apart.

| State | Begins when | Then |
|---|---|---|
| KEEPS_UP | No clear shortfall is left | What is delivered counts as shown |
| PROBING | There is a clear one | The throttle is raised and lowered a little |
| CLIMBING | The acceleration follows that | The shortfall becomes a climb |
| LIMITED | It has not followed for a while | Probing goes on |

Its limits: a strong car that has not yet shown its power loses about 1 m/s for each 10 % of a new
climb. With a speed in steps of 1 km/h it loses twice that, and may report `full_power` wrongly. A
gear shift in time with the probing can pass for a climb, with an overshoot of up to 1 m/s. So does
power that falls below what the engine has shown.
"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.ego.throttle_response import ThrottleResponse
from carfollow_ros.control.kinematics import clamp

KEEPS_UP: Final = 'keeps_up'
PROBING: Final = 'probing'
CLIMBING: Final = 'climbing'
LIMITED: Final = 'limited'

_SURE_POWER: Final = 3.0  # W/kg that even a laden lorry has
_MEMORY: Final = 600.0  # s in which shown power is forgotten; loads and gears change
_SHIFT_SHARE: Final = 0.5  # of the aim may go missing for a moment at any power: a gear shift
_CLEAR: Final = 0.1  # m/s²; a smaller shortfall may be noise, and slowly counts as slope
_SLOWLY: Final = 2.0  # s, the time constant of that
_QUICKLY: Final = 0.8  # s, the same in CLIMBING
_PROBE: Final = 0.25  # m/s² of further throttle; it is hardly felt, and at the limit not at all
_PROBE_TIME: Final = 1.2  # s on, then off
_LIMIT_AFTER: Final = 4.0 * _PROBE_TIME  # s of probing before the limit is named


class Power:
    """All in m/s², and positive."""

    def __init__(self) -> None:
        self.state = KEEPS_UP
        self.shortfall = 0.0
        self.probe = 0.0  # to be added to the command
        self._effort = 0.0  # that acts now
        self._shown = 0.0  # the most drive that it is known to give at the present speed
        self._speed = 0.0  # m/s, in the last step
        self._time = 0.0  # s since it last kept up, or followed the throttle
        self._response = ThrottleResponse(Meter())

    def shortfall_at(self, effort: float) -> float:
        """Return the shortfall under another effort: less throttle first takes away what lacks."""
        if effort <= 0.0:
            return 0.0
        return clamp(self.shortfall - (self._effort - effort), 0.0, self.shortfall)

    def follow_throttle(self, effort: float) -> None:
        """Take the effort that acts now."""
        if self.shortfall:
            self.shortfall = self.shortfall_at(effort)
        self._effort = effort

    def pause(self) -> None:
        """Take a step in which the speed says nothing of the engine."""
        self.state = KEEPS_UP
        self.shortfall = 0.0
        self.probe = 0.0

    def take(self, dt: float, change: float, speed: float, aim: float, slope: float,
             meter: Meter) -> float:
        """Take its part of the observer's correction, and return the slope's."""
        if speed > self._speed > 0.0:  # the same power gives less
            self._shown *= self._speed / speed
        self._speed = speed
        if self._effort * speed <= _SURE_POWER and not self.shortfall:
            self.pause()
            return change
        taken = self._share_of(change, aim, slope)
        self.shortfall -= taken
        if self.shortfall > _CLEAR:
            return change - taken - self._probe(dt, meter)
        self.state = KEEPS_UP
        self.probe = 0.0
        delivered = min(meter.acceleration - slope, meter.effort)
        self._shown = max(self._shown / (1.0 + dt / _MEMORY), delivered)
        return change - taken - self._move_to_slope(dt, _SLOWLY)

    def _share_of(self, change: float, aim: float, slope: float) -> float:
        """Return the engine's part of a correction, with the same sign."""
        sure = _SURE_POWER / self._speed if self._speed > 0.0 else inf
        unshown = max(self._effort - max(self._shown, sure), 0.0)
        if change < 0.0:
            room = max(unshown, _SHIFT_SHARE * aim) - self.shortfall
            return -clamp(room, 0.0, -change)
        # On a climb, a crest is likelier than new power, and safer to believe.
        if slope < 0.0 and self.shortfall <= unshown and self.state != CLIMBING:
            return 0.0
        return min(change, self.shortfall)

    def _probe(self, dt: float, meter: Meter) -> float:
        """Return how much of a clear shortfall has turned out to be a climb."""
        if self.state == KEEPS_UP:
            self._response = ThrottleResponse(meter)
            self._time = 0.0
        self._time += dt
        if self._response.follows(dt, meter):
            self.state = CLIMBING
            self._time = 0.0
            self.probe = min(self.probe, self.shortfall)
            return self._move_to_slope(dt, _QUICKLY)
        self.state = LIMITED if self._time > _LIMIT_AFTER else PROBING
        raised = self._time % (2.0 * _PROBE_TIME) < _PROBE_TIME
        self.probe = min(_PROBE, self.shortfall) if raised else 0.0  # never beyond the aim
        return 0.0

    def _move_to_slope(self, dt: float, time_constant: float) -> float:
        climb = self.shortfall * dt / (time_constant + dt)
        self.shortfall -= climb
        return climb
