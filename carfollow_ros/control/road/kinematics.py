"""Motion at constant acceleration. Cars brake to rest and never reverse."""

from __future__ import annotations


def coast(speed: float, acceleration: float, time: float) -> tuple[float, float]:
    """Return the distance and the speed after a time."""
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
