"""Can the time be believed? If not, the controller counts its own steps."""

from __future__ import annotations

from math import isfinite, nan
from typing import Final

from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters

_USUAL_STEP: Final = 0.02  # s, until the times have shown it
_WEIGHT: Final = 0.1  # of one step in their mean
_LONGEST: Final = 1e3  # s that one jump counts for: beyond every timeout, and harmless to precision


class Clock:
    """Turns the caller's times into steps. `now` is their sum, and never goes back."""

    def __init__(self) -> None:
        self.now = 0.0
        self.problem = ''
        self._monitor = Monitor()
        self._time = nan
        self._speed = self._gap = 0.0
        self._usual = _USUAL_STEP
        self._stalls = 0.0  # steps with new values since the time last went on

    def elapsed(self, p: Parameters, time: float, samples: Samples) -> float:
        """Return the time since the last step: zero if it stood, went back or is bad, but briefly.

        A time may rightly stand while the samples do, as in a paused simulation.
        """
        dt, lively = time - self._time, self._has_changed(samples)
        if isfinite(time):
            self._time = time
        if dt > 0.0 and isfinite(dt):
            if self.problem:  # its jump was counted in steps
                dt = self._usual
            usual = min(dt / (self._stalls + 1.0), p.input_timeout)
            self._usual += _WEIGHT * (usual - self._usual)
            if self._stalls:
                self._monitor, self._stalls, self.problem = Monitor(), 0.0, ''
        else:
            if lively:
                self._stall(p, time if dt == 0.0 else nan)
            dt = self._usual if self.problem else 0.0
        dt = min(dt, _LONGEST)
        self.now += dt
        return dt

    def _stall(self, p: Parameters, time: float) -> None:
        self._stalls += 1.0
        stalled = self._stalls * self._usual
        self._monitor.take(stalled, time, True, stalled > p.input_timeout)
        problem = self._monitor.problem(p, stalled)
        if problem:
            self.problem = f'time: {problem}, while the samples go on changing'

    def _has_changed(self, samples: Samples) -> bool:
        """Tell whether the speed, or the first object's range, differs from its last sample."""
        speed, gap = self._speed, self._gap
        if samples.speed is not None and isfinite(samples.speed):
            self._speed = samples.speed
        if samples.sightings:
            self._gap = samples.sightings[0].x
        return speed != self._speed or gap != self._gap
