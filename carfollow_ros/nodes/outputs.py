"""Publish a command in each form that was asked for."""

from __future__ import annotations

from array import array
from typing import Any

from rclpy.node import Node
from std_msgs.msg import Bool, Float64, Float64MultiArray, MultiArrayDimension, String

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.nodes import topics
from carfollow_ros.nodes.endpoints import publisher
from carfollow_ros.nodes.subscriptions import message_class
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.settings import Settings


class Outputs:
    """The publishers, each with one message that is filled anew: making one costs more."""

    def __init__(self, node: Node, settings: Settings) -> None:
        self._node, self._body = node, settings.vehicle
        self._lockstep, wanted = settings.trigger == 'lockstep', settings.output

        def make(kind: type, topic: str) -> tuple[Any, Any]:
            message = kind()
            if hasattr(message, 'header'):
                message.header.frame_id = wanted.frame_id
            qos = topics.LOCKSTEP_QOS if self._lockstep else 10
            return publisher(node, kind, topic, qos, overridable=True), message

        self._basic = (make(Float64, wanted.topic), make(String, topics.MODE),
                       make(Bool, topics.TAKEOVER))
        self._terms = make(Float64MultiArray, topics.TERMS)
        count = len(Terms._fields)
        self._terms[1].layout.dim = [
            MultiArrayDimension(label=','.join(Terms._fields), size=count, stride=count)]
        self._accel = self._twist = self._torque = None
        if wanted.accel_stamped:
            self._accel = make(message_class('geometry_msgs/AccelStamped'), 'command/accel_stamped')
        if wanted.twist != 'none':
            self._twist = make(message_class(f'geometry_msgs/{wanted.twist}'), 'cmd_vel')
        if wanted.torque:
            self._torque = make(Float64, 'command/torque')

    def publish(self, command: Command, pilot: Pilot) -> None:
        """Publish what drives the vehicle first, and the terms only if someone listens."""
        if self._twist:
            sender, message = self._twist
            getattr(message, 'twist', message).linear.x = float(pilot.speed_command.value)
            self._send(sender, message)
        for (sender, message), value in zip(self._basic, command):
            message.data = value
            sender.publish(message)
        if self._accel:
            sender, message = self._accel
            message.accel.linear.x = command.acceleration
            self._send(sender, message)
        if self._torque:
            sender, message = self._torque
            message.data = self._body.torque(
                self._body.desired_force(command.acceleration, pilot.speed, slope=0.0))
            sender.publish(message)
        sender, message = self._terms
        if self._lockstep or sender.get_subscription_count():
            message.data = array('d', command.terms)
            sender.publish(message)

    def disengage(self, pilot: Pilot) -> None: ...

    def problems(self) -> list[str]:
        return []

    def _send(self, sender: Any, message: Any) -> None:
        if hasattr(message, 'header'):
            message.header.stamp = self._node.get_clock().now().to_msg()
        sender.publish(message)
