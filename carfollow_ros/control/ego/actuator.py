"""The engine and the brakes as the parameters describe them: a dead time, then a lag."""

from __future__ import annotations

from math import exp
from typing import Final

from carfollow_ros.control.parameters import Parameters

_HISTORY: Final = 100  # entries to a dead time at most, whatever the step rate


class Actuator:
    """The efforts (m/s²) of the commands so far, at a gain of one. A negative one is the brakes."""

    def __init__(self) -> None:
        self.effort = 0.0  # the lagged command, as it will act once the dead time has passed
        self.acting = 0.0  # now
        self._due: list[float] = []  # s, when each effort that is on its way will act
        self._efforts: list[float] = []

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> None:
        """Apply the command that was held for the last dt."""
        if p.actuator_lag:
            before = self.effort
            self.effort = command + (before - command) * exp(-dt / p.actuator_lag)
        else:
            before = command
            self.effort = command
        due = now + p.actuator_delay
        if not self._due or due - self._due[-1] > p.actuator_delay / _HISTORY:
            self._due.append(due)
            self._efforts.append(0.5 * (before + self.effort))
        while self._due and self._due[0] <= now + 0.5 * dt:
            self._due.pop(0)
            self.acting = self._efforts.pop(0)

    def highest(self) -> float:
        """Return the highest effort from now until the dead time has passed."""
        return max(self.acting, self.effort, *self._efforts)
