"""How one lead and the car will stand when a command takes effect: what comfort and guard read."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.ego import Car
from carfollow_ros.control.road.kinematics import coast
from carfollow_ros.control.selection.lead import Lead

FAINT: Final = 0.6  # of a change in the lead's acceleration counts even where it may be noise
_TAP_SHARE: Final = 0.6  # of a lead's braking is discounted when it begins, fading within a second


class Outlook:
    """Gap (m) and speeds (m/s) at that moment, and the lead's braking from then on (m/s², ≥ 0)."""

    def __init__(self, gap: float, speed: float, lead_speed: float, lead_braking: float,
                 closing_now: float) -> None:
        self.gap, self.speed = gap, speed
        self.lead_speed, self.lead_braking = lead_speed, lead_braking
        self.closing_now = closing_now  # m/s, as last measured


def look_ahead(p: Parameters, car: Car, lead: Lead) -> Outlook:
    """Move both on at their present accelerations; the lead from the time of the reading."""
    acceleration = _lead_acceleration(lead)
    lead_travel, lead_speed = coast(lead.speed, acceleration, car.horizon + p.sensor_latency)
    gap = lead.gap + lead_travel - car.travel
    if lead_speed < -car.later_speed:  # brakes can take away our own share of the closing alone
        lead_speed = -car.later_speed
    braking = 0.0
    if acceleration < 0.0:
        slack = gap / (p.standstill_gap + p.time_headway * car.later_speed)
        braking = _lasting_braking(p, -acceleration, -lead.sustained, slack)
    return Outlook(gap, car.later_speed, lead_speed, braking, car.sensed_speed - lead.speed)


def _lead_acceleration(lead: Lead) -> float:
    """Shrink what departs from the sustained acceleration, where it is no larger than its noise.

    A passenger would feel that noise. The sustained part stays whole, for string stability.
    """
    fresh = lead.acceleration - lead.sustained
    squared, noise = fresh * fresh, 0.5 * lead.acceleration_variance
    return lead.sustained + fresh * (squared + FAINT * noise) / (squared + noise)


def _lasting_braking(p: Parameters, braking: float, sustained: float, slack: float) -> float:
    """Discount braking that has only just begun: planning a stop for a tap starts a wave.

    `slack` is the gap over the desired one. Beyond 1 there is more time to find out.
    """
    if braking <= sustained:
        return braking
    fresh, slack = braking - max(sustained, 0.0), max(slack, 1.0)
    return braking - min(_TAP_SHARE * slack * fresh, fresh,
                         0.5 * p.ordinary_braking * slack * slack)
