"""How is the vehicle moving, and which turn is it in? Lists and scans are read by that."""

from __future__ import annotations

from collections.abc import Callable
from math import nan
from typing import NamedTuple

from carfollow_ros.control.health.yaw_sign import YawSignCheck
from carfollow_ros.control.parameters import Parameters

# Given the wheelbase, it returns the requested speed and yaw rate, if there is a request.
RequestedTurn = Callable[[float], tuple[float, float] | None]
_WHEELBASE = 0.75  # of the way from the rear axle to the bumper, in most cars


class Motion(NamedTuple):
    """The vehicle's own, when a list or a scan comes."""

    speed: float  # m/s, the last good reading; NaN if there has been none
    yaw_rate: float  # rad/s to the left, the last good reading
    curvature: float  # 1/m to the left, of the path ahead
    is_asked_forwards: bool = False  # by the request


class MotionMemory:
    """Keeps the last good speed and yaw rate. The bumper is `front` metres ahead of the axle."""

    def __init__(self, requested_turn: RequestedTurn, front: float) -> None:
        self._requested_turn = requested_turn
        self._wheelbase = _WHEELBASE * front
        self._speed = nan
        self._yaw_rate = 0.0
        self._yaw_time: float | None = None
        self._yaw_sign = YawSignCheck()

    def take_speed(self, speed: float) -> None:
        """Take a finite speed, m/s."""
        self._speed = speed

    def take_yaw_rate(self, now: float, yaw_rate: float) -> None:
        """Take a finite yaw rate, rad/s."""
        self._yaw_rate = yaw_rate
        self._yaw_time = now
        requested = None
        if turn := self._requested_turn(self._wheelbase):
            _, requested = turn
        self._yaw_sign.take(now, yaw_rate, requested)

    def problems(self) -> list[str]:
        """Say what is wrong with the yaw rate."""
        if self._yaw_sign.is_reversed:
            return ['yaw_rate opposes the requested turn; flip the sign of yaw_rate.scale']
        return []

    def at(self, p: Parameters, now: float) -> Motion:
        """Return the motion as it is known now."""
        asked, _ = self._requested_turn(self._wheelbase) or (0.0, 0.0)
        return Motion(self._speed, self._yaw_rate, self._curvature(p, now), asked > 0.0)

    def _curvature(self, p: Parameters, now: float) -> float:
        """Return that of the present turn or, at rest or with a reversed yaw rate, the request."""
        if self._speed > p.stop_speed and not self._yaw_sign.is_reversed:
            is_stale = self._yaw_time is None or now - self._yaw_time > p.input_timeout
            return 0.0 if is_stale else self._yaw_rate / self._speed
        speed, yaw_rate = self._requested_turn(self._wheelbase) or (0.0, 0.0)
        return yaw_rate / max(speed, p.stop_speed) if speed > 0 else 0.0
