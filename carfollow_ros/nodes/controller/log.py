"""Log faults, takeovers and the reasons for holding or slowing, throttled."""

from __future__ import annotations

import time
from math import inf
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.faults import SILENT, InputFault
from carfollow_ros.control.reasons import Reason

_THROTTLE = 10.0  # s between repeats of one warning
_REASON_THROTTLE = 60.0  # s between repeats of a reason that asks nothing of anyone


class Log:
    """Works on the wall clock. A `quiet` one, as in lockstep, tells of faults alone."""

    def __init__(self, logger: Any, quiet: bool) -> None:
        self.started = False  # the inputs have all worked at one time
        self._logger = logger
        self._quiet = quiet
        self._warned: dict[str, float] = {}  # when, by key
        self._explained: dict[Reason, float] = {}  # when each was last logged
        self._fault: InputFault | None = None
        self._reason: Reason | None = None  # the present one, once it is in the log

    def warn(self, text: str, key: str = '') -> None:
        """Log a warning, unless one with the same key, or else text, was logged lately."""
        now = time.monotonic()
        if not self._quiet and now - self._warned.get(key or text, -inf) > _THROTTLE:
            self._warned[key or text] = now
            self._logger.warning(text)

    def take(self, command: Command | None, all_heard: bool) -> None:
        """Take each step's command, as a fault or takeover may be over before the next report."""
        fault = command.fault_record if command else None
        if command and all_heard and not fault:
            self.started = True
        if self.started or not (fault and fault.cause == SILENT):  # do not log the wait for sensors
            self._log_fault(command, fault)
        if command and command.takeover and self.started and not fault:
            self._log_takeover(command)
        if not self._quiet:
            self._log_reason(command.reason_record if command and not fault else None)

    def _log_takeover(self, command: Command) -> None:
        """A reason that waits for `resume` has a warning of its own."""
        if not (command.reason_record and command.reason_record.needs_resume):
            self.warn(f'Take over: {command.reason}')

    def _log_fault(self, command: Command | None, fault: InputFault | None) -> None:
        if fault and fault != self._fault:
            self._logger.error(f'Fault in {fault.text}')
        elif self._fault and command and not fault:
            self._logger.info('The fault is over')
        self._fault = fault

    def _log_reason(self, reason: Reason | None) -> None:
        """Log a new reason. One that was logged lately waits its turn."""
        if reason == self._reason:
            return
        self._reason = None
        if reason is None:
            return
        now = time.monotonic()
        pause = _THROTTLE if reason.needs_resume else _REASON_THROTTLE
        if now - self._explained.get(reason, -inf) <= pause:
            return
        self._reason = reason
        self._explained[reason] = now
        if reason.needs_resume:  # two calls, as rclpy ties a severity to each
            self._logger.warning(f'Held: {reason.text}')
        else:
            self._logger.info(f'Held or slowed: {reason.text}')
