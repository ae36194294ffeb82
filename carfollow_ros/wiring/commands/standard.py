"""Write the standard outputs: the acceleration, and the status topics."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator
from typing import Any

from carfollow_ros import signals
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.signals import Signal
from carfollow_ros.wiring.commands.relay import FindType, Message, Messages
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import Settings

# What each output that is always offered says of a command, in the order of sending.
_OF_COMMAND: dict[Signal, Callable[[Command], Any]] = {
    signals.COMMAND: lambda command: command.acceleration,
    signals.MODE: lambda command: command.mode,
    signals.TAKEOVER: lambda command: command.takeover,
    signals.REASON: lambda command: command.reason,
    signals.WARNING: lambda command: command.warning,
    signals.TERMS: lambda command: array('d', command.terms),
}
# What is said while nothing is commanded.
_OF_DRIVER: dict[Signal, Callable[[Pilot], Any]] = {
    signals.MODE: lambda pilot: pilot.driver.state,
    signals.TAKEOVER: lambda pilot: False,
    signals.REASON: lambda pilot: pilot.idle_reason,
    signals.WARNING: lambda pilot: pilot.warning,
}


class StandardOutputs:
    """Has one message for each topic, which it fills anew: making one costs more."""

    def __init__(self, settings: Settings, find_type: FindType) -> None:
        output = settings.output
        self._body = settings.vehicle
        self.topics = {signal: signal.topic for signal in _OF_COMMAND}
        self.topics[signals.COMMAND] = output.topic
        if output.accel_stamped:
            self.topics[signals.ACCEL_STAMPED] = signals.ACCEL_STAMPED.topic
        if output.torque:
            self.topics[signals.TORQUE] = signals.TORQUE.topic
        self._messages = {signal.name: find_type(signal.kind)() for signal in self.topics}
        if output.accel_stamped:
            self._messages[signals.ACCEL_STAMPED.name].header.frame_id = output.frame_id
        names = find_type('std_msgs/MultiArrayDimension')()
        names.label = ','.join(Terms._fields)
        names.size = names.stride = len(Terms._fields)
        self._messages[signals.TERMS.name].layout.dim = [names]
        self._of_command = [(self.topics[signal], self._messages[signal.name], value)
                            for signal, value in _OF_COMMAND.items()]

    def of_command(self, command: Command, speed: float,
                   stamp: Callable[[], Any]) -> Iterator[Message]:
        """Give the messages of a step at a speed (m/s). `stamp` gives the present time.

        Each is filled in when it is taken, so that the first need not wait for the rest.
        """
        if message := self._messages.get(signals.ACCEL_STAMPED.name):
            message.accel.linear.x = command.acceleration
            message.header.stamp = stamp()
            yield signals.ACCEL_STAMPED.topic, message
        if message := self._messages.get(signals.TORQUE.name):
            force = self._body.desired_force(command.acceleration, speed, slope=0.0)
            message.data = self._body.torque(force)
            yield signals.TORQUE.topic, message
        for topic, message, value in self._of_command:
            message.data = value(command)
            yield topic, message

    def of_driver(self, pilot: Pilot) -> Messages:
        """Return the messages of a step in which the driver is in command. None drives."""
        messages = []
        for signal, value in _OF_DRIVER.items():
            message = self._messages[signal.name]
            message.data = value(pilot)
            messages.append((signal.topic, message))
        return messages
