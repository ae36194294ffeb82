"""The paper's longitudinal physics and its feedback-linearising torque controller."""

from __future__ import annotations

from dataclasses import dataclass
from math import cos, sin

from carfollow_ros.schema import number

GRAVITY = 9.81  # m/s²


@dataclass(frozen=True)
class Body:
    """What the torque controller knows of a car. The paper gives no values; these are mid-size."""

    mass: float = number(1500.0, 'kg', 0.1, 1e5, 'Static mass, m.')
    inertia: float = number(6.0, 'kg·m²', 0, 1e4, 'Inertia of the rotating parts, J.')
    wheel_radius: float = number(0.32, 'm', 0.005, 2, 'Wheel radius, R.')
    gear_ratio: float = number(1.0, '', 0.01, 1000, 'Gear ratio, η; at 1, torque is at the wheels.')
    rolling_resistance: float = number(0.011, '', 0, 0.5, 'Rolling resistance coefficient, μ.')
    drag: float = number(0.4, 'kg/m', 0, 20, 'Air drag constant, ρ.')

    @property
    def effective_mass(self) -> float:
        """Return m_eff = m + J/R², in kg."""
        return self.mass + self.inertia / self.wheel_radius ** 2

    def resistance(self, air_speed: float, slope: float) -> float:
        """Return the force against the car (N) on a slope (rad, positive uphill)."""
        # |v|·v rather than the paper's v²: a tailwind faster than the car pushes it.
        return (self.mass * GRAVITY * (sin(slope) + self.rolling_resistance * cos(slope))
                + self.drag * air_speed * abs(air_speed))

    def rolling(self, slope: float) -> float:
        """Return the part of `resistance` that the tyres make (N), which opposes any motion."""
        return self.mass * GRAVITY * self.rolling_resistance * cos(slope)

    def torque(self, force: float) -> float:
        """Return the torque (N·m) that gives a force at the wheels."""
        return force * self.wheel_radius / self.gear_ratio

    def desired_force(self, acceleration: float, speed: float, slope: float) -> float:
        """Return T_des·η/R, the force that gives an acceleration if this body is the true one."""
        return self.effective_mass * acceleration + self.resistance(speed, slope)
