"""Which behaviour is in charge. Each change of mode has its own way back, for hysteresis."""

from __future__ import annotations

from math import inf

from carfollow_ros.control.lead_filter import LeadFilter
from carfollow_ros.control.parameters import Parameters

CRUISE, FOLLOW, STOP, HOLD, DRIVE_OFF, EMERGENCY, FAULT = (
    'cruise', 'follow', 'stop', 'hold', 'drive_off', 'emergency', 'fault')

# As multiples of `stop_speed`:
AT_REST = 0.2  # the car stands
_LEAD_STANDS, _LEAD_MOVES = 0.4, 0.5
_GAP_OPENED = 3.0  # k2 times a spare gap that is worth moving up for
UNDER_WAY = 4.0  # faster than this, the car neither stops nor stands
CALM = 0.6  # an emergency ends at this share of the braking that began it
_LABEL_BAND = 0.1  # m/s² by which cruising or following must win, to take over from the other


def _moves_off(p: Parameters, lead: LeadFilter) -> bool:
    beyond = lead.speed - _LEAD_MOVES * p.stop_speed
    return beyond > 0 and beyond * beyond > 4 * lead.p_vv  # by two deviations of the estimate


def must_stand(p: Parameters, mode: str, speed: float, lead: LeadFilter,
               desired_speed: float) -> bool:
    """Tell whether to stop, or stay stopped, behind a lead."""
    unit = p.stop_speed
    if mode in (STOP, HOLD) or (mode in (FAULT, EMERGENCY) and speed < AT_REST * unit):
        # From the gap alone: the desired speed leans on a prediction, which is noisier.
        opened = p.k2 * (lead.gap - p.standstill_gap) > _GAP_OPENED * unit
        return not (opened or (_moves_off(p, lead) and desired_speed > 0))
    return lead.speed < _LEAD_STANDS * unit and desired_speed < unit


def next_mode(p: Parameters, mode: str, speed: float, urgency: float, stand: bool,
              lead_advantage: float) -> str:
    """Return the mode while the inputs work.

    `urgency` is needed over ordinary braking. `lead_advantage` is by how much the lead asks for
    less acceleration than cruising does.
    """
    at_rest = speed < AT_REST * p.stop_speed
    if not at_rest and urgency > (CALM if mode is EMERGENCY else 1.0):
        return EMERGENCY
    if stand:
        return HOLD if at_rest or (mode is HOLD and speed < p.stop_speed) else STOP
    if mode is HOLD or (mode is DRIVE_OFF and speed < min(2 * p.stop_speed, p.set_speed / 2)):
        return DRIVE_OFF
    return FOLLOW if lead_advantage > (-_LABEL_BAND if mode is FOLLOW else _LABEL_BAND) else CRUISE


class BlindSpot:
    """Remembers a lead that vanished close ahead at walking pace: it may be too close to see."""

    __slots__ = ('blocked', 'watching', '_gap', '_since')

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Take it that nothing hides ahead."""
        self.blocked = self.watching = False
        self._gap, self._since = inf, 0.0

    def step(self, p: Parameters, dt: float, speed: float, seen: LeadFilter | None,
             too_close: bool) -> None:
        """Take the confirmed target that the last reading was of, if there is one."""
        self._since += dt
        if speed > UNDER_WAY * p.stop_speed and not self.blocked:
            self._gap = inf
        elif too_close:
            self._gap, self._since, self.blocked = min(self._gap, p.standstill_gap), 0.0, True
        elif seen and seen.gap < self._gap + p.target_jump + max(seen.speed, 0.0) * self._since:
            # The same car, since it can have got there, or one that is nearer still.
            leaving = _moves_off(p, seen) and seen.gap > p.standstill_gap
            near = seen.gap < 2 * p.standstill_gap and not leaving
            self._gap, self._since, self.blocked = seen.gap if near else inf, 0.0, False
        elif self._gap < inf:
            self.blocked = True
        self.watching = self._gap < inf
