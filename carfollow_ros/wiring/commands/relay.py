"""Write the stack's own command message, at each step and when a request cannot wait for one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from pathlib import Path
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.arbiter import Arbiter, Ruling, Setpoint
from carfollow_ros.wiring.commands.bounds import within_limit
from carfollow_ros.wiring.commands.form import Form
from carfollow_ros.wiring.commands.idle import IdleTimer
from carfollow_ros.wiring.commands.output_settings import TWISTS, Assignment, OutputSettings
from carfollow_ros.wiring.commands.pedals import Pedals, load_pedals
from carfollow_ros.wiring.commands.request import Request
from carfollow_ros.wiring.commands.speed_command import OVERRIDE
from carfollow_ros.wiring.commands.unmoved_base import UnmovedBase
from carfollow_ros.wiring.pilot import Pilot

Message = tuple[str, Any]  # a topic, and what to publish on it
Messages = list[Message]  # in the order to send them
FindType = Callable[[str], Callable[[], Any]]  # from package/Name to what makes a blank message
TWIST_TOPIC = 'cmd_vel'
_RELEASED = Setpoint()


class Relay:
    """One type of command message, on one topic or on one for each pedal."""

    def __init__(self, kind: str, forms: dict[str, Form], output: OutputSettings,
                 pilot: Pilot, pedals: Pedals | None = None) -> None:
        self.kind = kind
        self.forms = forms  # by topic
        # The vehicle follows these messages, which a recorded one may not have.
        self.obeyed = not pilot.shadow
        self.request = Request(next(iter(forms.values())), kind, output) if output.request else None
        self._pilot = pilot
        self._pedals = pedals
        self._steering_only = output.steering_only
        self._passes_on = output.when_disengaged == 'relay'
        self._quantities = {quantity for form in forms.values() for quantity in form.quantities}
        self._arbiter = Arbiter(self._quantities, output.steering_only, pedals)
        self._blanks = {topic: form.blank() for topic, form in forms.items()}
        self._command: Command | None = None  # of the last step, while in command
        self._sent = _RELEASED
        self._backing = False
        self._unmoved = UnmovedBase()
        self._idle = IdleTimer(output.idle_timeout)

    @property
    def is_idle(self) -> bool:
        """Whether nothing is sent until the next request."""
        return self._idle.is_idle

    @property
    def commanding(self) -> bool:
        """Whether there has been a step since the last release."""
        return self._command is not None

    def step(self, command: Command, stamp: Any) -> Messages:
        """Return the messages for a step, and tell the pilot what the request made of it."""
        pilot = self._pilot
        p = pilot.controller.parameters
        speed_command = pilot.speed_command
        self._command = command
        self._arbiter.time = stamp.sec + stamp.nanosec / 1e9
        if {'acceleration', 'speed'} <= self._quantities and command.mode not in (HOLD, FAULT):
            speed_command.keep_up(p, command.acceleration, pilot.speed)
        ruling = self._rule(command)
        speed = ruling.setpoint.speed
        capped = self._arbiter.by_speed and speed < speed_command.value
        speed_command.value = max(min(speed_command.value, speed), 0.0)
        if self.request:
            self._watch_request(self.request, command)
        if command.mode != OVERRIDE:
            if self._arbiter.by_speed and self.obeyed:
                pilot.speed_sign.take(p, speed_command.dt, speed, pilot.speed)
                self._unmoved.take(p, speed_command.dt, speed, pilot.speed)
            self._tell_law(command, ruling, capped)
        return [] if self.is_idle else self._write(ruling.setpoint, stamp)

    def answer(self, stamp: Any) -> Messages:
        """Return the messages for a new request, if it is relayed or stops or slows the vehicle."""
        if not self._pilot.in_command and self._passes_on and self.request and self.request.asked:
            if self._steering_only:
                return self._write(_RELEASED, stamp)
            return self._pass_on(self.request, stamp)
        if self._command is None or self.is_idle:
            return []
        new = self._rule(self._command).setpoint
        old = self._sent
        stops = 'speed' in self._quantities and new.speed <= 0  # it may end a turn on the spot
        slows = (new.speed < old.speed or new.acceleration < old.acceleration
                 or new.throttle < old.throttle or new.brake > old.brake)
        return self._write(new, stamp) if stops or slows else []

    def shut_down(self, command: Command, stamp: Any) -> Messages:
        """Return messages that stop the vehicle, whatever is requested."""
        self._command = None
        stop = self._arbiter.stop(command.acceleration, self._pilot)
        return self._write(stop, stamp, relayed=False)

    def stop_relaying(self, stamp: Any) -> Messages:
        """Return a stop in place of a request that drives the vehicle while we are not engaged."""
        if not self._passes_on or self._steering_only:
            return []
        braking = self._pilot.controller.parameters.fault_braking
        return self._write(self._arbiter.stop(-braking, self._pilot), stamp, relayed=False)

    def release(self, stamp: Any) -> Messages:
        """Return messages that take our last command back: the request's own, or zeros."""
        self._command = None
        if self.is_idle:
            return []
        if not (self._passes_on and self.request):
            return self._write(_RELEASED, stamp, relayed=False)
        if self._steering_only or (self._pedals and not self.request.asked):
            return self._write(_RELEASED, stamp)
        if not self.request.asked:  # our last command was a stop, and a zero would hold the speed
            return []
        return self._write(Setpoint(**self._bounded(self.request)), stamp)

    def problems(self) -> list[str]:
        """Say if the vehicle cannot do as the law counts on."""
        p = self._pilot.controller.parameters
        found = self._unmoved.problems(p) if self.commanding else []
        return found + self._pedals.problems(p) if self._pedals else found

    def _pass_on(self, request: Request, stamp: Any) -> Messages:
        """Return a request with no part of ours, but for `speed_limit`."""
        if self._pilot.controller.parameters.speed_limit < inf:
            return self._write(Setpoint(**self._bounded(request)), stamp)
        return [(topic, request.latest) for topic in self.forms]

    def _bounded(self, request: Request) -> dict[str, Any]:
        limit = self._pilot.controller.parameters.speed_limit
        return within_limit(request.scaled(limit) or {}, self._pilot.speed, limit)

    def _rule(self, command: Command) -> Ruling:
        pilot = self._pilot
        if not self.request:
            return self._arbiter.rule(command, pilot, {})
        # A vehicle that is over a new limit slows to it gently, as the speed command does.
        limit = max(pilot.controller.parameters.speed_limit, pilot.speed_command.value)
        asked = self.request.scaled(limit)
        if asked and 'speed' in asked and self._refuses(self.request):
            asked = {**asked, 'speed': max(asked['speed'], 0.0)}  # the law brakes what goes forward
        return self._arbiter.rule(command, pilot, asked)

    def _refuses(self, request: Request) -> bool:
        """A fault or the wait for an input stops sideways motion, as it does forward."""
        if self._command is None or not request.goes_sideways:
            return False
        return self._command.fault_record is not None or self._pilot.waits_for_input

    def _watch_request(self, request: Request, command: Command) -> None:
        pilot = self._pilot
        if not request.asked and not command.fault_record:
            # The next request starts from the measured speed.
            pilot.speed_command.value = max(pilot.speed, 0.0)
        p = pilot.controller.parameters
        pilot.lost_request.take(p, request.topic, request.trouble, pilot.speed,
                                self._arbiter.by_speed)
        self._idle.take(pilot.speed_command.dt, bool(request.asked or pilot.driver.stop),
                        abs(pilot.speed) > p.stop_speed)

    def _tell_law(self, command: Command, ruling: Ruling, capped: bool) -> None:
        """Tell the controller where its command was not the one that drove."""
        controller = self._pilot.controller
        # Until the vehicle stands again, the law must not take reversing for rolling back.
        still_backing = self._backing and self._pilot.speed < 0.0
        self._backing = bool(ruling.setpoint.reversing or still_backing)
        if ruling.instead is not None and not self._backing:
            controller.override(ruling.instead, commanded=True)
        elif capped or self._backing or not ruling.setpoint.active:
            # A request's step down is no braking for the law to carry on: it would undershoot.
            controller.override(min(0.0, command.acceleration - command.terms.integral))

    def _write(self, setpoint: Setpoint, stamp: Any, relayed: bool = True) -> Messages:
        self._sent = setpoint
        messages = []
        for topic, form in self.forms.items():
            if not self.request:
                message = self._blanks[topic]
            elif relayed and self.request.asked:
                message = self.request.message(
                    setpoint.speed, self._pilot.controller.parameters.speed_limit,
                    stopping=self._pilot.driver.stop is not None or self._refuses(self.request))
            else:
                message = self.request.kept_fields()
            messages.append((topic, form.write(message, setpoint._asdict(), stamp)))
        if setpoint.throttle:  # with a topic for each pedal, one comes off before the other goes on
            messages.reverse()
        return messages


def relays(output: OutputSettings, pilot: Pilot, find_type: FindType,
           parameter_files: Sequence[Path] = ()) -> list[Relay]:
    """Return the command messages that were asked for. Pedal maps may lie beside the files."""
    found = []
    if output.twist != 'none':
        kind = f'geometry_msgs/{output.twist}'
        forward = Assignment(f'{TWISTS[kind]}linear.x', 'speed')
        form = Form(find_type(kind), [forward], output.frame_id)
        found.append(Relay(kind, {TWIST_TOPIC: form}, output, pilot))
    if output.command_type:
        with within('output.command_type'):
            blank = find_type(output.short_type)
        by_topic = {output.command_topic: output.assignments}
        if output.brake_topic:
            by_topic = {
                output.command_topic: [a for a in output.assignments if a.quantity != 'brake'],
                output.brake_topic: [a for a in output.assignments if a.quantity != 'throttle']}
        forms = {topic: Form(blank, assignments, output.frame_id)
                 for topic, assignments in by_topic.items()}
        pedals = load_pedals(output, parameter_files) if output.brake_map else None
        found.append(Relay(output.short_type, forms, output, pilot, pedals))
    return found
