"""Is the time valid, and how long was this step?"""

from __future__ import annotations

from math import inf, isfinite, isnan, nan
from typing import Final

from carfollow_ros.control.faults import TIME, InputFault
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.parameters import Parameters

_USUAL_STEP: Final = 0.02  # s, until the times have shown it
_STEP_WEIGHT: Final = 0.1  # of one step in the usual length


def longest_memory(p: Parameters) -> float:
    """Return the time after which nothing that was seen before still counts (s)."""
    return p.input_timeout + p.dropout_time


class Clock:
    """Turns the caller's times into steps. `now` is their sum, and never goes back."""

    def __init__(self) -> None:
        self.now = 0.0
        self.fault: InputFault | None = None
        self._time = nan  # s, the caller's last good one
        self._monitor = Monitor()
        self._usual_step = _USUAL_STEP
        self._stalls = 0.0  # steps with new samples since the time last went on
        self._speed = 0.0  # the last samples, to tell whether they change
        self._gap = 0.0

    def elapsed(self, p: Parameters, time: float, samples: Samples) -> float:
        """Return the time since the last step: zero if it stood, went back or is bad.

        It may stand while the samples do, as in a pause. Once it has failed, steps are counted.
        """
        dt = time - self._time
        if isfinite(time):
            self._time = time
        changed = self._have_changed(samples)
        if 0.0 < dt < inf:
            if self.fault:  # its jump has been counted
                dt = self._usual_step
            elif dt < p.input_timeout:
                self._usual_step += _STEP_WEIGHT * (dt / (self._stalls + 1.0) - self._usual_step)
            else:  # longer makes no difference, and would cost `now` its precision
                dt = min(dt, 2.0 * longest_memory(p))
            self._stalls = 0.0
            self.fault = None
        else:
            if changed:
                self._stall(p, time if dt == 0.0 else nan)
            dt = self._usual_step if self.fault else 0.0
        self.now += dt
        return dt

    def _have_changed(self, samples: Samples) -> bool:
        """Keep the speed and the first range, and tell whether either is new."""
        changed = False
        if samples.speed is not None and not isnan(samples.speed) and samples.speed != self._speed:
            self._speed = samples.speed
            changed = True
        if samples.objects and samples.objects[0].x != self._gap:
            self._gap = samples.objects[0].x
            changed = True
        return changed

    def _stall(self, p: Parameters, time: float) -> None:
        """Count a step in which the samples went on, and the time stood or was bad (NaN)."""
        if not self._stalls:
            self._monitor = Monitor()
        self._stalls += 1.0
        stalled_for = self._stalls * self._usual_step
        self._monitor.take(stalled_for, time, False, stalled_for > p.input_timeout)
        self.fault = self._monitor.fault(p, stalled_for, TIME)
