"""May the sensor be missing things, although its scans count as good? That gets a warning."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.scan.tallies import LaserTally

_MANY_CODES: Final = 0.1  # of the beams ahead; any shiny or dark surface causes a few


def has_many_error_codes(laser: LaserTally) -> bool:
    """Have so many beams ahead failed that they could hide something?"""
    return laser.error_codes_ahead / laser.ahead.beams > _MANY_CODES


class LapseTimer:
    """For how long has no scan been as it should?"""

    def __init__(self) -> None:
        self._now = 0.0
        self._since: float | None = None  # the last such scan, or else the first

    @property
    def elapsed(self) -> float:
        """The seconds, as of the last scan."""
        return 0.0 if self._since is None else self._now - self._since

    def advance(self, now: float) -> None:
        """Take the time of a scan. One that steps back starts the count afresh."""
        self._now = now
        if self._since is None or now < self._since:
            self._since = now

    def restart(self) -> None:
        """Note that the last scan was as it should be."""
        self._since = self._now
