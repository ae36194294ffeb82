"""Step the controller and its fail-safe stages on samples, while the driver has it engaged."""

from __future__ import annotations

from math import isfinite
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.failsafe.auto_resume import may_resume
from carfollow_ros.control.failsafe.fault_stop import last_command, stop_for
from carfollow_ros.control.failsafe.lost_request import LostRequest
from carfollow_ros.control.failsafe.speed_sign import SpeedSign
from carfollow_ros.control.failsafe.stale_input import StaleInput
from carfollow_ros.control.faults import DETECTIONS
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.commands.speed_command import OVERRIDE, SpeedCommand
from carfollow_ros.wiring.inputs.driver import DISABLED, ENGAGED, Driver, Event
from carfollow_ros.wiring.inputs.inbox import Inbox, Latest
from carfollow_ros.wiring.perception.detection_list import DetectionList


class Pilot:
    """The middle of the pipeline. A simulation, which has no messages, steps this alone."""

    command: Command | None  # of the last step, while engaged
    starved: bool  # it has been stepped, but has not yet had both a range and a speed
    speed_command: SpeedCommand

    def __init__(self, values: dict[str, Any], driver: Driver | None = None,
                 bare: bool = False, on_objects: bool = False) -> None:
        self.controller = Controller(**values)
        self.driver = driver or Driver()
        self.bare = bare  # `paper` and `linear` run as printed, with no stop for stale input
        self.on_objects = on_objects  # it goes by lists or scans, not by a range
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
        self._hand_over(Event.RESUME)
        if self.engaged:
            self.controller.resume()
            self._stale_input.resume()
            self.speed_sign.resume()
        return self.engaged

    def adopt(self, state: str) -> None:
        """Take a recorded node's state, whose cause a bag need not hold."""
        if not self.engaged:
            self._restart()
        self.driver.state = state

    def reset(self) -> None:
        """Forget everything but the driver, as after a jump in time."""
        self.detections = DetectionList([])  # the last list or scan
        self.speed = 0.0  # m/s, the last good one
        self._latest = Latest()
        self._restart()

    def update(self, values: dict[str, Any], enabled: bool) -> None:
        """Apply new parameters, all or none."""
        law = self.controller.parameters.law
        self.controller.update(**values)
        if law != self.controller.parameters.law:
            self._restart()
        if enabled != self.enabled:
            self._hand_over(Event.ENABLE if enabled else Event.DISABLE)

    def step(self, time: float, inbox: Inbox) -> Command | None:
        """Return the command for a step's samples, or `None` unless engaged."""
        p = self.controller.parameters
        self._latest.note(time, inbox, p.input_timeout)
        if self.on_objects and inbox.detections:
            self.detections = inbox.detections
        self.driver.step(time, p.input_timeout)
        if not self.engaged:
            self.command = None
            return None
        if self.command is None or self.starved:
            recent = self._latest.refilled(inbox)
            self.starved = self._range(recent) is None or recent.ego_speed is None
            if self.command is None:
                inbox = recent
        self.command = self._command(p, time, inbox)
        if inbox.ego_speed is not None and isfinite(inbox.ego_speed):
            self.speed = inbox.ego_speed
        self.speed_command.step(p, time, self.command, inbox.ego_speed)
        return self.command

    def farewell(self) -> Command | None:
        """Return the last command before the node ends, if it is in command."""
        if self.command is None or not self.engaged:
            return None
        return last_command(self.controller.parameters, self.command)

    def _hand_over(self, event: Event) -> None:
        """Engaging starts afresh, so that nothing has wound up."""
        if not self.engaged or event is Event.DISABLE:
            self._restart()
        self.driver.handle(event)

    def _restart(self) -> None:
        self.controller.reset()
        self.command = None
        self.starved = False
        self.speed_command = SpeedCommand()
        self._stale_input = StaleInput()
        # A relay feeds these two, as only it knows what is sent.
        self.speed_sign = SpeedSign()
        self.lost_request = LostRequest()

    def _command(self, p: Parameters, time: float, inbox: Inbox) -> Command:
        overridden = self.driver.accelerating
        if overridden:
            self.controller.override(0.0)
        if p.law == 'road' or self.bare:
            command = self._ask_law(time, inbox)
        else:
            command = self._ask_printed_law(p, time, inbox)
        fault = self.driver.fault or self.speed_sign.fault(p) or self.lost_request.fault
        if fault:
            command = stop_for(p, command, fault)
            self.controller.override(command.acceleration, commanded=True)
        if overridden:
            command = command._replace(acceleration=0.0, mode=OVERRIDE)
            if not command.takeover:  # a request to take over still stands, with its reason
                command = command.explained(None)
        return command

    def _ask_printed_law(self, p: Parameters, time: float, inbox: Inbox) -> Command:
        rate = None if self.on_objects else inbox.lead_range_rate
        fault = self._stale_input.fault(p, time, self._range(inbox), rate, inbox.ego_speed)
        if fault:
            self.controller.reset()  # or its integral would go on growing
            inbox = self._latest.refilled(inbox)
        return self._stale_input.checked(p, self._ask_law(time, inbox), fault)

    def _ask_law(self, time: float, inbox: Inbox) -> Command:
        if not self.on_objects:
            return self.controller.step(time, inbox.lead_range, inbox.lead_range_rate,
                                        inbox.ego_speed)
        new = inbox.detections
        last = self.detections
        path = new.path if new and new.path is not None else inbox.path
        command = self.controller.step_objects(
            time, new.detections if new else None, inbox.ego_speed, inbox.yaw_rate, path,
            straightened=bool(last.corridor))
        if may_resume(command, last.made_way):
            self.controller.resume()
        fault = command.fault_record
        if last.problem and fault and fault.signal == DETECTIONS.signal:
            return command.with_fault(fault._replace(text=f'{fault.text}; {last.problem}'))
        return command

    def _range(self, inbox: Inbox) -> float | None:
        return inbox.detections_as_range if self.on_objects else inbox.lead_range
