"""Publish a command in each form that was asked for."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Float64, Float64MultiArray, MultiArrayDimension, String

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.road.modes import FAULT
from carfollow_ros.errors import InputError, within
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.controller.subscriptions import SENSOR_QOS, message_class
from carfollow_ros.nodes.endpoints import other_types, publisher, subscription
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.relay import Messages, Relay, relays
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import Settings

_UNTOLD = (None, None, None)


class CommandTopics:
    """The publishers of one `Relay`. Requests age on the node's clock."""

    def __init__(self, node: Node, relay: Relay, pilot: Pilot, request_topic: str,
                 qos: Any) -> None:
        self._node, self._relay, self._pilot = node, relay, pilot
        kind = message_class(relay.kind)
        self.publishers = {topic: publisher(node, kind, topic, qos, overridable=True)
                           for topic in relay.forms}
        self._request_topic = ''
        if relay.request:
            with within('output.request'):
                self._request_topic = subscription(node, kind, request_topic, self._on_request,
                                                   SENSOR_QOS, overridable=True).topic_name
            if any(sender.topic_name == self._request_topic for sender in self.publishers.values()):
                raise InputError(f'output.request is {self._request_topic}, where the command goes '
                                 'too; move the planner to another topic, such as cmd_vel_in')

    def _now(self) -> Any:
        """Return the time, having dropped a request that is too old by then."""
        now = self._node.get_clock().now()
        if self._relay.request:
            self._relay.request.expire(now.nanoseconds / 1e9)
        return now

    def _send(self, messages: Messages) -> None:
        for topic, message in messages:
            self.publishers[topic].publish(message)

    def _on_request(self, message: Any) -> None:
        assert self._relay.request
        now = self._now()
        self._relay.request.take(message, now.nanoseconds / 1e9)
        self._send(self._relay.answer(now.to_msg(), self._pilot.engaged))

    def publish(self, command: Command) -> None:
        """Publish a command. A fault that no step gave is the last before the node ends."""
        last = command.mode == FAULT and command is not self._pilot.command
        write = self._relay.farewell if last else self._relay.step
        self._send(write(command, self._pilot, self._now().to_msg()))

    def release(self) -> None:
        """Take the last command back."""
        self._send(self._relay.release(self._now().to_msg()))

    def requested_turn(self, wheelbase: float) -> tuple[float, float] | None:
        """Return the forward speed and yaw rate of a fresh request, if it tells them."""
        self._now()
        return self._relay.request.turn(wheelbase) if self._relay.request else None

    def problems(self) -> list[str]:
        """Say what keeps the vehicle from doing as the law asks."""
        self._now()
        found, request = self._relay.problems(), self._relay.request
        if request and request.trouble and self._relay.commanding:
            others = other_types(message_class(self._relay.kind),
                                 self._node.get_publishers_info_by_topic(self._request_topic))
            hint = f'; it is published as {others}, not {self._relay.kind}' * bool(others)
            found.append(f'Stopping: the request on {self._request_topic} {request.trouble}{hint}')
        return found


def connect(node: Node, output: OutputSettings, pilot: Pilot, qos: Any) -> list[CommandTopics]:
    """Create the publishers and the subscription that the settings ask for."""
    # ROS does not say which file a parameter came from, and maps are looked for beside it.
    files = [Path(path) for flag, path in zip(sys.argv, sys.argv[1:]) if flag == '--params-file']
    return [CommandTopics(node, relay, pilot, output.request, qos)
            for relay in relays(output, message_class, files)]


class Publishers:
    """The publishers, each with one message that is filled anew: making one costs more."""

    def __init__(self, node: Node, settings: Settings, pilot: Pilot) -> None:
        self._node, self._body, self._pilot = node, settings.vehicle, pilot
        self._lockstep, wanted = settings.trigger == 'lockstep', settings.output
        qos = topics.LOCKSTEP_QOS if self._lockstep else 10

        def make(kind: type, topic: str) -> tuple[Any, Any]:
            message = kind()
            if hasattr(message, 'header'):
                message.header.frame_id = wanted.frame_id
            return publisher(node, kind, topic, qos, overridable=True), message

        self._basic = (make(Float64, wanted.topic), make(String, topics.MODE),
                       make(Bool, topics.TAKEOVER))
        self._reason = make(String, topics.REASON)
        self._warning = make(Bool, topics.WARNING)
        self._terms = make(Float64MultiArray, topics.TERMS)
        count = len(Terms._fields)
        self._terms[1].layout.dim = [
            MultiArrayDimension(label=','.join(Terms._fields), size=count, stride=count)]
        self._receipt = make(Float64MultiArray, topics.RECEIPT) if self._lockstep else None
        self._told: Sequence[object] = _UNTOLD  # the mode, takeover and reason that the plant has
        self._accel = self._torque = None
        if wanted.accel_stamped:
            self._accel = make(message_class('geometry_msgs/AccelStamped'), 'command/accel_stamped')
        if wanted.torque:
            self._torque = make(Float64, 'command/torque')
        self._relays = connect(node, wanted, pilot, qos)
        senders = [pair[0] for pair in (self._basic[0], self._accel, self._torque) if pair]
        senders += [sender for relay in self._relays for sender in relay.publishers.values()]
        self._senders, names = senders, [sender.topic_name for sender in senders]
        for topic in names:
            if names.count(topic) > 1:
                raise InputError(f'output: two commands go to {topic}; give each its own topic')

    def publish(self, command: Command) -> None:
        """Publish what drives the vehicle first, and the rest only if it is read."""
        for relay in self._relays:
            relay.publish(command)
        brief = self._receipt and self._receipt[0].get_subscription_count()
        due = self._news(command) if brief else (topics.WITH_REASON, True)
        for (sender, message), value, wanted in zip(self._basic, command, (True, *due)):
            if wanted:
                message.data = value
                sender.publish(message)
        if self._accel:
            sender, message = self._accel
            message.accel.linear.x = command.acceleration
            message.header.stamp = self._node.get_clock().now().to_msg()
            sender.publish(message)
        if self._torque:
            sender, message = self._torque
            message.data = self._body.torque(
                self._body.desired_force(command.acceleration, self._pilot.speed, slope=0.0))
            sender.publish(message)
        sender, message = self._reason
        if due[0] == topics.WITH_REASON and (self._lockstep or sender.get_subscription_count()):
            message.data = command.reason
            sender.publish(message)
        sender, message = self._warning
        if sender.get_subscription_count():
            message.data = command.warning
            sender.publish(message)
        sender, message = self._terms
        if (self._lockstep and not brief) or sender.get_subscription_count():
            message.data = array('d', command.terms)
            sender.publish(message)
        if self._receipt:
            sender, message = self._receipt
            message.data = array('d', (*due, *command.terms))
            sender.publish(message)
            self._told = command.mode, command.takeover, command.reason

    def _news(self, command: Command) -> Sequence[int]:
        """Return the flags of a receipt: a part is due if it is new or has a second listener."""
        mode, takeover, reason = [
            value != told or sender.get_subscription_count() > 1 for (sender, _), value, told
            in zip((*self._basic[1:], self._reason), (*command[1:3], command.reason), self._told)]
        return topics.WITH_REASON if reason else mode, takeover

    def reset(self) -> None:
        """Start over for what may be another plant: void the receipt that DDS keeps for it."""
        self._told = _UNTOLD
        if self._receipt:
            self._receipt[0].publish(Float64MultiArray())

    def disengage(self) -> None:
        """Take the last command back: many bases hold one for ever."""
        for relay in self._relays:
            relay.release()

    def publish_state(self) -> None:
        """Say that the node is not in command, on the topics that drive nothing."""
        driver = self._pilot.driver
        for (sender, message), value in zip((*self._basic[1:], self._reason),
                                            (driver.state, False, driver.reason)):
            message.data = value
            sender.publish(message)

    def requested_turn(self, wheelbase: float) -> tuple[float, float] | None:
        """Return the forward speed (m/s) and yaw rate (rad/s) of a fresh request."""
        return self._relays[0].requested_turn(wheelbase) if self._relays else None

    def problems(self) -> list[str]:
        """Say what is wrong with the outputs. A text stays the same while its cause lasts."""
        found, node = [text for relay in self._relays for text in relay.problems()], self._node
        for sender in self._senders:
            topic = sender.topic_name
            if node.count_publishers(topic) > 1:
                found.append(f'Another node{self._rivals(topic)} also publishes on {topic}, so the '
                             'vehicle gets both commands; move it to another topic, which '
                             'output.request can pass on')
            if others := other_types(sender.msg_type, node.get_subscriptions_info_by_topic(topic)):
                found.append(f'A subscriber to {topic} takes {others}, and cannot hear our '
                             f'{sender.msg_type.__name__}; set output.twist or '
                             'output.command_type to match')
        return found

    def _rivals(self, topic: str) -> str:
        names = {f'{info.node_namespace.rstrip("/")}/{info.node_name}'
                 for info in self._node.get_publishers_info_by_topic(topic)}
        names.discard(self._node.get_fully_qualified_name())
        return f' ({", ".join(sorted(names))})' if names else ''
