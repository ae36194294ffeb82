"""Does the measured speed have the sign of the speeds that the base is sent?"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.faults import SPEED_OPPOSES, InputFault
from carfollow_ros.control.parameters import Parameters

_MOVING: Final = 0.5  # of `stop_speed`; the sign of a slower speed may be noise
_SETTLING: Final = 3.0  # lags in which a base has done 95 % of a change of speed


class SpeedSign:
    """A reversed odometry would have the controller drive ever faster at what is ahead."""

    def __init__(self) -> None:
        self._opposed = 0.0  # s for which the two have run against each other, since they agreed

    def take(self, p: Parameters, dt: float, sent: float, measured: float) -> None:
        """Take the speed that a step of `dt` seconds sent to the base, and the measured one."""
        if min(abs(sent), abs(measured)) <= _MOVING * p.stop_speed:
            return
        if sent * measured < 0.0:
            self._opposed += dt
        else:
            self._opposed = 0.0

    def fault(self, p: Parameters) -> InputFault | None:
        """Say so if the speed has opposed the commands for longer than turning round takes."""
        turning_round = p.actuator_delay + _SETTLING * p.actuator_lag + p.input_timeout
        return SPEED_OPPOSES if self._opposed > turning_round else None

    def resume(self) -> None:
        """Trust the speed again."""
        self._opposed = 0.0
