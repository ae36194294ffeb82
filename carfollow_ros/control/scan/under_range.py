"""Has something slipped under the laser's minimum range, where it reads like no echo?"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.scan.tallies import LaserTally

_MARGIN: Final = 0.3  # m beyond range_min; what a pedestrian covers between two slow scans
_SCANS_AHEAD: Final = 2.0  # of its last approach, within which it must have reached range_min
_FEWEST_BLANKS: Final = 2  # beams; one alone is noise
_HIDDEN_TIME: Final = 4.0  # s for which it is reported, for its track to come to rest


class UnderRange:
    """It has if it was heading there, and has left only blanks.

    That ends when it is seen again, steps aside or leaves no blanks, or after `_HIDDEN_TIME`.
    """

    def __init__(self) -> None:
        self._nearest = inf  # m from the sensor, in the last scan
        self._approach = 0.0  # m by which that was nearer than in the scan before
        self._hidden_since: float | None = None

    def hides_something(self, now: float, laser: LaserTally, nearest: float,
                        made_way: bool) -> bool:
        """Take a scan, with the metres from the sensor to its nearest obstacle; inf for none."""
        before = self._nearest
        is_in_view = nearest < laser.range_min + _MARGIN
        was_heading_under = before < laser.range_min + min(_MARGIN, _SCANS_AHEAD * self._approach)
        if is_in_view or made_way or laser.blank_ahead < _FEWEST_BLANKS:
            self._hidden_since = None
        elif was_heading_under:
            self._hidden_since = now
        self._nearest = nearest
        self._approach = before - nearest if nearest < before else 0.0
        if self._hidden_since is None:
            return False
        return 0.0 <= now - self._hidden_since < _HIDDEN_TIME
