"""The plant node: publishes a course's readings and collects the controllers' answers."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from rcl_interfaces.srv import GetParameters, SetParametersAtomically
from rclpy.clock import Clock as RclpyClock
from rclpy.clock import ClockType
from rclpy.executors import Executor
from rclpy.node import Node
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger

from carfollow_ros.analysis.result import Foreign, foreign_label
from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import Caution
from carfollow_ros.interrupts import StopRequest
from carfollow_ros.jobs.namespaces import check_namespace
from carfollow_ros.jobs.session import confinement
from carfollow_ros.nodes import endpoints
from carfollow_ros.nodes.dispatch import Dispatcher
from carfollow_ros.nodes.plant.connection import Link
from carfollow_ros.nodes.plant.foreign_node import NOTICEABLE, ForeignNode
from carfollow_ros.nodes.plant.recognition import Recognition
from carfollow_ros.nodes.startup import ros
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.schema import specs
from carfollow_ros.simulation.course import Course, earlier
from carfollow_ros.simulation.engine import Stopped
from carfollow_ros.simulation.own_code.lead_choice import LeadChoice
from carfollow_ros.simulation.world import World
from carfollow_ros.wiring.settings import NODE

_PARTS = 5  # of a command; an executor takes only one in a turn
_TIMEOUT = 20.0  # s without an answer before a controller counts as dead
_POLL = 0.01  # s between looks for a controller, whose arrival wakes nothing
_RETRY = 3.0  # s; DDS can drop a service's first reply while discovery finishes
_REMINDER = 3.0  # s between messages on what is being waited for
_LEAD_IN = 0.3  # s in real time for a fresh controller to see the approach to the first readings
_OWN_PARAMETERS = ['law', 'comfort_acceleration', 'gap_epsilon']  # only our node has them


class Pace(NamedTuple):
    """Whether each step waits for its answer, and the most speed, in times real time."""

    lockstep: bool
    speed: float


class RosEngine:
    """Drives a course against controller nodes, in lockstep or in real time."""

    name = 'ros'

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
        self._foreign_names: dict[str, str | None] = {}  # by prefix; None for our node
        self._foreign_nodes: list[ForeignNode] = []
        self._choice: LeadChoice | None = None  # gives a foreign node in traffic a range too
        self._foreign: Foreign | None = None
        self._epoch = 0.0  # when the course's time was zero, on the monotonic clock
        # Ends every wait in time to notice a signal or a dead controller.
        steady = RclpyClock(clock_type=ClockType.STEADY_TIME)
        self._node.create_timer(0.1, lambda: None, clock=steady)
        self._dispatcher = Dispatcher(self._node, executor)
        self._node.get_logger().info(f'Simulating in {self._node.get_namespace()}, in '
                                     + ('lockstep' if pace.lockstep else 'real time'))

    @property
    def foreign(self) -> Foreign | None:
        """The node, if it is not ours, with the longest that it has left the car to itself."""
        silence = max((node.longest_silence for node in self._foreign_nodes), default=0.0)
        if not self._foreign or silence < NOTICEABLE:
            return self._foreign
        note = Caution(f'no command came for up to {silence:.1f} s, and the car kept the last one.')
        return self._foreign._replace(notes=(*self._foreign.notes, note))

    def _wait(self, missing: Callable[[], str | None], timeout: float = float('inf'),
              spin: Callable[[Dispatcher], None] = Dispatcher.spin_once) -> None:
        start = time.monotonic()
        remind = start + _REMINDER
        while what := missing():
            now = time.monotonic()
            if self._stop:
                raise Stopped('interrupted')
            if now - start > timeout:
                raise Stopped(f'waited {timeout:g} s for {what}')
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

        self._wait(missing, _TIMEOUT)
        return calls[-1].result()

    def _discover(self, missing: Callable[[], str | None]) -> None:
        if what := missing():
            self._node.get_logger().info(f'Waiting for {what}')
            self._wait(missing, spin=lambda dispatcher: dispatcher.spin_once(_POLL))

    def _has_our_parameters(self, link: Link) -> bool:
        reply = self._call(link.query, GetParameters.Request(names=_OWN_PARAMETERS))
        found = [value for value in reply.values if parameter_value_to_python(value) is not None]
        return len(found) == len(_OWN_PARAMETERS)

    def _connect(self, prefixes: list[str], traffic: bool) -> None:
        """Make the links, and in real time find out whose nodes are at their other ends."""
        for prefix in prefixes:
            if prefix not in self._known:
                self._known[prefix] = Link(self._node, prefix, self._pace.lockstep)
        self._links = [self._known[prefix] for prefix in prefixes]
        for link in self._links:
            link.expect(traffic)
            if not self._pace.lockstep and link.prefix not in self._foreign_names:
                recognition = Recognition(self._node, link, self._has_our_parameters)
                self._discover(recognition.missing)
                self._foreign_names[link.prefix] = recognition.foreign_name
        names = [self._foreign_names.get(prefix) for prefix in prefixes]
        self._foreign_nodes = [ForeignNode(name, link.answers)
                               for name, link in zip(names, self._links) if name]
        self._label(list(dict.fromkeys(filter(None, names))), traffic)
        if any(names) and not all(names):
            raise Stopped("some cars have carfollow's node and some another; start one kind")

    def _label(self, names: list[str], traffic: bool) -> None:
        self._foreign = None
        if not names:
            return
        label = '+'.join(foreign_label(name, (NODE,)) for name in names)
        notes = [f"{label} is not carfollow's node. It is given no parameter, not even the set "
                 'speed, and is not reset between scenarios.']
        if traffic:
            notes.append('Beside the objects, it is sent the range and rate of the lead that '
                         "carfollow's selection chooses.")
        self._foreign = Foreign(label, {}, tuple(notes))

    def meet(self, scenario: Scenario) -> None:
        """Find out whose node drives, so that a run has its label before it begins."""
        with suppress(Stopped):  # the run meets it again, and reports it
            self._connect(scenario.prefixes, bool(scenario.traffic))

    def begin(self, course: Course) -> dict[str, Any]:
        """Wait for the controllers, settle their parameters and reset them."""
        self._connect(course.prefixes, bool(course.traffic))
        if self._foreign:
            return course.controllers[0]
        used = []
        for link, values in zip(self._links, course.controllers):
            self._discover(link.missing_peer)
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
            if early:
                reading = earlier(reading, state, early)
            if self._choice and traffic:
                chosen = self._choice.reading(course.time - early, traffic, reading.ego_speed)
                reading = reading if traffic.objects is None else chosen
            link.send(course.nanoseconds, reading, traffic, course.bare)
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

    def _lead_in(self, course: Course) -> None:
        wants_choice = self._foreign and course.traffic
        self._choice = LeadChoice(course.controllers[0]) if wants_choice else None
        for left in range(max(round(_LEAD_IN / course.period), 1), 0, -1):
            self._publish(course, early=left * course.period)
            self._spin_until(time.monotonic() + course.period)

    def _await_foreign(self, course: Course) -> None:
        """Repeat the lead-in until every node commands, as it may still be discovering us."""
        start = time.monotonic()

        def missing() -> str | None:
            return next((f'a command on {link.answers.topic}, as a reliable std_msgs/Float64'
                         for link in self._links if link.answers.commanded < start), None)

        self._wait(missing, _TIMEOUT, lambda _: self._lead_in(course))
        for link in self._links:
            link.answers.clear()  # a NaN before it had any input is no fault

    def _foreign_commands(self, course: Course) -> list[Command]:
        commands = [node.command(course.time) for node in self._foreign_nodes]
        if self._choice:
            commands = [command._replace(terms=self._choice.terms) for command in commands]
        return commands

    def answer(self, course: Course) -> list[Command]:
        """Publish the readings; return their answers or, in real time, the latest commands."""
        if self._stop:
            raise Stopped('interrupted')
        lockstep, speed = self._pace
        if course.fresh:
            if self._foreign:
                self._await_foreign(course)
            elif not lockstep:
                self._lead_in(course)
            self._epoch = time.monotonic() - course.time / speed
        has_list = course.traffic is not None and course.traffic.objects is not None
        for node, reading in zip(self._foreign_nodes, course.readings):
            if has_list or reading.lead_range is not None:
                node.note_range()
        self._publish(course)
        self._spin_until(self._epoch + (course.time + course.period) / speed)
        if not lockstep:
            self._catch_up()
            if self._foreign:
                return self._foreign_commands(course)
            if any(link.answers.heard and time.monotonic() - link.answers.heard > _TIMEOUT
                   for link in self._links):
                raise Stopped(f'no command for {_TIMEOUT:g} s')
        for link in self._links:
            self._wait(link.answers.missing, _TIMEOUT, link.answers.receive)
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
