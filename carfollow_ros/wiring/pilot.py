"""Everything that the controller node does between its callbacks and its publishers."""

from __future__ import annotations

from collections.abc import Callable
from math import inf, isfinite, isnan, nan
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.health.inputs import Clock, Health
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import from_range
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.wiring.driver import Driver
from carfollow_ros.wiring.speed_command import OVERRIDE, SpeedCommand


def fault_command(p: Parameters, last: float) -> Command:
    """Return a command that brakes, no less than the last one did, and asks for a takeover."""
    return Command(max(min(last, -p.fault_braking), p.min_acceleration), FAULT, True)


class StaleGuard:
    """Makes `paper` and `linear`, which hold their last samples for ever, brake on stale input."""

    def __init__(self) -> None:
        self._clock, self.health, self._last = Clock(), Health(), 0.0
        self._rate: Monitor | None = None  # until a rate has come
        self._led, self._awaited = False, ''

    def fault(self, p: Parameters, time: float, values: list[float | None]) -> str:
        """Take a step's samples, and say which input has failed, if any."""
        health, clock, (gap, rate, speed) = self.health, self._clock, values
        samples = from_range(gap, rate, speed)
        clock.elapsed(p, time, samples)
        health.take_speed(p, clock.now, speed, 0.0)
        verdict = health.judge(p, clock.now, samples, clock.problem)
        self._awaited = verdict.awaited
        if gap is not None and not samples.unplaced:
            self._led = gap < inf
        if not isnan(samples.rate) or (self._rate and not self._led):  # no lead needs no rate
            self._rate = self._rate or Monitor()
            self._rate.take(clock.now, 0.0, False)
        return verdict.fault or (
            self._rate.problem(p, clock.now, 'lead_range_rate:', 'm/s') if self._rate else '')

    def apply(self, p: Parameters, command: Command, fault: str) -> Command:
        """Return the command to publish in place of the law's."""
        if fault:
            command = fault_command(p, self._last).with_fault(fault)
        elif self._awaited:
            command = Command(-p.coast_braking, HOLD, False).explained(
                f'waiting for {self._awaited}')
        self._last = command.acceleration
        return command


class Pilot:
    """Collects samples, and steps a controller on them while enabled."""

    def __init__(self, values: dict[str, Any], enabled: bool = True, guarded: bool = True) -> None:
        self.controller, self.enabled, self._guarded = Controller(**values), enabled, guarded
        self.driver = Driver()
        self._ask: Callable[..., Command] = self.controller.step
        self.reset()

    @property
    def engaged(self) -> bool:
        """Whether commands are due: it is enabled, and the driver has not cancelled."""
        return self.enabled and not self.driver.cancelled

    def resume(self) -> bool:
        """Engage again after a cancellation, or drive off from a hold; tell whether engaged."""
        if self.driver.cancelled:
            self._restart()
        if self.driver.resume():
            self.controller.resume()
            self._guard.health.resume()
        return self.engaged

    def reset(self) -> None:
        """Forget everything, as after a jump in time."""
        self.pending: list[Any] = [None] * 3
        self._latest: list[tuple[float, float | None]] = [(-inf, None)] * 3
        self.speed = 0.0  # the last good one
        self._restart()

    def _restart(self) -> None:
        self.controller.reset()
        self.command: Command | None = None
        self.speed_command, self._guard, self._time = SpeedCommand(), StaleGuard(), nan

    def update(self, values: dict[str, Any], enabled: bool) -> None:
        """Apply new parameters, all or none. Engaging starts afresh, so nothing has wound up."""
        law = self.controller.parameters.law
        self.controller.update(**values)
        if enabled != self.enabled or law != self.controller.parameters.law:
            self._restart()
        if enabled and not self.enabled:
            self.driver.resume()
        self.enabled = enabled

    def step(self, time: float) -> Command | None:
        """Use up the pending samples; return the command, or `None` unless engaged."""
        p, samples, self.pending = self.controller.parameters, self.pending, [None] * 3
        for index, sample in enumerate(samples):
            if sample is not None:
                self._latest[index] = time, sample
        yielding = self.driver.accelerating(time, p.input_timeout)
        if not self.engaged:
            self.command = None
            return None
        if yielding:
            self.controller.override(0.0)
        if self.command is None:
            samples = self._recent(p, time)
        if self._guarded and p.law != 'road':
            fault = self._guard.fault(p, time, samples)
            if fault:  # or its integral would go on growing
                self.controller.reset()
            command = self._ask(time, *(self._recent(p, time) if fault else samples))
            command = self._guard.apply(p, command, fault)
        else:
            command = self._ask(time, *samples)
        if yielding:  # a warning to take over still stands
            command = Command(0.0, OVERRIDE, command.takeover,
                              command.terms).with_fault(command.fault)
        if samples[2] is not None and isfinite(samples[2]):
            self.speed = samples[2]
        dt, self._time = time - self._time, time
        self.speed_command.step(p, min(dt, p.input_timeout) if dt > 0 else 0.0, command, samples[2])
        self.command = command
        return command

    def _recent(self, p: Parameters, time: float) -> list[float | None]:
        return [sample if time - when <= p.input_timeout else None for when, sample in self._latest]

    def farewell(self) -> Command | None:
        """Return the last command before the node ends: brake, and ask for a takeover."""
        if self.command is None or not self.engaged:
            return None
        self.speed_command.value = 0.0
        return fault_command(self.controller.parameters, self.command.acceleration)
