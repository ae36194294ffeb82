"""Publish /diagnostics: the state of the controller, and that of its topics."""

from __future__ import annotations

import time
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from carfollow_ros.control.command import Command
from carfollow_ros.nodes.controller.log import Log
from carfollow_ros.nodes.controller.triggers import Trigger
from carfollow_ros.nodes.endpoints import publisher
from carfollow_ros.wiring.diagnosis.topic_checks import (
    ERROR,
    NO_CLOCK,
    NO_CLOCK_REMEDY,
    OK,
    WARN,
    Finding,
    TopicChecks,
)
from carfollow_ros.wiring.pilot import Pilot


class Verdict(NamedTuple):
    """A diagnostic level, and its message."""

    level: bytes
    text: str


def judge(command: Command, late: bool = False) -> Verdict:
    """Describe a command. `late`: steps have overrun since the last report."""
    parts = ['take over'] if command.takeover else []
    if command.fault:
        parts.append(command.fault)
    if command.reason and command.reason != command.fault:
        parts.append(command.reason)
    text = f'{command.mode}: {"; ".join(parts)}' if parts else command.mode
    if command.fault_record:
        return Verdict(ERROR, text)
    if command.takeover:
        return Verdict(WARN, text)
    if late:
        return Verdict(WARN, f'{text}; steps are running late')
    return Verdict(WARN if _awaits_resume(command) else OK, text)


def _awaits_resume(command: Command) -> bool:
    return command.reason_record is not None and command.reason_record.needs_resume


class Diagnostics:
    """Reports on the wall clock, so that it goes on while /clock stands still."""

    def __init__(self, node: Node, pilot: Pilot, trigger: Trigger, checks: TopicChecks,
                 log: Log) -> None:
        self._node = node
        self._pilot = pilot
        self._trigger = trigger
        self._checks = checks
        self._log = log
        self._publisher = publisher(node, DiagnosticArray, '/diagnostics', 10)
        self._sim_time: int | None = None  # ns, at the last report
        self._overruns = 0  # at the last report

    def report(self) -> None:
        """Publish every finding, and log its warnings."""
        clock = self._trigger.sim_clock
        paused = clock is not None and clock.nanoseconds == self._sim_time
        findings = [self._controller(paused),
                    *self._checks.of_measurements(time.monotonic(), paused),
                    *self._checks.of_controls_and_output()]
        for finding in findings:
            for key, text in finding.warnings.items():
                self._log.warn(text, key)
        message = DiagnosticArray(status=[self._status(finding) for finding in findings])
        message.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(message)
        self._sim_time = clock.nanoseconds if clock else None
        self._overruns = self._trigger.overruns

    def _status(self, finding: Finding) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return DiagnosticStatus(
            level=finding.level, name=f'{name.lstrip("/")}: {finding.part}', message=finding.text,
            hardware_id=name,
            values=[KeyValue(key=key, value=str(value)) for key, value in finding.values.items()])

    def _controller(self, paused: bool) -> Finding:
        pilot = self._pilot
        idle = Command(0.0, 'waiting' if pilot.engaged else pilot.driver.state, False)
        command = pilot.command or idle
        clock = self._trigger.sim_clock
        warnings = {}
        if clock and clock.nanoseconds is None:
            verdict = Verdict(ERROR, NO_CLOCK)
            warnings['clock'] = f'{NO_CLOCK}; {NO_CLOCK_REMEDY}'
        elif paused:
            verdict = Verdict(WARN, '/clock stands still')
        else:
            verdict = judge(command, late=self._trigger.overruns > self._overruns)
        values = {'mode': command.mode, 'enabled': pilot.enabled,
                  'law': pilot.controller.parameters.law, 'overruns': self._trigger.overruns,
                  'takeover': command.takeover, 'fault': command.fault, 'reason': command.reason}
        return Finding('controller', verdict.level, verdict.text, values, warnings)
