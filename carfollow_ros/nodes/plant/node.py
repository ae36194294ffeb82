"""The plant node: publishes a course's readings and collects the controllers' answers."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.clock import Clock as RclpyClock
from rclpy.clock import ClockType
from rclpy.executors import Executor
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from carfollow_ros.analysis.result import Foreign
from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs.session import check_namespace, confinement
from carfollow_ros.nodes import endpoints
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.plant.connection import Link
from carfollow_ros.nodes.startup import ros
from carfollow_ros.schema import specs
from carfollow_ros.simulation.course import Course, earlier
from carfollow_ros.simulation.engine import Stopped
from carfollow_ros.simulation.world import World

_PARTS = 5  # of a command; an executor takes only one in a turn
_PATIENCE = 20.0  # s without an answer before a controller counts as dead
_POLL = 0.01  # s between looks for a controller, whose arrival wakes nothing
_RETRY = 3.0  # s; DDS can drop a service's first reply while discovery finishes
_REMINDER = 3.0  # s between messages on what is being waited for
_LEAD_IN = 0.3  # s in real time for a fresh controller to see the approach to the first readings


class Pace(NamedTuple):
    """Whether each step waits for its answer, and the most speed, in times real time."""

    lockstep: bool
    speed: float


class RosEngine:
    """Drives a course against controller nodes, in lockstep or in real time."""

    name = 'ros'
    foreign: Foreign | None = None

    def __init__(self, executor: Executor, namespace: str, pace: Pace, keep_parameters: bool,
                 stop: StopRequest) -> None:
        # This node is the source of /clock, so it must not follow it, whatever a parent sets.
        self._node = Node('carfollow_plant', namespace=namespace, start_parameter_services=False,
                          parameter_overrides=[Parameter('use_sim_time', value=False)])
        self._pace, self._stop = pace, stop
        self._keep_parameters = keep_parameters
        self._clock = endpoints.publisher(self._node, Clock, '/clock', 1)
        self._clock_message = Clock()
        self._known: dict[str, Link] = {}
        self._links: list[Link] = []
        self._epoch = 0.0  # when the course's time was zero, on the monotonic clock
        # Ends every wait in time to notice a signal or a dead controller.
        steady = RclpyClock(clock_type=ClockType.STEADY_TIME)
        self._node.create_timer(0.1, lambda: None, clock=steady)
        self._dispatcher = Dispatcher(self._node, executor)
        self._node.get_logger().info(f'Simulating in {self._node.get_namespace()}, in '
                                     + ('lockstep' if pace.lockstep else 'real time'))

    def _wait(self, missing: Callable[[], str | None], patience: float = float('inf'),
              spin: Callable[[Dispatcher], None] = Dispatcher.spin_once) -> None:
        start = time.monotonic()
        remind = start + _REMINDER
        while what := missing():
            now = time.monotonic()
            if self._stop:
                raise Stopped('interrupted')
            if now - start > patience:
                raise Stopped(f'waited {patience:g} s for {what}')
            if now > remind:
                self._node.get_logger().info(f'Waiting for {what}')
                remind += _REMINDER
            spin(self._dispatcher)

    def _call(self, client: Any, request: Any) -> Any:
        calls, start = [client.call_async(request)], time.monotonic()

        def missing() -> str | None:
            if not calls[-1].done() and time.monotonic() > start + len(calls) * _RETRY:
                calls.append(client.call_async(request))
            return None if calls[-1].done() else f'a reply from {client.srv_name}'

        self._wait(missing, _PATIENCE)
        return calls[-1].result()

    def begin(self, course: Course) -> dict[str, Any]:
        """Wait for the controllers, settle their parameters and reset them."""
        for prefix in course.prefixes:
            if prefix not in self._known:
                self._known[prefix] = Link(self._node, prefix, self._pace.lockstep)
        self._links, used = [self._known[prefix] for prefix in course.prefixes], []
        for link, values in zip(self._links, course.controllers):
            link.expect(traffic=bool(course.traffic))
            if what := link.missing_peer():
                self._node.get_logger().info(f'Waiting for {what}')
            self._wait(link.missing_peer, spin=lambda dispatcher: dispatcher.spin_once(_POLL))
            link.answers.prefer_receipts()
            used.append(self._query(link) if self._keep_parameters
                        else self._configure(link, values))
            self._call(link.reset, Trigger.Request())
        return used[0]

    def _query(self, link: Link) -> dict[str, Any]:
        names = list(specs(Parameters))
        reply = self._call(link.query, GetParameters.Request(names=names))
        return dict(zip(names, map(parameter_value_to_python, reply.values)))

    def _configure(self, link: Link, values: dict[str, Any]) -> dict[str, Any]:
        parameters = [Parameter(name, value=values.get(name, spec.default)).to_parameter_msg()
                      for name, spec in specs(Parameters).items()]
        reply = self._call(link.configure, SetParametersAtomically.Request(parameters=parameters))
        if not reply.result.successful:
            raise Stopped(f'the controller refused its parameters: {reply.result.reason}')
        return values

    def _publish(self, course: Course, early: float = 0.0) -> None:
        traffic = course.traffic
        if early and isinstance(course, World) and course.street:
            traffic = course.street.earlier(early)
        for link, reading, state in zip(self._links, course.readings, course.states):
            link.send(course.nanoseconds, earlier(reading, state, early) if early else reading,
                      traffic, course.bare)
        # The rest goes out while the controllers work. Unheard, it is skipped in lockstep only:
        # at the pace of the clock there is time to keep it current for a late joiner.
        always = not self._pace.lockstep
        for link, state in zip(self._links, course.states):
            link.send_truths(state, always)
        if always or self._clock.get_subscription_count():
            clock = self._clock_message
            clock.clock.sec, clock.clock.nanosec = divmod(course.nanoseconds, 10 ** 9)
            self._clock.publish(clock)

    def _spin_until(self, moment: float) -> None:
        while (left := moment - time.monotonic()) > 0 and not self._stop:
            self._dispatcher.spin_once(left)

    def _catch_up(self) -> None:
        """Take the commands that are waiting, even when running late."""
        for _ in range(len(self._links) * _PARTS):
            self._dispatcher.spin_once(0)
        if any(link.answers.heard and time.monotonic() - link.answers.heard > _PATIENCE
               for link in self._links):
            raise Stopped(f'no command for {_PATIENCE:g} s')

    def answer(self, course: Course) -> list[Command]:
        """Publish the readings; return their answers or, in real time, the latest commands."""
        if self._stop:
            raise Stopped('interrupted')
        lockstep, speed = self._pace
        if course.fresh:
            for left in range(0 if lockstep else round(_LEAD_IN / course.period), 0, -1):
                self._publish(course, early=left * course.period)
                self._spin_until(time.monotonic() + course.period)
            self._epoch = time.monotonic() - course.time / speed
        self._publish(course)
        self._spin_until(self._epoch + (course.time + course.period) / speed)
        if not lockstep:
            self._catch_up()
        for link in self._links:
            self._wait(link.answers.missing, _PATIENCE, link.answers.receive)
        return [link.answers.command() for link in self._links]


@contextmanager
def ros_engine(namespace: str | None, network: bool, ros_arguments: Sequence[str], pace: Pace,
               stop: StopRequest, keep_parameters: bool = False) -> Iterator[RosEngine]:
    """Start ROS where it cannot reach a real vehicle, unless told otherwise, and give an engine."""
    if namespace:
        # The first rule wins. One pushed by a parent launch file may be a real vehicle's.
        ros_arguments = ['--ros-args', '-r', f'__ns:={check_namespace(namespace)}', *ros_arguments]
    namespace = check_namespace(namespace or 'carfollow_sim')
    if not network:
        os.environ.update(confinement(os.environ.get('ROS_DISTRO', '')))
    with ros(ros_arguments) as executor:
        yield RosEngine(executor, namespace, pace, keep_parameters, stop)
