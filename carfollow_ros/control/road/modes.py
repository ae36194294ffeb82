"""Which behaviour is in charge, and whether to stand. Each change has its own way back."""

from __future__ import annotations

from math import inf, nan, sqrt
from typing import Final

from carfollow_ros.control.health.inputs import AT_REST, Verdict
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Car
from carfollow_ros.control.selection.selector import LIKELY, Lead, View

CRUISE: Final = 'cruise'
FOLLOW: Final = 'follow'
STOP: Final = 'stop'
HOLD: Final = 'hold'
DRIVE_OFF: Final = 'drive_off'
EMERGENCY: Final = 'emergency'
FAULT: Final = 'fault'
VANISHED: Final = 'the lead vanished close ahead; resume if the way is clear'  # a reason

# As multiples of `stop_speed`:
_LEAD_MOVES: Final = 0.5
_GAP_OPENED: Final = 3.0  # k2 times a spare gap that is worth moving up for
UNDER_WAY: Final = 4.0  # faster than this, the car neither stops nor stands
_GETTING_GOING: Final = 0.3  # s of a lead's acceleration that count as speed


def moves_off(p: Parameters, lead: Lead) -> bool:
    """Tell whether a lead is surely moving: it is getting going, or has crept for a while."""
    deviation = sqrt(lead.speed_variance)
    soon = lead.speed + min(_GETTING_GOING * max(lead.acceleration, 0.0), lead.speed)
    return (soon > max(_LEAD_MOVES * p.stop_speed + 3.0 * deviation, 6.0 * deviation)
            or min(lead.speed, lead.pace) > AT_REST * p.stop_speed + 2.0 * deviation)


def must_stand(p: Parameters, mode: str, speed: float, lead: Lead, desired_speed: float) -> bool:
    """Tell whether to stop, or stay stopped, behind a lead."""
    unit = p.stop_speed
    if mode in (HOLD, STOP) or (speed < AT_REST * unit and mode in (FAULT, EMERGENCY)):
        # From the gap alone: the desired speed leans on a prediction, which is noisier.
        spare = lead.gap - 2.0 * sqrt(max(lead.gap_variance, 0.0)) - p.standstill_gap
        opened = p.k2 * spare > _GAP_OPENED * unit
        return not (opened or (moves_off(p, lead) and desired_speed > 0.0))
    # One low estimate does not stop the car behind a lead that has been creeping along.
    creeps = (lead.pace > AT_REST * unit + 0.7 * sqrt(lead.speed_variance)
              and lead.sustained > -0.5 * p.comfort_acceleration)
    return lead.speed < AT_REST * unit and not creeps and desired_speed < unit


def next_mode(p: Parameters, mode: str, car: Car, stand: bool, lead_advantage: float) -> str:
    """Return the mode, short of an emergency or a fault.

    `lead_advantage` is by how much the lead asks for less acceleration than cruising does.
    """
    if stand:
        # On a climb the brakes must be on their way before the car stands.
        speed = car.speed + min(car.disturbance, 0.0) * p.actuator_delay
        return HOLD if speed < (UNDER_WAY if mode == HOLD else AT_REST) * p.stop_speed else STOP
    if mode == HOLD or (mode == DRIVE_OFF and car.speed < min(2 * p.stop_speed, p.set_speed / 2)):
        return DRIVE_OFF
    band = -p.comfort_acceleration if mode == FOLLOW else p.comfort_acceleration
    return FOLLOW if lead_advantage > band else CRUISE


class BlindSpot:
    """Remembers a slow lead that vanished close ahead: it may be too close to see."""

    def __init__(self) -> None:
        self._blocked = False
        self._gap, self._number = inf, nan  # m to the slow lead, and which one it is
        self._unseen = self._too_close = 0.0  # s

    def step(self, p: Parameters, dt: float, speed: float, view: View, health: Verdict) -> float:
        """Return the gap to what may be hiding (m); infinite if nothing is."""
        self._gap -= speed * dt
        self._unseen += dt
        self._too_close = self._too_close + dt if health.too_close else 0.0
        seen, passed = view.nearest, not self._blocked or self._gap < -p.standstill_gap
        own = view.answers.get(self._number)
        gone = own is None or own.chance < LIKELY
        if (speed > p.low_speed and passed) or (gone and own and own.gap):  # or it left to the side
            self._blocked, self._gap, self._number = False, inf, nan
        elif self._too_close > p.confirm_time:
            self._blocked, self._gap, self._unseen = True, min(self._gap, p.standstill_gap), 0.0
        elif seen and seen.confirmed and not health.fault and self._accounts_for_it(p, seen):
            # The estimate overshoots when something that came towards us stops.
            leaving = min(seen.speed, seen.pace) > 0.5 * UNDER_WAY * p.stop_speed or (
                seen.gap > p.standstill_gap + p.target_jump and moves_off(p, seen))
            # Neither a passing ghost, nor what slides out of view at the side, parks a moving car.
            real = seen.age >= p.trust_time or speed < p.stop_speed or self._gap < inf
            real = real and (seen.chance >= 1.0 or seen.squarely)
            self._gap = seen.gap if real and not leaving and seen.gap < p.blind_range else inf
            self._blocked, self._number, self._unseen = False, seen.number, 0.0
        elif self._gap < inf and gone:
            self._blocked = True
        return self._gap if self._blocked else inf

    def _accounts_for_it(self, p: Parameters, seen: Lead) -> bool:
        """Tell whether a lead is the remembered one, if that can be there, or a nearer one."""
        beyond = seen.gap - self._gap - p.target_jump
        return not self._too_close and (seen.number == self._number or beyond < 0.0 or (
            seen.age >= 0.5 * p.trust_time
            and beyond < seen.speed * min(self._unseen, 2.0 * p.dropout_time)))
