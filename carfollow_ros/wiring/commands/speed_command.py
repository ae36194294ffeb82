"""A speed for a base that takes no acceleration."""

from __future__ import annotations

from math import inf, isfinite

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import CONTRADICTS, EGO_SPEED, InputFault
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import HOLD

OVERRIDE = 'override'  # the mode while the driver presses the accelerator


class SpeedCommand:
    """Integrates the acceleration for a base that takes a speed."""

    def __init__(self) -> None:
        self.value, self._started, self._dt = 0.0, False, 0.0
        self.opposed = 0.0  # s for which the speed has run against the command, since they agreed

    def step(self, p: Parameters, dt: float, command: Command, speed: float | None) -> None:
        """Take a command and, if there is a new one, the measured speed."""
        self._dt = dt
        known = speed if speed is not None and isfinite(speed) else inf
        # Engage from the present speed, and take over from the driver's.
        if (not self._started or command.mode == OVERRIDE) and known < inf:
            self.value, self._started = max(known, 0.0), command.mode != HOLD
        value = min(self.value + command.acceleration * dt, max(self.value, p.set_speed))
        # A blocked base must not be asked for ever more, and then leap when it comes free.
        ahead = p.stop_speed + p.ordinary_acceleration * (p.actuator_lag + p.actuator_delay + dt)
        self.value = 0.0 if command.mode == HOLD else max(min(value, known + ahead), 0.0)

    def compare(self, p: Parameters, sent: float, speed: float) -> None:
        """Take the speed that this step sent to the base, and the measured one."""
        if min(abs(sent), abs(speed)) > 0.5 * p.stop_speed:
            self.opposed = self.opposed + self._dt if sent * speed < 0 else 0.0

    def fault(self, p: Parameters) -> InputFault | None:
        """Say so if the speed has opposed the command for longer than turning round takes."""
        if self.opposed <= p.actuator_delay + 3.0 * p.actuator_lag + p.input_timeout:
            return None
        text = ('ego_speed: its sign opposes the commands; flip ego_speed.scale, and '
                'yaw_rate.scale if turns are reversed too, or resume if it is right')
        return InputFault(EGO_SPEED.signal, CONTRADICTS, text, needs_resume=True)

    def keep_up(self, p: Parameters, acceleration: float, speed: float) -> None:
        """Stay near a vehicle that obeys the acceleration: downhill, its integral falls to zero."""
        behind = p.stop_speed - min(acceleration, 0.0) * (p.actuator_lag + p.actuator_delay)
        self.value = max(self.value, speed - behind)
