"""The simulated car: the paper's models, with dead time, force limits and brakes that hold."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace
from math import atan, ceil, exp, nan, sin

from carfollow_ros.schema import AUTO, choice, flag, number, section
from carfollow_ros.vehicle.drivetrain import Drivetrain, Shortcomings
from carfollow_ros.vehicle.physics import GRAVITY, Body

_PHYSICAL_STEP = 0.005  # s; resistances are held constant for this long
_CREEP_SPEED = 2.0  # m/s, where idle creep has faded


@dataclass(frozen=True)
class Physical(Body):
    """The true body, the wind, and what the torque controller assumes instead."""

    headwind: float = number(0.0, 'm/s', -50, 50, 'Wind speed.')
    nominal_rolling_resistance: float | str = number(
        AUTO, '', 0, 0.5, 'Assumed by the torque controller.', 'true value')
    nominal_drag: float | str = number(
        AUTO, 'kg/m', 0, 20, 'Assumed by the torque controller.', 'true value')
    grade_known: bool = flag(True, 'The torque controller measures the grade.')
    max_drive_force: float = number(6000.0, 'N', 0.01, 1e7, 'Drive force limit.')
    max_brake_force: float = number(15000.0, 'N', 0.01, 1e7, 'Brake force limit.')

    def nominal(self) -> Body:
        """Return the body as the torque controller sees it."""
        rolling, drag = self.nominal_rolling_resistance, self.nominal_drag
        return replace(
            self, drag=self.drag if isinstance(drag, str) else drag,
            rolling_resistance=self.rolling_resistance if isinstance(rolling, str) else rolling)


@dataclass(frozen=True)
class Vehicle(Shortcomings):
    """The `vehicle` section of a scenario. The defaults are the paper's ideal car."""

    model: str = choice('simple', ('simple', 'physical'),
                        'Driven by acceleration, or by torque.')
    lag: float = number(0.0, 's', 0, 10, 'Actuator time constant.')
    delay: float = number(0.0, 's', 0, 5, 'Actuator dead time.')
    disturbance: float = number(0.0, 'm/s²', -10, 10, 'Added to the command.')
    creep: float = number(0.0, 'm/s²', 0, 5, 'Idle creep at rest.')
    rolls_back: bool = flag(False, 'Allows a [negative speed](#vehicle).')
    max_acceleration: float = number(1000.0, 'm/s²', 0.01, 1000, 'Upper command limit.')
    min_acceleration: float = number(-1000.0, 'm/s²', -1000, -0.01, 'Lower command limit.')
    physical: Physical = section(Physical, Physical(), 'For the `physical` model.')


class Plant:
    """One car in motion. `grade` gives rise over run at a distance driven."""

    def __init__(self, vehicle: Vehicle, speed: float, step: float,
                 grade: Callable[[float], float] = lambda _: 0.0, position: float = 0.0) -> None:
        self.position, self.speed = position, speed
        self._vehicle, self._step, self._grade = vehicle, step, grade
        self._body = vehicle.physical if vehicle.model == 'physical' else None
        self._nominal = vehicle.physical.nominal()
        # A dead time need not be a whole number of steps: the older command acts for the rest.
        whole = int(vehicle.delay / step + 1e-9)
        self._rest = max(vehicle.delay - whole * step, 0.0)
        self._commands = deque([0.0] * (whole + 2), maxlen=whole + 2)
        # The actuator's force per effective mass (m/s²). A physical car starts in balance.
        self._effort = self._load() if self._body else 0.0
        self.acceleration = 0.0
        self.drivetrain = Drivetrain(vehicle, speed)

    @property
    def torque(self) -> float:
        """The actuator's torque in N·m; NaN for the simple model."""
        body = self._body
        return body.torque(self._effort * body.effective_mass) if body else nan

    def advance(self, command: float) -> None:
        """Drive for one step under a commanded acceleration."""
        vehicle = self._vehicle
        limited = min(max(command, vehicle.min_acceleration), vehicle.max_acceleration)
        self._commands.append(vehicle.gain * limited)
        if self._rest:
            self._drive(self._commands[0], self._rest)
        self._drive(self._commands[1], self._step - self._rest)

    def _load(self) -> float:
        """Return what holds the car back from going forwards, per effective mass."""
        slope, body = atan(self._grade(self.position)), self._body
        creep = self._vehicle.creep * min(max(1 - self.speed / _CREEP_SPEED, 0.0), 1.0)
        if body:
            return body.resistance(self.speed + body.headwind, slope) / body.effective_mass - creep
        return GRAVITY * sin(slope) - creep

    def _holding(self, command: float) -> bool:
        """Tell whether the torque controller is to brake, where less drive would roll it back."""
        return self._vehicle.rolls_back and command < 0 and self.speed <= 0

    def _demand(self, command: float) -> float:
        """Return the effort that the low-level controller asks for."""
        command, body = command + self._vehicle.disturbance, self._body
        if not body:
            return command
        slope = atan(self._grade(self.position)) if body.grade_known else 0.0
        nominal = self._nominal
        if self._holding(command):  # brake by the command, and by what pulls either way
            rolling = nominal.rolling(slope)
            pull = abs(nominal.resistance(self.speed, slope) - rolling)
            force = min(nominal.effective_mass * command - pull + rolling, 0.0)
        else:
            force = nominal.desired_force(command, self.speed, slope)
        return min(max(force, -body.max_brake_force), body.max_drive_force) / body.effective_mass

    def _drive(self, command: float, duration: float) -> None:
        """Integrate in closed form, which is exact for the simple model on a constant grade."""
        body, rolls_back = self._body, self._vehicle.rolls_back
        drivetrain = None if self.drivetrain.is_ideal else self.drivetrain
        parts = ceil(duration / _PHYSICAL_STEP) if body or rolls_back or drivetrain else 1
        dt, lag = duration / parts, self._vehicle.lag
        decay = exp(-dt / lag) if lag else 0.0
        for _ in range(parts):
            if body and body.grade_known and self._holding(command + self._vehicle.disturbance):
                self._effort = -abs(self._effort)  # the brakes take over what the drive held
            demand, load = self._demand(command), self._load()
            if drivetrain:
                demand = drivetrain.drive(demand, self.speed, dt)
            steady, fading = demand - load, self._effort - demand
            gained = steady * dt + fading * lag * (1 - decay)
            self._effort = delivered = demand + fading * decay
            if drivetrain:  # it cuts the lagged effort, so that counts as constant in this part
                if drivetrain.holds(command, self.speed, dt):
                    self.acceleration = 0.0
                    continue
                delivered = drivetrain.grip(gained / dt + load, self.speed, dt)
                steady, fading = delivered - load, 0.0
                gained = steady * dt
            if rolls_back and min(self.speed, self.speed + gained) <= 0:
                self._roll(gained / dt + load, load, dt)
            elif self.speed + gained > 0:
                self.position += max(self.speed * dt + steady * dt * dt / 2
                                     + fading * lag * (dt - lag * (1 - decay)), 0.0)
                self.speed += gained
                self.acceleration = delivered - load
            else:  # it stops within this step, and never reverses
                if self.speed > 0:
                    self.position += self.speed ** 2 * dt / (-2 * gained)
                self.speed = self.acceleration = 0.0

    def _roll(self, effort: float, load: float, dt: float) -> None:
        """Move backwards, to rest or from rest, under a constant effort.

        A positive effort pushes forwards. A negative one brakes against the motion in either
        direction, and holds the car at rest up to its size.
        """
        body, slope = self._body, atan(self._grade(self.position))
        rolling = body.rolling(slope) / body.effective_mass if body else 0.0
        # The acceleration while moving each way. Backwards, the drive and the brakes both push
        # forwards, and so does the rolling resistance, which `load` counts against the car.
        forwards, backwards = effort - load, abs(effort) - load + 2 * rolling
        acceleration = forwards if self.speed > 0 else backwards
        if self.speed * acceleration < 0 and abs(self.speed) <= abs(acceleration) * dt:
            stopping = -self.speed / acceleration
            self.position += self.speed * stopping / 2
            self.speed, dt = 0.0, max(dt - stopping, 0.0)
        if not self.speed:
            acceleration = forwards if forwards > 0 else min(backwards, 0.0)
        self.position += self.speed * dt + acceleration * dt * dt / 2
        self.speed += acceleration * dt
        self.acceleration = acceleration
