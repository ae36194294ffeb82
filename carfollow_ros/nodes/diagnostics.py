"""Publish /diagnostics, and say in the log what the node is waiting for or cannot believe."""

from __future__ import annotations

import time
from math import inf
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from carfollow_ros.control.road.modes import FAULT
from carfollow_ros.nodes.endpoints import publisher
from carfollow_ros.wiring.mapping import NAMES
from carfollow_ros.wiring.pilot import Pilot
from carfollow_ros.wiring.timing import Arrivals, SimClock

OK, WARN, ERROR = DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR
_THROTTLE = 10.0  # s between repeats of one warning


class Diagnostics:
    """Works on the wall clock, so that it goes on while /clock stands still."""

    def __init__(self, node: Node, pilot: Pilot, subscriptions: dict[str, Any],
                 arrivals: Arrivals, sim_clock: SimClock | None, quiet: bool) -> None:
        self._node, self._pilot, self._subscriptions = node, pilot, subscriptions
        self._arrivals, self._sim_clock, self._quiet = arrivals, sim_clock, quiet
        self._publisher = publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._warned: dict[str, float] = {}
        self._counts, self._time = list(arrivals.counts), time.monotonic()
        self._sim_time: int | None = None
        self._fault = ''
        self.overruns = self._reported_overruns = 0

    def warn(self, key: str, message: str) -> None:
        """Log a warning, unless the same one was logged lately."""
        now = time.monotonic()
        if not self._quiet and now - self._warned.get(key, -inf) > _THROTTLE:
            self._warned[key] = now
            self._node.get_logger().warning(message)

    def log_fault(self, fault: str) -> None:
        """Take each step's fault, as one may be over before the next report, and log a new one."""
        if fault and fault != self._fault:
            self._node.get_logger().error(f'Fault in {fault}')
        self._fault = fault

    def report(self) -> None:
        """Publish the state of the controller and of each input."""
        now, clock = time.monotonic(), self._sim_clock
        paused = bool(clock and clock.nanoseconds == self._sim_time)
        message = DiagnosticArray(status=[
            self._controller(paused),
            *(self._input(name, now, paused) for name in self._subscriptions)])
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
        mode = command.mode if command else 'waiting' if pilot.enabled else 'disabled'
        level, text, fault = OK, mode, command.fault if command else ''
        if self._sim_clock and self._sim_clock.nanoseconds is None:
            level, text = ERROR, 'use_sim_time is true, but nothing has come on /clock'
            self.warn('clock', f'{text}; play the bag with --clock, or set use_sim_time to false')
        elif paused:
            level, text = WARN, '/clock stands still'
        elif command and fault:
            level, text = ERROR, f'{mode}: {"take over; " * command.takeover}{fault}'
        elif command and command.takeover:
            level, text = ERROR if mode == FAULT else WARN, f'{mode}: take over'
            if all(self._arrivals.counts[::2]):
                self.warn(mode, 'Braking in a fault, as the range or speed is stale or bad'
                          if mode == FAULT else 'Ordinary braking is not enough: take over')
        elif self.overruns > self._reported_overruns:
            level, text = WARN, f'{mode}; steps are running late'
        return self._status('controller', level, text, mode=mode, enabled=pilot.enabled,
                            law=pilot.controller.parameters.law, overruns=self.overruns,
                            takeover=bool(command and command.takeover), fault=fault)

    def _input(self, name: str, now: float, paused: bool) -> DiagnosticStatus:
        index, topic = NAMES.index(name), self._subscriptions[name].topic_name
        age = now - self._arrivals.last[index]
        rate = (self._arrivals.counts[index] - self._counts[index]) / (now - self._time)
        level, text = OK, 'receiving'
        if age == inf or (age > self._pilot.controller.parameters.input_timeout and not paused):
            optional = name == 'lead_range_rate'
            level = WARN if optional else ERROR
            text = f'Waiting for {topic}' if age == inf else f'Nothing on {topic} for {age:.1f} s'
            text += self._type_mismatch(name)
            self.warn(name, text + ' (optional: set its topic to "" if there is none)' * optional)
        return self._status(name, level, text, topic=topic, age_s=f'{age:.3f}',
                            rate_hz=f'{rate:.1f}')

    def _type_mismatch(self, name: str) -> str:
        own = self._subscriptions[name]
        expected = f'{own.msg_type.__module__.split(".")[0]}/msg/{own.msg_type.__name__}'
        for info in self._node.get_publishers_info_by_topic(own.topic_name):
            if info.topic_type != expected:
                return f', which carries {info.topic_type}; set {name}.type to that'
        return ''
