"""Is an input only late because the node has just started? DDS takes a while to connect it."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.command import Command
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import waiting_for
from carfollow_ros.control.road.modes import HOLD

_DISCOVERY_TIME: Final = 3.0  # s from the first step; on a busy machine DDS can need over two


class Discovery:
    """Lasts for `_DISCOVERY_TIME`, or until the vehicle is known to move.

    `signals` are those whose silence is a fault, by the names that faults give them.
    """

    def __init__(self, signals: list[str]) -> None:
        self.is_over = False
        self._unheard = set(signals)
        self._start: float | None = None  # s, the time of the first step

    def take(self, p: Parameters, time: float, heard: set[str], speed: float | None) -> None:
        """Take the signals that have come for a step, and any new speed."""
        if self._start is None:
            self._start = time
        self._unheard -= heard
        is_moving = speed is not None and abs(speed) > p.stop_speed
        if is_moving or not 0.0 <= time - self._start < _DISCOVERY_TIME:
            self.is_over = True

    def awaits(self, signal: str) -> bool:
        """Tell whether a signal has never come, and still has time to."""
        return not self.is_over and signal in self._unheard


def wait_for(command: Command, awaited: str) -> Command:
    """Turn a fault's command into a hold that brakes as hard, and needs nobody to take over."""
    return command._replace(mode=HOLD, takeover=False).explained(waiting_for(awaited))
