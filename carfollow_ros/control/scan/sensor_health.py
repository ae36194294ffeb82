"""Is this scan valid? The checks of a laser or a depth sensor, in their order."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.faults import BAD_READINGS, InputFault
from carfollow_ros.control.scan.blindness import (
    ENCLOSED_AHEAD,
    ENCLOSED_ALL_ROUND,
    VanishingCheck,
    has_no_positions,
    is_blank_ahead,
)
from carfollow_ros.control.scan.impairment import LapseTimer, has_many_error_codes
from carfollow_ros.control.scan.tallies import CloudTally, LaserTally, Sector

BLANK_AHEAD: Final = InputFault(
    'scan', BAD_READINGS, 'the beams ahead are 0 or NaN; uncover the sensor')
NO_POSITIONS: Final = InputFault(
    'scan', BAD_READINGS, 'none of its points has a position; uncover the sensor')
VANISHED_AHEAD: Final = InputFault(
    'scan', BAD_READINGS, 'the echoes ahead have vanished at once; uncover or check the sensor')
VANISHED_ALL_ROUND: Final = InputFault(
    'scan', BAD_READINGS, 'the echoes all round have vanished at once; uncover or check the sensor')
_TRANSIENT: Final = 2.0  # s for which a shiny or dark surface may fill the beams ahead


class SensorHealth:
    """A scan with a fault is a bad reading. Each of these faults ends with the next good scan."""

    def __init__(self, blank_is_fault: bool, warn_after: float) -> None:
        self._blank_is_fault = blank_is_fault
        self._warn_after = warn_after  # s with no valid beam
        self._ahead = VanishingCheck(ENCLOSED_AHEAD)
        self._all_round = VanishingCheck(ENCLOSED_ALL_ROUND)
        self._no_echo = LapseTimer()
        self._many_error_codes = LapseTimer()

    def advance(self, now: float) -> None:
        """Take the time of a message, whether or not it can be read."""
        self._no_echo.advance(now)
        self._many_error_codes.advance(now)

    def laser_fault(self, laser: LaserTally) -> InputFault | None:
        """Take a laser scan, and return its fault, if it has one."""
        if not has_many_error_codes(laser):
            self._many_error_codes.restart()
        if self._blank_is_fault and is_blank_ahead(laser):
            return BLANK_AHEAD
        if laser.all_round.echoes or laser.too_close_ahead:
            self._no_echo.restart()
        too_close = laser.too_close_ahead / laser.ahead.beams
        if _has_vanished(self._ahead, laser.ahead, too_close):
            return VANISHED_AHEAD
        if _has_vanished(self._all_round, laser.all_round, too_close):
            return VANISHED_ALL_ROUND
        return None

    def cloud_fault(self, cloud: CloudTally) -> InputFault | None:
        """Take a point cloud, and return its fault, if it has one."""
        self._many_error_codes.restart()
        if cloud.points == 0:  # a cloud of obstacles alone is often empty
            return None
        if has_no_positions(cloud):
            return NO_POSITIONS
        seeing = 0.0
        if cloud.echoes or cloud.too_close_ahead:  # a single point shows that the sensor works
            seeing = 1.0
            self._no_echo.restart()
        if self._all_round.has_vanished(seeing, cloud.echoes / cloud.points):
            return VANISHED_ALL_ROUND
        return None

    def warning(self) -> str:
        """Say why the sensor may be missing things, if it may."""
        if self._no_echo.elapsed > self._warn_after:
            return (f'scan has had no valid beam for over {self._warn_after:g} s, which counts '
                    'as a clear path; check that the sensor is uncovered and working')
        if self._many_error_codes.elapsed > _TRANSIENT:
            return 'many beams ahead are error codes, which count as no echo; clean the sensor'
        return ''


def _has_vanished(check: VanishingCheck, sector: Sector, too_close: float) -> bool:
    """A beam that reads too close has an echo too; `too_close` is their share of those ahead."""
    return check.has_vanished(sector.echoes / sector.beams + too_close,
                              sector.near_echoes / sector.beams)
