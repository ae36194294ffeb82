"""Does the range rate, or the nearest object's vx, add up to the change of its range?

The law asks that too, but takes seconds of fast closing to be sure. Here a slow drive must do.
"""

from __future__ import annotations

from math import inf, isfinite, nan

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.wiring.inputs.inbox import Inbox

_WINDOW = 2.0  # s over which the two are compared
_LEAST_MOTION = 1.5  # times `target_jump`; a window with less motion is inconclusive
_APART = 0.5  # of the larger of the two, by which they may differ
_FEWEST = 2  # windows that must disagree; one may span a change of lead


class RateAgreement:
    """Counts the windows in which the two agree and disagree."""

    def __init__(self) -> None:
        self._agreeing = 0
        self._disagreeing = 0
        self._rate = nan  # m/s, the last one
        self._range = nan  # m, the last one
        self._since_range = 0.0  # s
        self._start_window()

    @property
    def disagrees(self) -> bool:
        """Whether most windows do."""
        return self._disagreeing >= _FEWEST and self._disagreeing > 2 * self._agreeing

    def take(self, p: Parameters, dt: float, inbox: Inbox, speed: float) -> None:
        """Take a step's samples."""
        gap, rate = _range_and_rate(p, inbox)
        self._elapsed += dt
        self._since_range += dt
        self._added += self._rate * dt
        if rate is not None:
            self._rate = rate
        if gap is None:
            return
        most_change = p.target_jump + abs(speed) * self._since_range
        is_same_lead = abs(gap - self._range) < most_change and isfinite(self._added)
        self._range = gap
        self._since_range = 0.0
        if is_same_lead and self._elapsed < _WINDOW:
            return
        if is_same_lead:
            self._judge(p, gap - self._first)
        self._start_window()

    def _start_window(self) -> None:
        self._first = self._range  # m
        self._added = 0.0  # m, by the rate
        self._elapsed = 0.0  # s

    def _judge(self, p: Parameters, change: float) -> None:
        larger = max(abs(change), abs(self._added))
        if larger < _LEAST_MOTION * p.target_jump:
            return
        if abs(change - self._added) > _APART * larger:
            self._disagreeing += 1
        else:
            self._agreeing += 1


def _range_and_rate(p: Parameters, inbox: Inbox) -> tuple[float | None, float | None]:
    if inbox.objects is None:
        return inbox.lead_range, inbox.lead_range_rate
    ahead = [seen for seen in inbox.objects.detections
             if seen.x > 0.0 and abs(seen.y) < p.vehicle_width]
    if not ahead:
        return inf, nan
    nearest = min(ahead, key=lambda seen: seen.x)
    return nearest.x, nan if nearest.vx is None else nearest.vx
