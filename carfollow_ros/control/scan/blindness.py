"""Has the sensor gone blind? No echo may mean an open space, or a covered or dead sensor."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.scan.tallies import CloudTally, LaserTally

_FEW: Final = 0.1  # of the beams; even a covered sensor has some stray echoes
# The shares of beams with a near echo, from which a fall to `_FEW` is blindness:
ENCLOSED_AHEAD: Final = 0.8
ENCLOSED_ALL_ROUND: Final = 0.5


def is_blank_ahead(laser: LaserTally) -> bool:
    """Is nearly every beam ahead without a reading? Where walls are in range, that is blindness."""
    return laser.blank_ahead >= (1.0 - _FEW) * laser.ahead.beams


def has_no_positions(cloud: CloudTally) -> bool:
    """Are all of a cloud's points without a position, and not just out of range?"""
    return not (cloud.echoes or cloud.too_close_ahead or cloud.all_too_far)


class VanishingCheck:
    """Have the echoes of some beams vanished at once, as walls cannot? It ends when they return."""

    def __init__(self, enclosed: float) -> None:
        self._enclosed = enclosed
        # The shares of near echoes in the last two good scans; a sensor may die in mid-scan.
        self._near_last = 0.0
        self._near_before = 0.0

    def has_vanished(self, echoes: float, near_echoes: float) -> bool:
        """Take the shares of the beams with any echo, and with a near one."""
        if echoes <= _FEW and max(self._near_before, self._near_last) >= self._enclosed:
            return True
        self._near_before = self._near_last
        self._near_last = near_echoes
        return False
