"""A speed command, for a base that takes no acceleration command."""

from __future__ import annotations

from math import isfinite

from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import HOLD

OVERRIDE = 'override'  # the mode while the driver presses the accelerator


class SpeedCommand:
    """Integrates the acceleration. The base may ignore speeds under `dead_band` (m/s)."""

    def __init__(self, dead_band: float = 0.0) -> None:
        self._dead_band = dead_band
        self.value = 0.0  # m/s
        self.dt = 0.0  # s, the length of the last step
        self._time: float | None = None  # of the last step
        self._started = False

    def step(self, p: Parameters, time: float, command: Command, speed: float | None) -> None:
        """Take a command and, if there is a new one, the measured speed."""
        self.dt = 0.0
        if self._time is not None and time > self._time:
            self.dt = min(time - self._time, p.input_timeout)
        self._time = time
        if speed is not None and not isfinite(speed):
            speed = None
        # Engage from the present speed, and take over from the driver's.
        if speed is not None and (not self._started or command.mode == OVERRIDE):
            self.value = max(speed, 0.0)
            self._started = command.mode != HOLD
        value = min(self.value + command.acceleration * self.dt, max(self.value, p.set_speed))
        if speed is not None:
            # A blocked base must not be asked for ever more, and then leap when it comes free.
            response = p.actuator_lag + p.actuator_delay + self.dt
            ahead = p.stop_speed + p.ordinary_acceleration * response
            value = min(value, max(speed + ahead, self._dead_band + p.stop_speed))
        self.value = 0.0 if command.mode == HOLD else max(value, 0.0)

    def keep_up(self, p: Parameters, acceleration: float, speed: float) -> None:
        """Stay near a vehicle that obeys the acceleration: downhill, its integral falls to zero."""
        behind = p.stop_speed - min(acceleration, 0.0) * (p.actuator_lag + p.actuator_delay)
        self.value = max(self.value, speed - behind)
