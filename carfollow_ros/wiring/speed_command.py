"""A speed for a base that takes no acceleration."""

from __future__ import annotations

from math import inf, isfinite

from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import HOLD


class SpeedCommand:
    """Integrates the acceleration for a base that takes a speed."""

    def __init__(self) -> None:
        self.value, self._started = 0.0, False

    def step(self, p: Parameters, dt: float, command: Command, speed: float | None) -> None:
        """Take a command and, if there is a new one, the measured speed."""
        known = speed if speed is not None and isfinite(speed) else inf
        if not self._started and known < inf:  # engage from the present speed
            self.value, self._started = max(known, 0.0), True
        value = min(self.value + command.acceleration * dt, max(self.value, p.set_speed))
        # A blocked base must not be asked for ever more, and then leap when it comes free.
        ahead = p.stop_speed + p.ordinary_acceleration * (p.actuator_lag + p.actuator_delay + dt)
        self.value = 0.0 if command.mode == HOLD else max(min(value, known + ahead), 0.0)
