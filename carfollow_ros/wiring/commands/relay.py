"""Decide what a command message says: the lower of the law's command and the request."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf
from pathlib import Path
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import OTHER, InputFault
from carfollow_ros.control.road.modes import FAULT, HOLD
from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.form import Form
from carfollow_ros.wiring.commands.output_settings import (
    AMOUNTS,
    FLAGS,
    TWISTS,
    Assignment,
    OutputSettings,
)
from carfollow_ros.wiring.commands.pedals import Pedals, load_pedals
from carfollow_ros.wiring.commands.request import Request
from carfollow_ros.wiring.commands.speed_command import OVERRIDE
from carfollow_ros.wiring.pilot import Pilot

Values = dict[str, float]
Messages = list[tuple[str, Any]]  # each with its topic, in the order to send them
_RELEASED: Values = dict.fromkeys(AMOUNTS + FLAGS, 0.0)


class Relay:
    """One type of command message, on one topic or on one for each pedal."""

    def __init__(self, kind: str, forms: dict[str, Form], output: OutputSettings,
                 pedals: Pedals | None = None) -> None:
        self.kind, self.forms, self._pedals = kind, forms, pedals
        self._steering_only, first = output.steering_only, next(iter(forms.values()))
        self._used = {quantity for form in forms.values() for quantity in form.quantities}
        self._by_speed = self._used.isdisjoint({'acceleration', 'brake'})
        self._passes_on = output.when_disengaged == 'relay'
        self.request = Request(first, kind, output) if output.request else None
        self._blanks = {topic: form.blank() for topic, form in forms.items()}
        self._last: tuple[Command, Pilot] | None = None  # while in command
        self._backing = False
        self._sent, self._time = _RELEASED, 0.0  # the time is that of the last step

    @property
    def commanding(self) -> bool:
        """Whether there has been a step since the last release."""
        return self._last is not None

    def step(self, command: Command, pilot: Pilot, stamp: Any) -> Messages:
        """Return the messages for a step, and tell the pilot what the request made of it."""
        self._last, speed_command = (command, pilot), pilot.speed_command
        self._time, p = stamp.sec + stamp.nanosec / 1e9, pilot.controller.parameters
        if {'acceleration', 'speed'} <= self._used and command.mode not in (HOLD, FAULT):
            speed_command.keep_up(p, command.acceleration, pilot.speed)
        values, applied = self._decide(command, pilot)
        capped = self._by_speed and values['speed'] < speed_command.value
        speed_command.value = max(min(speed_command.value, values['speed']), 0.0)
        if self.request:
            self._mind_request(self.request, command, pilot)
        if command.mode == OVERRIDE:
            return self._write(values, stamp)
        if self._by_speed:
            speed_command.compare(p, values['speed'], pilot.speed)
        # Until the vehicle stands again, the law must not take reversing for rolling back.
        self._backing = bool(values['reversing'] or (self._backing and pilot.speed < 0.0))
        if applied is not None and not self._backing:
            pilot.controller.override(applied, commanded=True)
        elif capped or self._backing or not values['active']:
            # A request's step down is no braking for the law to carry on: it would undershoot.
            pilot.controller.override(min(0.0, command.acceleration - command.terms.integral))
        return self._write(values, stamp)

    def _mind_request(self, request: Request, command: Command, pilot: Pilot) -> None:
        """With no request a robot just stops, but a moving car has lost its steering."""
        if request.asked:
            pilot.request_fault = None
            return
        if not command.fault:  # the next one starts from the measured speed
            pilot.speed_command.value = max(pilot.speed, 0.0)
        if not self._by_speed and abs(pilot.speed) > pilot.controller.parameters.stop_speed:
            pilot.request_fault = InputFault('output.request', OTHER,
                                             f'output.request: {request.trouble}')

    def answer(self, stamp: Any, engaged: bool = True) -> Messages:
        """Return the messages for a new request, if it is relayed or stops or slows the vehicle."""
        if not engaged and self._passes_on and self.request and self.request.asked:
            if self._steering_only:
                return self._write(_RELEASED, stamp)
            return [(topic, self.request.latest) for topic in self.forms]
        if not self._last:
            return []
        values, sent = self._decide(*self._last)[0], self._sent
        stops = 'speed' in self._used and values['speed'] <= 0  # it may end a turn on the spot
        slows = any(values[name] < sent[name] for name in ('speed', 'acceleration', 'throttle'))
        urgent = stops or slows or values['brake'] > sent['brake']
        return self._write(values, stamp) if urgent else []

    def farewell(self, command: Command, pilot: Pilot, stamp: Any) -> Messages:
        """Return messages that stop the vehicle, whatever is requested."""
        self._last = None
        return self._write(self._values(command.acceleration, 0.0, pilot, True), stamp, False)

    def release(self, stamp: Any) -> Messages:
        """Return messages that take our last command back: the request's own, or zeros."""
        self._last = None
        if not (self._passes_on and self.request):
            return self._write(_RELEASED, stamp, False)
        if self._steering_only or (self._pedals and not self.request.asked):
            return self._write(_RELEASED, stamp)
        if not self.request.asked:  # our last command was a stop, and a zero would hold the speed
            return []
        return self._write({**_RELEASED, **self.request.asked}, stamp)

    def problems(self) -> list[str]:
        """Say if the law counts on braking that the map cannot command."""
        if not (self._pedals and self._last):
            return []
        most, needed = self._pedals.brake.assured, self._last[1].controller.parameters
        if most >= -needed.min_acceleration:
            return []
        return [f'output.brake_map is sure of only {most:g} m/s² of braking, but min_acceleration '
                f'is {needed.min_acceleration:g}; extend the map, or set that to {-most:g}']

    def _values(self, acceleration: float, speed: float, pilot: Pilot, holding: bool) -> Values:
        values = {**_RELEASED, 'acceleration': acceleration, 'speed': speed,
                  'active': not (pilot.starved and 'active' in self._used)}  # else it is obeyed
        if self._pedals:
            values['throttle'], values['brake'] = self._pedals.press(
                self._time, acceleration, pilot.speed, holding)
        return values

    def _asked(self, command: Command, pilot: Pilot) -> Values | None:
        """Return the limits that the request sets. `reversing` is true only if it may reverse."""
        asked = self.request.asked if self.request else {}
        if not asked:
            return asked
        if not (asked.get('reversing') or asked.get('speed', 0.0) < 0):
            return {} if self._steering_only else asked
        p = pilot.controller.parameters
        if pilot.speed < p.stop_speed and not command.fault.startswith('ego_speed'):
            return {'active': True, **asked, 'reversing': True}
        stop = {'speed': 0.0}
        if not self._by_speed:
            stop['acceleration'] = -p.fault_braking
        return {**asked, 'throttle': 0.0, 'reversing': False, **stop}

    def _decide(self, command: Command, pilot: Pilot) -> tuple[Values, float | None]:
        """Return what to send, and the acceleration that it commands if that is not the law's."""
        speed, acceleration = pilot.speed_command.value, command.acceleration
        asked = self._asked(command, pilot)
        if command.mode == OVERRIDE:
            limit = 0.0 if asked is None else asked.get('speed', inf)
            return {**_RELEASED, 'speed': min(speed, limit),
                    'reversing': bool(asked and asked.get('reversing'))}, None
        if asked is None:
            braking = min(acceleration, -pilot.controller.parameters.fault_braking)
            return self._values(braking, 0.0, pilot, True), None if self._by_speed else braking
        if asked.get('reversing'):  # the law knows nothing of what is behind
            values = {**_RELEASED, **asked}
            return {**values, 'throttle': 0.0} if values['brake'] > 0 else values, None
        values = self._values(min(acceleration, asked.get('acceleration', inf)),
                              min(speed, asked.get('speed', inf)), pilot, command.mode == HOLD)
        values['active'] = values['active'] and asked.get('active', True)
        applied = values['acceleration'] if values['acceleration'] < acceleration else None
        if self._pedals and 'brake' in asked:
            brake = max(values['brake'], min(asked['brake'], 1.0))
            throttle = 0.0 if brake else min(values['throttle'], max(asked['throttle'], 0.0))
            if (throttle, brake) != (values['throttle'], values['brake']):
                values['throttle'], values['brake'] = throttle, brake
                applied = self._pedals.acceleration(throttle, brake, pilot.speed)
        return values, applied if values['active'] else None

    def _write(self, values: Values, stamp: Any, relayed: bool = True) -> Messages:
        self._sent, request, messages = values, self.request, []
        for topic, form in self.forms.items():
            message = self._blanks[topic]
            if request:
                message = (request.message(values['speed']) if relayed and request.asked
                           else request.remnant())
            messages.append((topic, form.write(message, values, stamp)))
        # With a topic for each pedal, one comes off before the other goes on.
        return messages[::-1] if values['throttle'] else messages


def relays(output: OutputSettings, find_type: Callable[[str], Callable[[], Any]],
           parameter_files: Sequence[Path] = ()) -> list[Relay]:
    """Return the command messages that were asked for. `find_type` takes package/Name."""
    found = []
    if output.twist != 'none':
        kind = f'geometry_msgs/{output.twist}'
        form = Form(find_type(kind), [Assignment(f'{TWISTS[kind]}linear.x', 'speed')],
                    output.frame_id)
        found.append(Relay(kind, {'cmd_vel': form}, output))
    if output.command_type:
        with within('output.command_type'):
            blank = find_type(output.short_type)
        left_out = ({output.command_topic: 'brake', output.brake_topic: 'throttle'}
                    if output.brake_topic else {output.command_topic: 'nothing'})
        forms = {topic: Form(blank, [a for a in output.assignments if a.quantity != other],
                             output.frame_id) for topic, other in left_out.items()}
        pedals = load_pedals(output, parameter_files) if output.brake_map else None
        found.append(Relay(output.short_type, forms, output, pedals))
    return found
