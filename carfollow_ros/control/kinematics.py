"""Motion along a line, and the speeds that count as standing. Braking is positive here."""

from __future__ import annotations

from typing import Final

MOST_BRAKING: Final = 12.0  # m/s², beyond any tyre

# Multiples of `stop_speed`, so that they scale with the vehicle:
AT_REST: Final = 0.2  # slower than this, a vehicle stands; backwards, it may be a sensor's bias
UNDER_WAY: Final = 4.0  # faster than this, it neither stops nor stands


def clamp(value: float, low: float, high: float) -> float:
    """Return the nearest number within the bounds."""
    if value < low:
        return low
    if value > high:
        return high
    return value


def travel(speed: float, acceleration: float, time: float) -> tuple[float, float]:
    """Return the distance and the speed after a time. Braking ends at rest."""
    later = speed + acceleration * time
    if later >= 0.0:
        return (speed + later) * time * 0.5, later
    if speed > 0.0:
        return speed * speed / (-2.0 * acceleration), 0.0
    return speed * time, speed  # at rest, or an object that comes towards us


def needed_braking(room: float, speed: float, lead_speed: float, lead_braking: float) -> float:
    """Return the constant deceleration that uses up no more than `room` (m, positive).

    The lead brakes at `lead_braking` until it stands.
    """
    closing = speed - lead_speed
    if lead_braking <= 0.0 or lead_speed <= 0.0:
        return closing * closing / (2.0 * room) if closing > 0.0 else 0.0
    if 2.0 * room * lead_braking < closing * lead_speed:  # speeds match before the lead stands
        return lead_braking + closing * closing / (2.0 * room)
    return speed * speed / (2.0 * room + lead_speed * lead_speed / lead_braking)
