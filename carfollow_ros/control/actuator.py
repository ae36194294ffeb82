"""A model of the vehicle's response: it undoes the lag and reveals grade and model error."""

from __future__ import annotations

from collections import deque
from math import exp

from carfollow_ros.control.parameters import Parameters

_HISTORY = 100  # entries to a dead time at most, whatever the step rate


class Actuator:
    """What the commands so far should do to the car, and what else is acting on it (m/s²)."""

    __slots__ = ('effort', 'disturbance', 'acceleration', '_acting', '_history', '_speed', '_since')

    def __init__(self) -> None:
        self.effort = 0.0  # the lagged command, as it will act once the dead time has passed
        self.disturbance = 0.0
        self.acceleration = 0.0  # of the car now, unless it stands
        self._acting = self._since = 0.0
        self._history: deque[tuple[float, float]] = deque(maxlen=2 * _HISTORY)
        self._speed: float | None = None

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed gained in it."""
        before, lag, history = self.effort, p.actuator_lag, self._history
        self.effort = command + (before - command) * exp(-dt / lag) if lag else command
        if not history or now - history[-1][0] >= p.actuator_delay / _HISTORY:
            history.append((now, (before + self.effort) / 2 if lag else command))
        due = now - p.actuator_delay + dt / 2
        while history and history[0][0] <= due:
            self._acting = history.popleft()[1]
        self.acceleration = self._acting + self.disturbance
        gained = self.acceleration * dt
        self._since += dt
        if self._speed is not None:
            self._speed = self._speed + gained if self._speed > -gained else 0.0
        return gained

    def observe(self, p: Parameters, speed: float, learn: bool) -> None:
        """Compare a measured speed with the model's: a critically damped Luenberger observer.

        It sees the command as limited, so saturation teaches it nothing false, and its estimate
        is bounded, so a car that does not obey cannot wind it up.
        """
        if self._speed is None or not learn:
            self._speed = speed
        elif self._since:
            share = 1 - exp(-self._since / p.observer_time)
            error, most = speed - self._speed, p.max_disturbance
            self._speed += share * (2 - share) * error
            estimate = self.disturbance + share * share / self._since * error
            if not -most <= estimate <= most:
                estimate, self._speed = most if estimate > 0 else -most, speed
            self.disturbance = estimate
        self._since = 0.0

    def command_for(self, p: Parameters, acceleration: float, dt: float) -> float:
        """Return the command that reaches an acceleration with `response_time` for a lag."""
        wanted = acceleration - self.disturbance
        boost = p.actuator_lag / (p.response_time if p.response_time > dt else dt) - 1
        return wanted + boost * (wanted - self.effort) if boost > 0 else wanted
