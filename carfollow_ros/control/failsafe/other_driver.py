"""Estimate what a driver or another controller is doing while the law only monitors."""

from __future__ import annotations

from math import isfinite, nan
from typing import Final

from carfollow_ros.control.command import Command
from carfollow_ros.control.ego.meter import Meter
from carfollow_ros.control.parameters import Parameters

_DRIVEN_ON: Final = 3.0  # s of motion, after which the law would long have stopped the vehicle


class OtherDriver:
    """They never call `resume`, so driving on counts as one."""

    def __init__(self) -> None:
        self._meter = Meter()
        self._time = nan  # s, of the last step
        self._moved_for = 0.0  # s since the law began to wait for a resume

    @property
    def acceleration(self) -> float:
        """What the speed shows, m/s²."""
        return self._meter.acceleration

    def take(self, p: Parameters, time: float, speed: float, command: Command) -> None:
        """Take a step's estimated speed, and what the law made of that step."""
        dt = time - self._time
        self._time = time
        follows_on = isfinite(dt) and 0.0 <= dt <= p.input_timeout
        self._meter.take(dt, speed, 0.0, follows_on and command.fault_record is None)
        reason = command.reason_record
        if reason is None or not reason.needs_resume or self.has_driven_on():
            self._moved_for = 0.0
        elif follows_on and (abs(speed) > p.stop_speed or command.fault_record is not None):
            self._moved_for += dt

    def has_driven_on(self) -> bool:
        """Tell whether the law should be given its resume."""
        return self._moved_for > _DRIVEN_ON
