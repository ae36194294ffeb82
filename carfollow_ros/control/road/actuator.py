"""Actuator: a model of how the vehicle answers its commands, through a lag and a dead time."""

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
        self._now = 0.0
        self._due: list[float] = []  # s, when each effort that is on its way will act
        self._efforts: list[float] = []

    def advance(self, p: Parameters, dt: float, command: float) -> None:
        """Apply the command that was held for the last dt."""
        before = self.effort if p.actuator_lag else command
        kept = exp(-dt / p.actuator_lag) if p.actuator_lag else 0.0
        self.effort = command + (before - command) * kept
        self._now += dt
        due = self._now + p.actuator_delay
        if not self._due or due - self._due[-1] > p.actuator_delay / _HISTORY:
            self._due.append(due)
            self._efforts.append(0.5 * (before + self.effort))
        while self._due and self._due[0] <= self._now + 0.5 * dt:
            self._due.pop(0)
            self.acting = self._efforts.pop(0)

    def highest_pending(self) -> float:
        """Return the highest effort that acts before the dead time has passed."""
        highest = max(self.acting, self.effort)
        for effort in self._efforts:
            if effort > highest:
                highest = effort
        return highest
