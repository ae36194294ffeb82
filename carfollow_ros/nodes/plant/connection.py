"""The plant's end of the topics and services of one controller."""

from __future__ import annotations

import functools
import time
from array import array
from collections.abc import Callable
from math import isfinite
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from std_msgs.msg import Float64, Float64MultiArray, Int64MultiArray, MultiArrayDimension
from std_srvs.srv import Trigger

from carfollow_ros import signals
from carfollow_ros.control.command import Command, Terms
from carfollow_ros.nodes import endpoints
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.message_types import message_class
from carfollow_ros.nodes.topics import LOCKSTEP_QOS, RECEIPT, TICK, Receipt, Tick
from carfollow_ros.simulation.own_code.answers import mode_word
from carfollow_ros.trace import ROW, Reading, State, TrafficSample
from carfollow_ros.wiring.settings import NODE

_ACCELERATION = signals.COMMAND.topic
_MODE = signals.MODE.topic
_TAKEOVER = signals.TAKEOVER.topic
_REASON = signals.REASON.topic  # which a controller need not offer
_TERMS = signals.TERMS.topic
_TRUTHS = ('gap', 'speed', 'acceleration', 'torque')


class CommandParts:
    """The plant's subscriptions to one controller."""

    def __init__(self, node: Node, prefix: str, lockstep: bool) -> None:
        self.heard = 0.0  # when, on the monotonic clock
        self.commanded = 0.0  # the same, of the acceleration alone
        self._unusable: float | None = None  # an acceleration since `clear` that was not finite
        self._node = node
        self._prefix = prefix
        self._lockstep = lockstep
        self._values: dict[str, Any] = {_REASON: ''}
        self._new: set[str] = set()  # the topics heard since `clear`
        self._last = _TERMS  # the part that is sent last
        parts = (signals.COMMAND, signals.MODE, signals.TAKEOVER, signals.REASON, signals.TERMS)
        self._subscriptions = {part.topic: self._subscribe(part.topic, message_class(part.kind))
                               for part in parts}
        self.topic: str = self._subscriptions[_ACCELERATION].topic_name

    def _subscribe(self, topic: str, kind: type) -> Any:
        return endpoints.subscription(
            self._node, kind, self._prefix + topic, functools.partial(self._store, topic),
            LOCKSTEP_QOS if self._lockstep else 1)

    def _store(self, topic: str, message: Any) -> None:
        if topic == RECEIPT and not message.data:
            return
        self._values[topic] = Receipt.read(message.data) if topic == RECEIPT else message.data
        self._new.add(topic)
        self.heard = time.monotonic()
        if topic == _ACCELERATION:
            self.commanded = self.heard
            if not isfinite(message.data):
                self._unusable = message.data

    def prefer_receipts(self) -> None:
        """Change to receipts if the controller offers them. Call it between two steps."""
        name = self._node.resolve_topic_name(self._prefix + RECEIPT)
        if self._lockstep and self._last == _TERMS and self._node.count_publishers(name):
            self._node.destroy_subscription(self._subscriptions.pop(_TERMS))
            self._last = RECEIPT
            self._subscriptions[RECEIPT] = self._subscribe(RECEIPT, Float64MultiArray)

    def clear(self) -> None:
        """Begin to wait for another command."""
        self._new.clear()
        self._unusable = None

    def missing(self) -> str | None:
        """Name the first part of a command that has not arrived.

        The reason is awaited only where a receipt names it, as a controller may give none.
        """
        due = {_REASON: False}
        if RECEIPT in self._new:
            receipt = self._values[RECEIPT]
            due = {_MODE: receipt.mode, _TAKEOVER: receipt.takeover, _REASON: receipt.reason}
        for topic, subscription in self._subscriptions.items():
            if due.get(topic, True) and topic not in self._new:
                return f'a message on {subscription.topic_name}'
        return None

    def receive(self, dispatcher: Dispatcher) -> None:
        """Sleep until the last part of a command, or until a part that it overtook."""
        if self._last in self._new:
            dispatcher.spin_once()
        else:
            *earlier, last = self._subscriptions.values()
            dispatcher.spin_for(last, earlier)

    def command(self) -> Command:
        """Return the latest command."""
        values = self._values
        terms = values[RECEIPT].terms if self._last == RECEIPT else values[_TERMS]
        command = Command(values[_ACCELERATION], values[_MODE], values[_TAKEOVER],
                          Terms(*terms[:len(Terms._fields)]))
        return command.explained(values[_REASON]) if values[_REASON] else command

    def foreign_command(self) -> Command:
        """Return the latest of a node that need send only an acceleration. A bad one is kept."""
        values = self._values
        acceleration = values[_ACCELERATION] if self._unusable is None else self._unusable
        command = Command(acceleration, mode_word(values.get(_MODE)), values.get(_TAKEOVER, False))
        return command.explained(values[_REASON]) if values[_REASON] else command


class TrafficLink:
    """Publishes traffic. It keeps its messages, as making them anew costs more than sending."""

    def __init__(self, publisher: Callable[[type, str], Any]) -> None:
        self.publishers = {signal.name: publisher(message_class(signal.kind), signal.topic)
                           for signal in signals.TRAFFIC}
        self._objects = Float64MultiArray()
        self._yaw_rate = Float64()
        self._path = Path()
        self._objects.layout.dim = [
            MultiArrayDimension(label='objects'),
            MultiArrayDimension(label=','.join(ROW), size=len(ROW), stride=len(ROW))]
        self._path.header.frame_id = 'base_link'

    def send(self, traffic: TrafficSample) -> None:
        """Publish the parts that have a sample."""
        if traffic.yaw_rate is not None:
            self._yaw_rate.data = float(traffic.yaw_rate)
            self.publishers[signals.YAW_RATE.name].publish(self._yaw_rate)
        if (points := traffic.points()) is not None:
            if len(points) != len(self._path.poses):
                self._path.poses = [PoseStamped(header=self._path.header) for _ in points]
            for stamped, (x, y) in zip(self._path.poses, points):
                stamped.pose.position.x, stamped.pose.position.y = x, y
            self.publishers[signals.PLAN.name].publish(self._path)
        if traffic.objects is not None:
            rows, _ = self._objects.layout.dim
            rows.size = len(traffic.objects) // len(ROW)
            rows.stride = len(traffic.objects)
            self._objects.data = array('d', traffic.objects)
            self.publishers[signals.OBJECTS.name].publish(self._objects)


class Link:
    """The topics and services between the plant and one controller."""

    def __init__(self, node: Node, prefix: str, lockstep: bool) -> None:
        def publisher(kind: type, topic: str) -> Any:
            return endpoints.publisher(node, kind, prefix + topic, LOCKSTEP_QOS)

        self.prefix = prefix
        self._number = Float64()  # both are kept, as making them anew costs more than sending
        self._tick_message = Int64MultiArray()
        self._inputs = {signal.name: publisher(Float64, signal.topic) for signal in signals.BASIC}
        self._truths = [publisher(Float64, f'plant/{name}') for name in _TRUTHS]
        self._tick = publisher(Int64MultiArray, TICK) if lockstep else None
        self._publisher = publisher
        self._traffic: TrafficLink | None = None  # made for the first course with traffic
        self._needed = list(self._inputs.values())
        self.answers = CommandParts(node, prefix, lockstep)
        controller = prefix + NODE
        self.configure = node.create_client(SetParametersAtomically,
                                            f'{controller}/set_parameters_atomically')
        self.query = node.create_client(GetParameters, f'{controller}/get_parameters')
        self.reset = node.create_client(Trigger, f'{controller}/reset')

    def expect(self, traffic: bool) -> None:
        """Say which inputs the next course has."""
        self._needed = list(self._inputs.values())
        if traffic:
            self._traffic = self._traffic or TrafficLink(self._publisher)
            self._needed = [self._inputs[signals.EGO_SPEED.name],
                            *self._traffic.publishers.values()]

    def missing_listener(self) -> str | None:
        """Name an input that any controller needs, and that nobody subscribes to yet."""
        leads = [self._inputs[signals.LEAD_RANGE.name]]
        if self._traffic and leads[0] not in self._needed:
            leads.append(self._traffic.publishers[signals.OBJECTS.name])
        for choices in (leads, [self._inputs[signals.EGO_SPEED.name]]):
            if not any(publisher.get_subscription_count() for publisher in choices):
                topics = ' or '.join(publisher.topic_name for publisher in choices)
                return f'a controller to subscribe to {topics}'
        return None

    def missing_peer(self) -> str | None:
        """Name the first thing that the controller does not offer yet."""
        for publisher in [*self._needed, *filter(None, [self._tick])]:
            if not publisher.get_subscription_count():
                how = ' (start it with trigger:=lockstep)' if publisher is self._tick else ''
                return f'a controller to subscribe to {publisher.topic_name}{how}'
        for client in (self.configure, self.query, self.reset):
            if not client.service_is_ready():
                return f'the service {client.srv_name}'
        return None

    def send(self, nanoseconds: int, reading: Reading, traffic: TrafficSample | None,
             bare: bool) -> None:
        """Publish one step's measurements."""
        samples = reading._asdict()
        for name, value in samples.items():
            if value is not None:
                self._number.data = float(value)
                self._inputs[name].publish(self._number)
        if traffic and self._traffic:
            self._traffic.send(traffic)
            samples.update(traffic._asdict())
        if self._tick:
            self.answers.clear()
            sampled = {name: value is not None for name, value in samples.items()}
            self._tick.publish(Tick(nanoseconds, sampled, bare).write(self._tick_message))

    def send_truths(self, state: State, always: bool) -> None:
        """Publish the true state, on the topics that someone listens to unless `always`."""
        for publisher, name in zip(self._truths, _TRUTHS):
            if always or publisher.get_subscription_count():
                self._number.data = float(getattr(state, name))
                publisher.publish(self._number)
