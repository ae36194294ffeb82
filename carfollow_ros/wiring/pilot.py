"""Everything that the controller node does between its callbacks and its publishers."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.faults import LEAD_RANGE_RATE, InputFault
from carfollow_ros.control.health.clock import Clock
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import from_range
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import LEAD_VANISHED, SHUTTING_DOWN, waiting_for
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.wiring.commands.speed_command import OVERRIDE, SpeedCommand
from carfollow_ros.wiring.inputs.driver import DISABLE, DISABLED, ENABLE, ENGAGED, RESUME, Driver
from carfollow_ros.wiring.perception.frames.poses import Points
from carfollow_ros.wiring.perception.readers import DetectionList


def fault_command(p: Parameters, last: float) -> Command:
    """Return a command that brakes, no less than the last one did, and asks for a takeover."""
    return Command(max(min(last, -p.fault_braking), p.min_acceleration), FAULT, True)


class StaleGuard:
    """Makes `paper` and `linear`, which hold their last samples for ever, brake on stale input."""

    def __init__(self) -> None:
        self._clock, self.health, self._last = Clock(), Health(), 0.0
        self._rate: Monitor | None = None  # until a rate has come
        self._led = False

    def fault(self, p: Parameters, time: float, values: list[float | None]) -> InputFault | None:
        """Take a step's samples, and say which input has failed, if any."""
        health, clock, (gap, rate, speed) = self.health, self._clock, values
        samples = from_range(gap, rate, speed)
        clock.elapsed(p, time, samples)
        health.speed.take(p, clock.now, speed, 0.0)
        health.judge(p, clock.now, samples, clock.fault)
        if gap is not None and not samples.bad_objects:
            self._led = gap < inf
        if not isnan(samples.rate) or (self._rate and not self._led):  # no lead needs no rate
            self._rate = self._rate or Monitor()
            self._rate.take(clock.now, 0.0, False)
        return health.fault or (
            self._rate.fault(p, clock.now, LEAD_RANGE_RATE) if self._rate else None)

    def apply(self, p: Parameters, command: Command, fault: InputFault | None) -> Command:
        """Return the command to publish in place of the law's."""
        if fault:
            command = fault_command(p, self._last).with_fault(fault)
        elif self.health.awaited:
            command = Command(-p.coast_braking, HOLD, False).explained(
                waiting_for(self.health.awaited))
        self._last = command.acceleration
        return command


class Pilot:
    """Collects samples in `pending`, by their `PLACES`, and steps a controller while engaged."""

    def __init__(self, values: dict[str, Any], driver: Driver | None = None,
                 guarded: bool = True, on_objects: bool = False) -> None:
        self.controller, self._guarded = Controller(**values), guarded
        self.driver = driver or Driver()
        self.on_objects = on_objects  # or on a range; in lockstep, each tick says which
        self.reset()

    @property
    def enabled(self) -> bool:
        """Whether it is engaged, or a resume would engage it."""
        return self.driver.state != DISABLED

    @property
    def engaged(self) -> bool:
        """Whether commands are due."""
        return self.driver.state == ENGAGED

    def resume(self) -> bool:
        """Engage, or give the word that a hold or a fault waits for; tell whether engaged."""
        self._hand_over(RESUME)
        if self.engaged:
            self.controller.resume()
            self._guard.health.speed.resume()
            self.speed_command.opposed = 0.0
        return self.engaged

    def _hand_over(self, event: str) -> None:
        """Engaging starts afresh, so that nothing has wound up."""
        if not self.engaged or event == DISABLE:
            self._restart()
        self.driver.handle(event)

    def reset(self) -> None:
        """Forget everything, as after a jump in time."""
        self.pending: list[Any] = [None] * 6
        self.sight = DetectionList([])
        self._yaw_rate: float | None = None
        self._path: Points | None = None  # until the controller has been given it
        self._latest: list[tuple[float, float | None]] = [(-inf, None)] * 3
        self.speed = 0.0  # the last good one
        self._restart()

    def _restart(self) -> None:
        self.controller.reset()
        self.command: Command | None = None
        self.speed_command, self._guard, self._time = SpeedCommand(), StaleGuard(), nan
        self.starved = False  # it has been stepped, but has not yet had both a range and a speed
        self.request_fault: InputFault | None = None  # set from outside: a car has lost its planner

    def update(self, values: dict[str, Any], enabled: bool) -> None:
        """Apply new parameters, all or none."""
        law = self.controller.parameters.law
        self.controller.update(**values)
        if law != self.controller.parameters.law:
            self._restart()
        if enabled != self.enabled:
            self._hand_over(ENABLE if enabled else DISABLE)

    def step(self, time: float) -> Command | None:
        """Use up the pending samples; return the command, or `None` unless engaged."""
        p, samples = self.controller.parameters, self._take_pending()
        for index, sample in enumerate(samples):
            if sample is not None:
                self._latest[index] = time, sample
        self.driver.step(time, p.input_timeout)
        if not self.engaged:
            self.command = self._path = None  # the car moves on, so a path is soon wrong
            return None
        if self.command is None:
            samples = self._recent(p, time)
        if self.command is None or self.starved:
            self.starved = None in self._recent(p, time)[::2]
        if self.driver.accelerating:
            self.controller.override(0.0)
        command = self._law_command(p, time, samples)
        if fault := self.driver.fault or self.speed_command.fault(p) or self.request_fault:
            command = self._halt(p, command, fault)
        if self.driver.accelerating:  # a warning to take over still stands
            command = command._replace(acceleration=0.0, mode=OVERRIDE)
            if not command.takeover:
                command = command.explained(None)
        if samples[2] is not None and isfinite(samples[2]):
            self.speed = samples[2]
        dt, self._time = time - self._time, time
        self.speed_command.step(p, min(dt, p.input_timeout) if dt > 0 else 0.0, command, samples[2])
        self.command = command
        return command

    def _take_pending(self) -> list[float | None]:
        """Return the range, its rate and the speed. A list stands in for a range, to be watched."""
        (gap, rate, speed, *listed), self.pending = self.pending, [None] * 6
        if not self.on_objects:
            return [gap, rate, speed]
        sight, self._yaw_rate, path = listed
        self.sight, self._path = sight or self.sight, self._path if path is None else path
        return [sight and (inf if sight.usable else nan), None, speed]

    def _ask(self, time: float, gap: float | None, rate: float | None,
             speed: float | None) -> Command:
        if not self.on_objects:
            return self.controller.step(time, gap, rate, speed)
        sight = self.sight
        detections, path = (None, None) if gap is None else sight[:2]
        path, self._path = self._path if path is None else path, None
        command = self.controller.step_objects(time, detections, speed, self._yaw_rate, path,
                                               straightened=bool(sight.corridor))
        if sight.made_way and command.reason_record == LEAD_VANISHED:
            self.controller.resume()
        fault = command.fault_record
        if sight.problem and fault and fault.signal == 'detections':
            return command.with_fault(fault._replace(text=f'{fault.text}; {sight.problem}'))
        return command

    def _law_command(self, p: Parameters, time: float, samples: list[float | None]) -> Command:
        if p.law == 'road' or not self._guarded:
            return self._ask(time, *samples)
        fault = self._guard.fault(p, time, samples)
        if fault:  # or its integral would go on growing
            self.controller.reset()
        command = self._ask(time, *(self._recent(p, time) if fault else samples))
        return self._guard.apply(p, command, fault)

    def _halt(self, p: Parameters, command: Command, fault: InputFault) -> Command:
        """Brake for a fault that the law cannot see. A descent takes more."""
        descent = max(0.0, -command.terms.integral)
        braking = fault_command(p, min(command.acceleration, -p.fault_braking - descent))
        self.controller.override(braking.acceleration, commanded=True)
        return command._replace(acceleration=braking.acceleration, mode=FAULT,
                                takeover=True).with_fault(fault)

    def _recent(self, p: Parameters, time: float) -> list[float | None]:
        return [sample if time - when <= p.input_timeout else None for when, sample in self._latest]

    def farewell(self) -> Command | None:
        """Return the last command before the node ends: brake, and ask for a takeover."""
        if self.command is None or not self.engaged:
            return None
        self.speed_command.value = 0.0
        last = fault_command(self.controller.parameters, self.command.acceleration)
        return last.explained(SHUTTING_DOWN)
