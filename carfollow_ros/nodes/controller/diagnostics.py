"""Publish /diagnostics, and say in the log what the node is waiting for or cannot believe."""

from __future__ import annotations

import time
from math import inf, isnan

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from carfollow_ros.control.command import Command
from carfollow_ros.nodes.controller.subscriptions import Feed
from carfollow_ros.nodes.endpoints import other_types, publisher
from carfollow_ros.wiring.inputs.mapping import PLACES
from carfollow_ros.wiring.inputs.stamps import Arrivals, SimClock
from carfollow_ros.wiring.perception.readers import Perception
from carfollow_ros.wiring.pilot import Pilot

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_THROTTLE = 10.0  # s between repeats of one warning
_REASON_THROTTLE = 60.0  # s between repeats of a reason that asks nothing of anyone


def _awaits_resume(reason: str) -> bool:
    return 'resume' in reason


class Diagnostics:
    """Works on the wall clock, so that it goes on while /clock stands still."""

    def __init__(self, node: Node, pilot: Pilot, feeds: dict[str, Feed],
                 arrivals: Arrivals, sim_clock: SimClock | None, quiet: bool,
                 perception: Perception | None = None) -> None:
        self._perception = perception
        self._node, self._pilot, self._feeds = node, pilot, feeds
        self._arrivals, self._sim_clock, self._quiet = arrivals, sim_clock, quiet
        self._publisher = publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._warned: dict[str, float] = {}
        self._counts, self._time = list(arrivals.counts), time.monotonic()
        self._sim_time: int | None = None
        self._fault = ''
        self._reason = ''  # the present one, once it is in the log
        self._explained: dict[str, float] = {}  # when each reason was last logged
        self._started = False  # the inputs have all worked at one time
        self.overruns = self._reported_overruns = 0

    def warn(self, key: str, message: str) -> None:
        """Log a warning, unless the same one was logged lately."""
        now = time.monotonic()
        if not self._quiet and now - self._warned.get(key, -inf) > _THROTTLE:
            self._warned[key] = now
            self._node.get_logger().warning(message)

    def log_fault(self, command: Command | None) -> None:
        """Take each step's command, as a fault may be over before the next report."""
        fault = command.fault if command else ''
        if not self._started:
            counts = self._arrivals.counts
            self._started = bool(command and not fault and counts[self._arrivals.lead]
                                 and counts[PLACES['ego_speed']])
            if fault.endswith('silent'):  # waiting for the sensors to start is no news
                return
        if fault and fault != self._fault:
            self._node.get_logger().error(f'Fault in {fault}')
        elif self._fault and command and not fault:
            self._node.get_logger().info('The fault is over')
        self._fault = fault

    def log_reason(self, command: Command | None) -> None:
        """Log a new reason that is no fault. One that was logged lately waits its turn."""
        reason = command.reason if command and command.reason != command.fault else ''
        if reason == self._reason or self._quiet:
            return
        self._reason, now, waiting = '', time.monotonic(), _awaits_resume(reason)
        pause = _THROTTLE if waiting else _REASON_THROTTLE
        if reason and now - self._explained.get(reason, -inf) > pause:
            self._reason, self._explained[reason] = reason, now
            if waiting:  # two calls, as rclpy ties a severity to each
                self._node.get_logger().warning(f'Held: {reason}')
            else:
                self._node.get_logger().info(f'Held or slowed: {reason}')

    def report(self, problems: list[str]) -> None:
        """Publish the state of the controller, of each input, and the outputs' problems."""
        now, clock = time.monotonic(), self._sim_clock
        paused = bool(clock and clock.nanoseconds == self._sim_time)
        message = DiagnosticArray(status=[
            self._controller(paused),
            *(self._input(name, now, paused) for name in self._feeds if name in PLACES),
            *(self._control(name) for name in self._feeds if name not in PLACES),
            self._status('output', WARN if problems else OK, '; '.join(problems) or 'no problem')])
        for problem in problems:
            self.warn(problem, problem)
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._counts, self._time = list(self._arrivals.counts), now
        self._sim_time = clock.nanoseconds if clock else None
        self._reported_overruns = self.overruns

    def _status(self, part: str, level: bytes, text: str, **values: object) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return DiagnosticStatus(
            level=level, name=f'{name.lstrip("/")}: {part}', message=text, hardware_id=name,
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()])

    def _controller(self, paused: bool) -> DiagnosticStatus:
        pilot, command = self._pilot, self._pilot.command
        mode = command.mode if command else 'waiting' if pilot.engaged else pilot.driver.state
        fault, reason = (command.fault, command.reason) if command else ('', '')
        level = WARN if _awaits_resume(reason) else OK
        text = f'{mode}: {reason}' if reason else mode
        also = f'; {reason}' if reason and reason != fault else ''
        if self._sim_clock and self._sim_clock.nanoseconds is None:
            level, text = ERROR, 'use_sim_time is true, but nothing has come on /clock'
            self.warn('clock', f'{text}; play the bag with --clock, or set use_sim_time to false')
        elif paused:
            level, text = WARN, '/clock stands still'
        elif command and fault:
            level, text = ERROR, f'{mode}: {"take over; " * command.takeover}{fault}{also}'
        elif command and command.takeover:
            level, text = WARN, f'{mode}: take over{also}'
            if self._started and not _awaits_resume(reason):
                self.warn(mode, f'Take over: {reason}')
        elif self.overruns > self._reported_overruns:
            level, text = WARN, f'{text}; steps are running late'
        return self._status('controller', level, text, mode=mode, enabled=pilot.enabled,
                            law=pilot.controller.parameters.law, overruns=self.overruns,
                            takeover=bool(command and command.takeover), fault=fault,
                            reason=reason)

    def _input(self, name: str, now: float, paused: bool) -> DiagnosticStatus:
        index, stamps = PLACES[name], self._feeds[name].stamps
        topic = self._feeds[name].subscription.topic_name
        age = now - self._arrivals.last[index]
        rate = (self._arrivals.counts[index] - self._counts[index]) / (now - self._time)
        level, text = OK, 'receiving'
        timeout = inf if name == 'path' else self._pilot.controller.parameters.input_timeout
        if age == inf or (age > timeout and not paused):
            optional = name in ('lead_range_rate', 'yaw_rate', 'path')
            level = WARN if optional else ERROR
            text = f'Waiting for {topic}' if age == inf else f'Nothing on {topic} for {age:.1f} s'
            text += self._type_mismatch(name)
            if stamps and stamps.problem:
                text, optional = f'{topic} is stale: {stamps.problem}', False
            self.warn(name, text + f' (if there is no {name}, set its topic to "")' * optional)
        elif self._perception and (problems := self._perception.problems(name)):
            level, text = WARN, '; '.join(problems)  # any fault shows under `controller`
            self.warn(name, text)
        more = {'stamp_age_s': f'{stamps.age:.3f}'} if stamps and not isnan(stamps.age) else {}
        if index == PLACES['objects']:
            more['dropped_detections'] = str(self._pilot.controller.dropped_detections)
        return self._status(name, level, text, topic=topic, age_s=f'{age:.3f}',
                            rate_hz=f'{rate:.1f}', **more)

    def _control(self, name: str) -> DiagnosticStatus:
        """A driver's input may rightly be silent, but a brake that nobody publishes is a danger."""
        topic = self._feeds[name].subscription.topic_name
        problem = self._type_mismatch(name)
        if not (problem or self._node.count_publishers(topic)):
            problem = ', which nobody publishes'
        if problem:
            self.warn(name, f'{name} is {topic}{problem}')
        return self._status(name, WARN if problem else OK, f'Listening to {topic}{problem}',
                            topic=topic)

    def _type_mismatch(self, name: str) -> str:
        own = self._feeds[name].subscription
        others = other_types(own.msg_type, self._node.get_publishers_info_by_topic(own.topic_name))
        remedy = 'publish nav_msgs/msg/Path' if name == 'path' else f'set {name}.type to that'
        return f', which carries {others}; {remedy}' if others else ''
