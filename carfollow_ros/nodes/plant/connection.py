"""The plant's end of the topics and services of one controller."""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.node import Node
from std_msgs.msg import Float64, Float64MultiArray, Int64MultiArray, MultiArrayDimension
from std_srvs.srv import Trigger

from carfollow_ros.nodes import endpoints, topics
from carfollow_ros.nodes.plant.answers import Answers
from carfollow_ros.trace import ROW, SIGHT_TOPICS, Listing, Reading, State
from carfollow_ros.wiring.inputs.mapping import TOPICS
from carfollow_ros.wiring.settings import NODE

_TRUTHS = ('gap', 'speed', 'acceleration', 'torque')


class SightLink:
    """Publishes sights. It keeps its messages, as making them anew costs more than sending."""

    def __init__(self, publisher: Callable[[type, str], Any]) -> None:
        self.publishers = [publisher(kind, topic) for kind, topic
                           in zip((Float64MultiArray, Float64, Path), SIGHT_TOPICS)]
        self._objects, self._yaw_rate, self._path = Float64MultiArray(), Float64(), Path()
        self._objects.layout.dim = [
            MultiArrayDimension(label='objects'),
            MultiArrayDimension(label=','.join(ROW), size=len(ROW), stride=len(ROW))]
        self._path.header.frame_id = 'base_link'

    def send(self, sight: Listing) -> None:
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
        self._sights: SightLink | None = None  # made for the first course with traffic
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
            self._sights = self._sights or SightLink(self._publisher)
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

    def send(self, nanoseconds: int, reading: Reading, sight: Listing | None) -> None:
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
