"""Have the inputs of `paper` or `linear` gone stale? Those laws hold their last samples for ever.

`road` judges its inputs itself. A simulation of the printed laws leaves this stage out.
"""

from __future__ import annotations

from math import inf, isnan

from carfollow_ros.control.command import Command
from carfollow_ros.control.failsafe.fault_stop import fault_command
from carfollow_ros.control.faults import LEAD_RANGE_RATE, InputFault
from carfollow_ros.control.health.clock import Clock
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import from_range
from carfollow_ros.control.health.status import Health
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import waiting_for
from carfollow_ros.control.road.modes import HOLD


class StaleInput:
    """Watches the samples with the monitors of `road`, and brakes in the law's place."""

    def __init__(self) -> None:
        self._clock = Clock()
        self._health = Health()
        self._rate: Monitor | None = None  # until a range rate has come
        self._has_lead = False
        self._last_acceleration = 0.0  # m/s²

    def fault(self, p: Parameters, time: float, gap: float | None, rate: float | None,
              speed: float | None) -> InputFault | None:
        """Take a step's samples, and say which input has failed, if any."""
        samples = from_range(gap, rate, speed)
        self._clock.elapsed(p, time, samples)
        now = self._clock.now
        self._health.speed.take(p, now, speed, 0.0)
        self._health.judge(p, now, samples, self._clock.fault)
        if gap is not None and not samples.bad_objects:
            self._has_lead = gap < inf
        has_rate = not isnan(samples.rate)
        if has_rate and self._rate is None:
            self._rate = Monitor()
        if self._rate is None:
            return self._health.fault
        if has_rate or not self._has_lead:  # with no lead, no rate is due
            self._rate.take(now, 0.0, False)
        return self._health.fault or self._rate.fault(p, now, LEAD_RANGE_RATE)

    def checked(self, p: Parameters, command: Command, fault: InputFault | None) -> Command:
        """Return the command to publish in place of the law's."""
        if fault:
            command = fault_command(p, self._last_acceleration).with_fault(fault)
        elif self._health.awaited:
            waiting = Command(-p.coast_braking, HOLD, False)
            command = waiting.explained(waiting_for(self._health.awaited))
        self._last_acceleration = command.acceleration
        return command

    def believed_speed(self) -> float:
        """Return the last good speed; NaN until one has come."""
        return self._health.speed.believed()

    def resume(self) -> None:
        """Accept a speed that has jumped."""
        self._health.speed.resume()
