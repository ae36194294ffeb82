"""The plant's end of the topics and services of one controller."""

from __future__ import annotations

import functools
import time
from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from std_msgs import msg
from std_msgs.msg import Float64, Float64MultiArray, Int64MultiArray, MultiArrayDimension
from std_srvs.srv import Trigger

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.nodes import endpoints, topics
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.trace import ROW, SIGHT_TOPICS, Reading, State, TrafficSample
from carfollow_ros.wiring.inputs.mapping import TOPICS
from carfollow_ros.wiring.settings import NODE

_PARTS = {topics.ACCELERATION: Float64, topics.MODE: msg.String, topics.TAKEOVER: msg.Bool,
          topics.REASON: msg.String}
_TRUTHS = ('gap', 'speed', 'acceleration', 'torque')


class Answers:
    """The plant's subscriptions to one controller."""

    def __init__(self, node: Node, prefix: str, lockstep: bool) -> None:
        self._node, self._prefix, self._lockstep = node, prefix, lockstep
        self._values: dict[str, Any] = {topics.REASON: ''}
        self._new: set[str] = set()  # the topics heard since `clear`
        self.heard = 0.0  # when, on the monotonic clock
        self._last = topics.TERMS  # the part that is sent last
        self._subscriptions = {topic: self._subscribe(topic, kind) for topic, kind
                               in {**_PARTS, self._last: Float64MultiArray}.items()}

    def _subscribe(self, topic: str, kind: type) -> Any:
        return endpoints.subscription(
            self._node, kind, self._prefix + topic, functools.partial(self._store, topic),
            topics.LOCKSTEP_QOS if self._lockstep else 1)

    def _store(self, topic: str, message: Any) -> None:
        if topic == topics.RECEIPT and not message.data:
            return
        self._values[topic], self.heard = message.data, time.monotonic()
        self._new.add(topic)

    def prefer_receipts(self) -> None:
        """Change to receipts if the controller offers them. Call it between two steps."""
        name = self._node.resolve_topic_name(self._prefix + topics.RECEIPT)
        if self._lockstep and self._last == topics.TERMS and self._node.count_publishers(name):
            self._node.destroy_subscription(self._subscriptions.pop(topics.TERMS))
            self._last = topics.RECEIPT
            self._subscriptions[self._last] = self._subscribe(self._last, Float64MultiArray)

    def clear(self) -> None:
        """Begin to wait for another command."""
        self._new.clear()

    def missing(self) -> str | None:
        """Name the first part of a command that has not arrived.

        The reason is awaited only where a receipt names it, as a controller may give none.
        """
        due = [topic != topics.REASON for topic in self._subscriptions]
        if topics.RECEIPT in self._new:
            mode, takeover = self._values[topics.RECEIPT][:2]
            due[1:4] = mode, takeover, mode == topics.WITH_REASON
        for (topic, subscription), wanted in zip(self._subscriptions.items(), due):
            if wanted and topic not in self._new:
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
        acceleration, mode, takeover, reason, terms = (
            self._values[topic] for topic in self._subscriptions)
        terms = terms[2:] if self._last == topics.RECEIPT else terms
        command = Command(acceleration, mode, takeover, Terms(*terms[:len(Terms._fields)]))
        return command.explained(reason) if reason else command


class TrafficLink:
    """Publishes sights. It keeps its messages, as making them anew costs more than sending."""

    def __init__(self, publisher: Callable[[type, str], Any]) -> None:
        self.publishers = [publisher(kind, topic) for kind, topic
                           in zip((Float64MultiArray, Float64, Path), SIGHT_TOPICS)]
        self._objects, self._yaw_rate, self._path = Float64MultiArray(), Float64(), Path()
        self._objects.layout.dim = [
            MultiArrayDimension(label='objects'),
            MultiArrayDimension(label=','.join(ROW), size=len(ROW), stride=len(ROW))]
        self._path.header.frame_id = 'base_link'

    def send(self, sight: TrafficSample) -> None:
        """Publish the parts that have a sample."""
        objects, yaw_rate, path = self.publishers
        if sight.yaw_rate is not None:
            self._yaw_rate.data = float(sight.yaw_rate)
            yaw_rate.publish(self._yaw_rate)
        if (points := sight.points()) is not None:
            if len(points) != len(self._path.poses):
                self._path.poses = [PoseStamped(header=self._path.header) for _ in points]
            for stamped, (x, y) in zip(self._path.poses, points):
                stamped.pose.position.x, stamped.pose.position.y = x, y
            path.publish(self._path)
        if sight.objects is not None:
            rows, size = self._objects.layout.dim[0], len(sight.objects)
            rows.size, rows.stride = size // len(ROW), size
            self._objects.data = array('d', sight.objects)
            objects.publish(self._objects)


class Link:
    """The topics and services between the plant and one controller."""

    def __init__(self, node: Node, prefix: str, lockstep: bool) -> None:
        def publisher(kind: type, topic: str) -> Any:
            return endpoints.publisher(node, kind, prefix + topic, topics.LOCKSTEP_QOS)

        self._number, self._tick_message = Float64(), Int64MultiArray()
        self._inputs = [publisher(Float64, topic) for topic in TOPICS]
        self._truths = [publisher(Float64, f'plant/{name}') for name in _TRUTHS]
        self._tick = publisher(Int64MultiArray, topics.TICK) if lockstep else None
        self._publisher = publisher
        self._sights: TrafficLink | None = None  # made for the first course with traffic
        self._needed = self._inputs
        self.answers = Answers(node, prefix, lockstep)
        controller = prefix + NODE
        self.configure = node.create_client(SetParametersAtomically,
                                            f'{controller}/set_parameters_atomically')
        self.query = node.create_client(GetParameters, f'{controller}/get_parameters')
        self.reset = node.create_client(Trigger, f'{controller}/reset')

    def expect(self, traffic: bool) -> None:
        """Say which inputs the next course has."""
        self._needed = self._inputs
        if traffic:
            self._sights = self._sights or TrafficLink(self._publisher)
            self._needed = [self._inputs[-1], *self._sights.publishers]

    def missing_peer(self) -> str | None:
        """Name the first thing that the controller does not offer yet."""
        for publisher in [*self._needed, *filter(None, [self._tick])]:
            if not publisher.get_subscription_count():
                how = ' (start it with trigger:=lockstep)' * (publisher is self._tick)
                return f'a controller to subscribe to {publisher.topic_name}{how}'
        for client in (self.configure, self.query, self.reset):
            if not client.service_is_ready():
                return f'the service {client.srv_name}'
        return None

    def send(self, nanoseconds: int, reading: Reading, sight: TrafficSample | None) -> None:
        """Publish one step's measurements."""
        number, tick = self._number, self._tick_message  # making messages anew costs more
        for publisher, value in zip(self._inputs, reading):
            if value is not None:
                number.data = float(value)
                publisher.publish(number)
        if sight and self._sights:
            self._sights.send(sight)
        if self._tick:
            self.answers.clear()
            tick.data = array('q', [nanoseconds, *(
                value is not None for value in (*reading, *(sight or ())))])
            self._tick.publish(tick)

    def send_truths(self, state: State, always: bool) -> None:
        """Publish the true state, on the topics that someone listens to unless `always`."""
        for publisher, name in zip(self._truths, _TRUTHS):
            if always or publisher.get_subscription_count():
                self._number.data = float(getattr(state, name))
                publisher.publish(self._number)
