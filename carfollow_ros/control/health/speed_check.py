"""Plausibility of the ego speed: it must keep coming, and change no faster than a vehicle can."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control import faults
from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import MOST_SPEED
from carfollow_ros.control.kinematics import AT_REST, MOST_BRAKING, clamp
from carfollow_ros.control.parameters import Parameters

_JUMP: Final = 2.0  # m/s that noise or a slipping wheel may add to a change of speed
_HARMLESS_FOR: Final = 1.0  # s; a false speed that uses up `standstill_gap` sooner is a jump too
_LEAST_JUMP: Final = 0.5  # m/s; a robot's odometry can be that rough
_RECKONING_ERROR: Final = 3.0  # m/s² by which a speed reckoned from the commands may drift


def _jump(p: Parameters) -> float:
    """Return the sudden change (m/s) that is tolerated. A robot's whole speed is under a car's."""
    return clamp(p.standstill_gap / _HARMLESS_FOR, _LEAST_JUMP, _JUMP)


class SpeedCheck:
    """After a jump, the speed must come back to where the commands have taken the vehicle.

    A dead sensor that reads zero would agree with the stop that its fault brings, so the reading
    must also change.
    """

    def __init__(self) -> None:
        self.good = nan  # m/s, the last speed that was accepted
        self.good_at = 0.0  # s, when that was
        self._monitor = Monitor()
        self._reckoned = nan  # m/s, that speed moved on by the commands
        self._jumped = False
        self._jumped_to = nan  # m/s, until the reading has changed again

    def believed(self) -> float:
        """Return the last good speed, moved on by the commands; NaN until one has come."""
        return self.good if isnan(self._reckoned) else self._reckoned

    def resume(self) -> None:
        """Accept the next speed: the driver confirms that it is right."""
        if self._jumped:
            self._jumped = False
            self._reckoned = nan

    def take(self, p: Parameters, now: float, speed: float | None, gained: float,
             unmeasured_for: float = 0.0) -> float:
        """Return the sample if it is good, else NaN. The commands have just added `gained` m/s.

        The last samples may have been reckoned, for `unmeasured_for` seconds.
        """
        self._reckoned += gained
        if speed is None:
            return nan
        monitor = self._monitor
        step = abs(speed - monitor.value)
        moving = abs(speed) > AT_REST * p.stop_speed
        monitor.take(now, speed if abs(speed) < MOST_SPEED else nan, moving)
        if monitor.bad or monitor.frozen or (self._jumped and speed == self._jumped_to):
            return nan
        allowed = _jump(p) + (now - self.good_at + unmeasured_for) * self._allowed_drift(p, step)
        self._jumped_to = nan if self._jumped else speed
        self._jumped = abs(speed - self._reckoned) > allowed
        if self._jumped:
            return nan
        self.good = speed
        self.good_at = now
        self._reckoned = speed
        return speed

    def fault(self, p: Parameters, now: float) -> InputFault | None:
        """Say why the speed has failed, if it has."""
        if self._jumped and now - self.good_at > p.input_timeout:
            return faults.speed_jumped(self.good)
        return self._monitor.fault(p, now, faults.EGO_SPEED)

    def _allowed_drift(self, p: Parameters, step: float) -> float:
        """Return how fast a reading may part from the reckoned speed (m/s²)."""
        if not self._jumped:
            return MOST_BRAKING
        # An offset that lasts is not waited out, unless the vehicle is known not to obey.
        jumps_back = step > _jump(p)
        return _RECKONING_ERROR if jumps_back or not p.max_disturbance else 0.0
