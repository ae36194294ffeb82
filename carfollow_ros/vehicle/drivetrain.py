"""A real vehicle's limits: engine power, gear shifts, tyre friction and brake release."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, inf, pi

from carfollow_ros.schema import number
from carfollow_ros.vehicle.physics import GRAVITY

_ABS_RATE = 6.0  # Hz at which the ABS releases the wheels and brakes them again
_LEAST_SLIP, _MOST_SLIP = 0.03, 0.2  # of the speed, in that cycle
_ABS_SPEED = 1.5  # m/s; below this the ABS is inactive


@dataclass(frozen=True, kw_only=True)
class Shortcomings:
    """Keys of the `vehicle` section. By default the vehicle has none of them."""

    gain: float = number(1.0, '', 0.1, 3, 'Ratio of delivered to commanded acceleration.')
    power: float = number(inf, 'W/kg', 0.1, inf, 'Engine power at the wheels.')
    friction: float = number(
        inf, '', 0.01, inf, 'Tyre friction. The measured speed dips under ABS.')
    shift_time: float = number(0.0, 's', 0, 10, 'Torque interruption per gear shift.')
    shift_every: float = number(4.0, 'm/s', 0.1, 100, 'Speed gained between gear shifts.')
    release_time: float = number(
        0.0, 's', 0, 60, 'Brake release delay at a standstill.')


class Drivetrain:
    """Applies them to efforts, which are forces per mass (m/s²), negative for the brakes."""

    def __init__(self, values: Shortcomings, speed: float) -> None:
        self.is_ideal = (values.power == inf and values.friction == inf
                         and not values.shift_time and not values.release_time)
        self.slip = 0.0  # the share by which the wheels turn too slowly
        self._values = values
        self._shifted_at = speed  # m/s
        self._shifting = 0.0  # s left
        self._holding = 0.0 if speed else values.release_time  # s left
        self._skidding = 0.0  # s so far

    def drive(self, demand: float, speed: float, dt: float) -> float:
        """Return the part of a demand that engine and gearbox pass on for the next dt."""
        values = self._values
        self._shifting -= dt
        if speed > self._shifted_at + values.shift_every:
            self._shifting = values.shift_time
            self._shifted_at = speed
        self._shifted_at = min(self._shifted_at, max(speed, 0.0))
        if self._shifting > 0.0:
            return min(demand, 0.0)
        return min(demand, values.power / speed) if speed > 0.0 else demand

    def holds(self, command: float, speed: float, dt: float) -> bool:
        """Tell whether the brakes keep a standing vehicle where it is for the next dt."""
        if speed:
            self._holding = 0.0
        elif command < 0.0:
            self._holding = self._values.release_time
        else:
            self._holding -= dt
        return self._holding > 0.0

    def grip(self, effort: float, speed: float, dt: float) -> float:
        """Return the part of an effort that the tyres pass on for the next dt."""
        most = self._values.friction * GRAVITY
        if effort < -most and speed > _ABS_SPEED:
            self._skidding += dt
            locked = 0.5 - 0.5 * cos(2.0 * pi * _ABS_RATE * self._skidding)
            self.slip = _LEAST_SLIP + (_MOST_SLIP - _LEAST_SLIP) * locked
        else:
            self._skidding = 0.0
            self.slip = 0.0
        return min(max(effort, -most), most)
