"""How one lead and the car will stand when a command takes effect: what comfort and guard read."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Car
from carfollow_ros.control.selection.selector import Lead
from carfollow_ros.control.tracking.kalman import clamp

FAINT: Final = 0.6  # of a change in the lead's acceleration counts even where it may be noise
_TAP_SHARE: Final = 0.6  # of a lead's braking is discounted when it begins, fading within a second


def coast(speed: float, acceleration: float, time: float) -> tuple[float, float]:
    """Return the distance and the speed after a time. Braking ends at rest."""
    later = speed + acceleration * time
    if later >= 0.0:
        return (speed + later) * time * 0.5, later
    if speed > 0.0:
        return speed * speed / (-2.0 * acceleration), 0.0
    return speed * time, speed  # at rest, or an object that comes towards us


class Outlook:
    """Gap (m) and speeds (m/s) at that moment, and the lead's braking from then on (m/s², ≥ 0)."""

    def __init__(self, p: Parameters, car: Car, lead: Lead) -> None:
        """Move both on at their present accelerations, from the time of the reading."""
        horizon = p.actuator_delay + min(p.response_time, p.actuator_lag) + p.smoothing_time
        speed, acceleration = max(car.speed, 0.0), _lead_acceleration(lead)
        travel, self.speed = coast(speed, car.effort + car.disturbance, horizon)
        lead_travel, lead_speed = coast(lead.speed, acceleration, horizon + p.sensor_latency)
        self.gap = lead.gap + lead_travel - travel - speed * p.sensor_latency
        self.lead_speed = max(lead_speed, -self.speed)  # brakes take away only our own closing
        self.closing_now = car.sensed_speed - lead.speed  # as last measured
        self.lead_braking = 0.0
        if acceleration < 0.0:
            # Braking that has only just begun is discounted: a stop planned for a tap starts a
            # wave. Beyond the desired gap there is more time to find out.
            fresh = clamp(lead.sustained - acceleration, 0.0, -acceleration)
            slack = max(self.gap / (p.standstill_gap + p.time_headway * self.speed), 1.0)
            self.lead_braking = -acceleration - min(
                fresh, _TAP_SHARE * slack * fresh, 0.5 * p.ordinary_braking * slack * slack)


def _lead_acceleration(lead: Lead) -> float:
    """Shrink what departs from the sustained acceleration, where it is no larger than its noise.

    A passenger would feel that noise. The sustained part stays whole, for string stability.
    """
    fresh = lead.acceleration - lead.sustained
    squared, noise = fresh * fresh, 0.5 * lead.acceleration_variance
    return lead.sustained + fresh * (squared + FAINT * noise) / (squared + noise)
