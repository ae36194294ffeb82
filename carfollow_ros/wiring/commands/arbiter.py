"""What a command message says: the lower of the law's command and the request."""

from __future__ import annotations

from collections.abc import Mapping
from math import inf
from typing import Any, NamedTuple

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import EGO_SPEED
from carfollow_ros.control.road.modes import HOLD
from carfollow_ros.wiring.commands.bounds import within_limit
from carfollow_ros.wiring.commands.pedals import Pedals
from carfollow_ros.wiring.commands.speed_command import OVERRIDE
from carfollow_ros.wiring.pilot import Pilot

Asked = Mapping[str, Any]  # those of a `Setpoint`'s quantities that a request holds


class Setpoint(NamedTuple):
    """The quantities that `output.fields` can name. The defaults command nothing."""

    acceleration: float = 0.0  # m/s²
    speed: float = 0.0  # m/s
    throttle: float = 0.0  # from 0 to 1
    brake: float = 0.0
    active: bool = False
    reversing: bool = False


class Ruling(NamedTuple):
    """What to send, and the acceleration (m/s²) that this commands if that is not the law's."""

    setpoint: Setpoint
    instead: float | None = None


class Arbiter:
    """Rules for a message that carries some `quantities`."""

    def __init__(self, quantities: set[str], steering_only: bool, pedals: Pedals | None) -> None:
        self._quantities = quantities
        self._steering_only = steering_only
        self._pedals = pedals
        self.by_speed = quantities.isdisjoint({'acceleration', 'brake'})  # a speed is what drives
        self.time = 0.0  # s, of the last step

    def rule(self, command: Command, pilot: Pilot, request: Asked | None) -> Ruling:
        """Weigh a command against a request, which is `None` where one is due but missing."""
        asked = self._limits(command, pilot, request) if request else request
        if command.mode == OVERRIDE:
            return Ruling(self._yielding(pilot, asked))
        if asked is None:
            braking = min(command.acceleration, -pilot.controller.parameters.fault_braking)
            return Ruling(self.stop(braking, pilot), None if self.by_speed else braking)
        if asked.get('reversing'):  # the law knows nothing of what is behind
            setpoint = Setpoint(**asked)
            return Ruling(setpoint._replace(throttle=0.0) if setpoint.brake > 0 else setpoint)
        return self._lower(command, pilot, asked)

    def stop(self, acceleration: float, pilot: Pilot) -> Setpoint:
        """Return what stops the vehicle and holds it."""
        return self._setpoint(acceleration, 0.0, pilot, holding=True)

    def _limits(self, command: Command, pilot: Pilot, request: Asked) -> Asked:
        """Return the limits that a request sets. `reversing` is true only if it may reverse."""
        if not (request.get('reversing') or request.get('speed', 0.0) < 0):
            return {} if self._steering_only else request
        p = pilot.controller.parameters
        fault = command.fault_record
        speed_failed = fault is not None and fault.signal == EGO_SPEED.signal
        if pilot.speed < p.stop_speed and not speed_failed and not pilot.driver.stop:
            bounded = within_limit(request, pilot.speed, p.speed_limit)
            return {'active': True, **bounded, 'reversing': True}
        stopping = {**request, 'throttle': 0.0, 'reversing': False, 'speed': 0.0}
        if not self.by_speed:
            stopping['acceleration'] = -p.fault_braking
        return stopping

    @staticmethod
    def _yielding(pilot: Pilot, asked: Asked | None) -> Setpoint:
        """While the driver accelerates, the pedals are free and a speed follows the vehicle's."""
        if asked is None:
            return Setpoint()
        return Setpoint(speed=min(pilot.speed_command.value, asked.get('speed', inf)),
                        reversing=bool(asked.get('reversing')))

    def _lower(self, command: Command, pilot: Pilot, asked: Asked) -> Ruling:
        acceleration = min(command.acceleration, asked.get('acceleration', inf))
        speed = min(pilot.speed_command.value, asked.get('speed', inf))
        setpoint = self._setpoint(acceleration, speed, pilot, holding=command.mode == HOLD)
        instead = acceleration if acceleration < command.acceleration else None
        if self._pedals and 'brake' in asked:
            brake = max(setpoint.brake, min(asked['brake'], 1.0))
            throttle = 0.0 if brake else min(setpoint.throttle, max(asked['throttle'], 0.0))
            if throttle != setpoint.throttle or brake != setpoint.brake:
                setpoint = setpoint._replace(throttle=throttle, brake=brake)
                instead = self._pedals.acceleration(throttle, brake, pilot.speed)
        if setpoint.active and asked.get('active', True):
            return Ruling(setpoint, instead)
        return Ruling(setpoint._replace(active=False))

    def _setpoint(self, acceleration: float, speed: float, pilot: Pilot,
                  holding: bool) -> Setpoint:
        # A message with no such flag is obeyed whatever the controller has heard so far.
        active = not (pilot.starved and 'active' in self._quantities)
        if not self._pedals:
            return Setpoint(acceleration, speed, active=active)
        throttle, brake = self._pedals.press(self.time, acceleration, pilot.speed, holding)
        return Setpoint(acceleration, speed, throttle, brake, active)
