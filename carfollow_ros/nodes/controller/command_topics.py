"""Connect the command messages of the user's stack, and the request for them, to topics."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

from rclpy.node import Node

from carfollow_ros.control.command import Command
from carfollow_ros.control.road.modes import FAULT
from carfollow_ros.errors import InputError, within
from carfollow_ros.nodes.controller.subscriptions import SENSOR_QOS, message_class
from carfollow_ros.nodes.endpoints import other_types, publisher, subscription
from carfollow_ros.wiring.commands.output_settings import Output
from carfollow_ros.wiring.commands.relay import Messages, Relay, relays
from carfollow_ros.wiring.pilot import Pilot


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


def connect(node: Node, output: Output, pilot: Pilot, qos: Any) -> list[CommandTopics]:
    """Create the publishers and the subscription that the settings ask for."""
    # ROS does not say which file a parameter came from, and maps are looked for beside it.
    files = [Path(path) for flag, path in zip(sys.argv, sys.argv[1:]) if flag == '--params-file']
    return [CommandTopics(node, relay, pilot, output.request, qos)
            for relay in relays(output, message_class, files)]
