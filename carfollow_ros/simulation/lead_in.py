"""The readings from before a course begins, for a controller that runs in real time."""

from __future__ import annotations

from math import isfinite

from carfollow_ros.trace import Reading, State


def earlier(reading: Reading, state: State, seconds: float) -> Reading:
    """Return the reading of some seconds ago, had both cars kept their speeds.

    Repeating the first reading instead would show a range that is frozen against its rate.
    """
    gap, rate = reading.lead_range, reading.lead_range_rate
    if rate is None:
        rate = state.lead_speed - state.speed
    if gap is None or not (isfinite(gap) and gap >= 0 and isfinite(rate)):
        return reading
    return reading._replace(lead_range=max(gap - rate * seconds, 0.0))
