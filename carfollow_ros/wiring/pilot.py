"""Step the controller and its fail-safe stages on samples. Unless engaged, it only monitors."""

from __future__ import annotations

from math import isfinite, nan
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.controller import Controller
from carfollow_ros.control.failsafe.auto_resume import BlindZoneHold, may_resume
from carfollow_ros.control.failsafe.commanded_stop import stop_as_told
from carfollow_ros.control.failsafe.discovery import Discovery, wait_for
from carfollow_ros.control.failsafe.fault_stop import last_command, stop_for
from carfollow_ros.control.failsafe.lost_request import LostRequest
from carfollow_ros.control.failsafe.other_driver import OtherDriver
from carfollow_ros.control.failsafe.speed_sign import SpeedSign
from carfollow_ros.control.failsafe.stale_input import StaleInput
from carfollow_ros.control.faults import DETECTIONS, EGO_SPEED, LEAD_RANGE
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import waiting_for
from carfollow_ros.wiring.commands.speed_command import OVERRIDE, SpeedCommand
from carfollow_ros.wiring.inputs.driver import DISABLED, ENGAGED, Driver, Event
from carfollow_ros.wiring.inputs.inbox import Inbox, Latest
from carfollow_ros.wiring.perception.detection_list import DetectionList

# A vehicle that someone else drives would look like a disturbance, which would wind up.
_LEARNS_NOTHING = {'max_disturbance': 0.0, 'ki': 0.0}
_WAITING = waiting_for('').code  # the same for every signal


class Pilot:
    """The middle of the pipeline. A simulation, which has no messages, steps this alone."""

    command: Command | None  # of the last step, while in command
    warning: bool  # a collision threatens, whoever drives
    starved: bool  # it has been stepped, but has not yet had both a range and a speed
    awaited: str  # the signal that it holds the vehicle for at start-up, in place of a fault
    speed_command: SpeedCommand

    def __init__(self, values: dict[str, Any], driver: Driver | None = None,
                 bare: bool = False, on_objects: bool = False, shadow: bool = False,
                 dead_band: float = 0.0, obeyed: bool = True) -> None:
        self.values = dict(values)  # the controller's parameters, as far as they were given
        self.shadow = shadow  # it works as if engaged, while someone else drives
        self.obeyed = obeyed  # not by a recorded vehicle that something else drove
        self._forced = _LEARNS_NOTHING if shadow else {}
        self.controller = Controller(**{**values, **self._forced})
        self.driver = driver or Driver()
        self.bare = bare  # `paper` and `linear` run as printed, with no stop for stale input
        self.on_objects = on_objects  # it goes by lists or scans, not by a range
        self._dead_band = dead_band  # m/s, of a base that takes a speed
        self.reset()

    @property
    def enabled(self) -> bool:
        """Whether it is engaged, or a resume would engage it."""
        return self.driver.state != DISABLED

    @property
    def engaged(self) -> bool:
        """Whether the driver has handed over."""
        return self.driver.state == ENGAGED

    @property
    def in_command(self) -> bool:
        """Whether commands are due: while engaged, or for a stop."""
        return self.driver.state == ENGAGED or self.driver.holds

    @property
    def waits_for_input(self) -> bool:
        """Whether the vehicle is held for an input that is missing or bad, but no fault yet."""
        reason = self.command.reason_record if self.command else None
        return bool(self.awaited) or (reason is not None and reason.code == _WAITING)

    @property
    def idle_reason(self) -> str:
        """Why nothing is commanded, and whether the driver would be warned of a collision."""
        if self._blind_for:
            return f'{self.driver.reason}; no collision warning, as {self._blind_for}'
        return self.driver.reason

    @property
    def has_untold_hold(self) -> bool:
        """Whether something entered the blind zone while disengaged, so engaging only holds."""
        return self._blind_hold.is_untold

    def resume(self) -> bool:
        """Engage, or end a hold or a fault that waits for `resume`; tell whether engaged."""
        self._hand_over(Event.RESUME)
        if self.engaged and not self.has_untold_hold:
            self._go_on()
        return self.engaged

    def adopt(self, state: str) -> None:
        """Take a recorded node's state, whose cause a bag need not hold."""
        if not self.engaged:
            self._restart_for_hand_over()
        self.driver.state = state

    def reset(self) -> None:
        """Forget everything but the driver, as after a jump in time."""
        self.detections = DetectionList([])  # the last list or scan
        self.speed = 0.0  # m/s, the law's estimate, which every output uses
        self._latest = Latest()
        self.discovery = Discovery([EGO_SPEED.signal, LEAD_RANGE.signal, DETECTIONS.signal,
                                    *self.driver.required])
        self._restart()

    def update(self, values: dict[str, Any], enabled: bool) -> None:
        """Apply new parameters, all or none."""
        law = self.controller.parameters.law
        self.controller.update(**{**values, **self._forced})
        self.values.update(values)
        if law != self.controller.parameters.law:
            self._restart()
        if enabled != self.enabled:
            self._hand_over(Event.ENABLE if enabled else Event.DISABLE)

    def step(self, time: float, inbox: Inbox) -> Command | None:
        """Return the command for a step's samples, or `None` unless it is in command."""
        p = self.controller.parameters
        self._latest.note(time, inbox, p.input_timeout)
        if self.on_objects and inbox.detections:
            self.detections = inbox.detections
        self._discover(p, time, inbox)
        self.driver.step(time, p.input_timeout)
        if not self.in_command:
            self.command = None
            self._monitor(p, time, inbox)
            return None
        if self.command is None or self.starved:
            recent = self._latest.refilled(inbox)
            self.starved = self._range(recent) is None or recent.ego_speed is None
            if self.command is None:
                inbox = recent
        self.command = self._command(p, time, inbox)
        self.warning = self.command.warning
        self.speed_command.step(p, time, self.command, self._new_speed)
        return self.command

    def shut_down(self) -> Command | None:
        """Return the last command before the node ends, if it is in command."""
        if self.command is None or not self.in_command:
            return None
        return last_command(self.controller.parameters, self.command)

    def _hand_over(self, event: Event) -> None:
        """Engaging starts afresh, so that nothing has wound up."""
        if not self.engaged or event is Event.DISABLE:
            self._restart_for_hand_over()
        self.driver.handle(event)

    def _restart_for_hand_over(self) -> None:
        """The law keeps a hold that nobody has been told of: only it knows what is hidden."""
        if self.has_untold_hold:
            self._restart_stages()
        else:
            self._restart()

    def _restart(self) -> None:
        self.controller.reset()
        self._blind_hold = BlindZoneHold()
        self._restart_stages()

    def _restart_stages(self) -> None:
        self.command = None
        self.warning = False
        self._blind_for = ''  # the fault, while it only monitors
        self.starved = False
        self.awaited = ''
        self._new_speed: float | None = None  # `speed`, in a step that has updated it
        self._other_driver = OtherDriver()
        self.speed_command = SpeedCommand(self._dead_band)
        self._stale_input = StaleInput()
        # A relay feeds these two, as only it knows what is sent.
        self.speed_sign = SpeedSign()
        self.lost_request = LostRequest()

    def _discover(self, p: Parameters, time: float, inbox: Inbox) -> None:
        """Once the inputs that it has waited for are there, start afresh: they had no fault."""
        discovery = self.discovery
        if discovery.is_over:
            return
        discovery.take(p, time, inbox.heard | self.driver.heard, inbox.ego_speed)
        sensor = DETECTIONS if self.on_objects else LEAD_RANGE
        needed = (self.awaited, sensor.signal, EGO_SPEED.signal)
        if self.awaited and not discovery.is_over and not any(map(discovery.awaits, needed)):
            self._restart()

    def _wait_for_discovery(self, command: Command) -> Command:
        """An input that has never come is no fault yet, unless a collision threatens."""
        self.awaited = ''
        fault = command.fault_record
        if fault is None or command.warning or not self.discovery.awaits(fault.signal):
            return command
        self.awaited = fault.signal
        if fault.signal == DETECTIONS.signal and self.detections.lacks_transform:
            return wait_for(command, "the transform to the sensor's frame")
        return wait_for(command, fault.signal)

    def _go_on(self) -> None:
        self.controller.resume()
        self._stale_input.resume()
        self.speed_sign.resume()
        if self.detections.forget_hidden:
            self.detections.forget_hidden()

    def _monitor(self, p: Parameters, time: float, inbox: Inbox) -> None:
        """Follow the traffic for the collision warning, which allows for the driver's braking."""
        self.controller.override(self._other_driver.acceleration)
        command = self._ask(p, time, inbox)
        self._follow_other_driver(p, time, command)
        self.warning = command.warning
        self._blind_for = command.fault
        self.speed_command = SpeedCommand(self._dead_band)  # a stop begins at the present speed

    def _follow_other_driver(self, p: Parameters, time: float, command: Command) -> None:
        self._other_driver.take(p, time, self.speed, command)
        if self._other_driver.has_driven_on():
            self._go_on()

    def _command(self, p: Parameters, time: float, inbox: Inbox) -> Command:
        stop = self.driver.stop
        overridden = self.driver.accelerating and not stop
        if overridden:
            self.controller.override(0.0)
        elif self.command and self._is_left_to_other_driver(p):
            # Where the other driver waits or reverses, the vehicle neither stalls nor rolls back.
            self.controller.override(self.command.acceleration)
        command = self.lost_request.explain(self._ask(p, time, inbox))
        if self.shadow:
            self._follow_other_driver(p, time, command)
        fault = self.driver.fault or self.speed_sign.fault(p) or self.lost_request.fault
        if fault:
            command = stop_for(p, command, fault)
        command = self._wait_for_discovery(command)
        if stop:
            command = stop_as_told(p, command, self.speed, stop)
        if fault or stop:
            self.controller.override(command.acceleration, commanded=True)
        if overridden:
            command = command._replace(acceleration=0.0, mode=OVERRIDE)
            if not command.takeover:  # a request to take over still stands, with its reason
                command = command.explained(None)
        return command

    def _is_left_to_other_driver(self, p: Parameters) -> bool:
        if self.shadow:
            return self.speed < p.stop_speed
        return not self.obeyed and self.speed < -AT_REST * p.stop_speed

    def _ask(self, p: Parameters, time: float, inbox: Inbox) -> Command:
        """Return the law's command, and note its estimate of the speed."""
        if p.law == 'road':
            command = self._ask_law(time, inbox)
            speed = self.controller.believed_speed
        elif self.bare:
            command = self._ask_law(time, inbox)
            speed = nan if inbox.ego_speed is None else inbox.ego_speed
        else:
            command = self._ask_printed_law(p, time, inbox)
            speed = self._stale_input.believed_speed()
        self._blind_hold.take(command, self.in_command)
        fault = command.fault_record
        is_reckoned = fault is not None and fault.signal == EGO_SPEED.signal
        self._new_speed = None
        if isfinite(speed) and (inbox.ego_speed is not None or is_reckoned):
            self.speed = speed
            self._new_speed = speed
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
