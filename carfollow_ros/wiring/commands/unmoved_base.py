"""Does a base stand although it is sent a speed? It is blocked, or has a dead band."""

from __future__ import annotations

from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters

_TIMEOUT = 2.0  # s beyond its dead time, in which any base has moved off


class UnmovedBase:
    """Counts from when the base last moved."""

    def __init__(self) -> None:
        self._asked_for = 0.0  # s
        self._most = 0.0  # m/s that it has been sent
        self._is_asked = False

    def take(self, p: Parameters, dt: float, sent: float, measured: float) -> None:
        """Take the speed that a step of `dt` seconds sent to the base, and the measured one."""
        self._is_asked = sent > p.stop_speed
        if abs(measured) > AT_REST * p.stop_speed:
            self._asked_for = 0.0
            self._most = 0.0
        elif self._is_asked:
            self._asked_for += dt
            self._most = max(self._most, sent)

    def problems(self, p: Parameters) -> list[str]:
        """Warn while it ignores the speed that it is sent."""
        if not self._is_asked or self._asked_for < p.actuator_delay + _TIMEOUT:
            return []
        return [f'The base does not move for up to {self._most:.2f} m/s; free it or, if it ignores '
                'slow commands, set output.dead_band to the least speed that it obeys, and keep '
                'the request, set_speed and speed_limit above that']
