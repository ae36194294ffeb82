"""Remember a slow lead that vanished close ahead: it may be too close to see."""

from __future__ import annotations

from math import inf, nan

from carfollow_ros.control.health.inputs import Verdict
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.modes import moves_off
from carfollow_ros.control.selection.lead import Lead, View


class BlindSpot:
    """Says how far ahead something may stand, though the sensor does not say so."""

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Take it that nothing hides ahead."""
        self._blocked = False
        self._gap, self._number = inf, nan  # m to the slow lead, and which one it is
        self._unseen = self._too_close = 0.0  # s

    def step(self, p: Parameters, dt: float, speed: float, view: View, health: Verdict) -> float:
        """Return the gap to what may be hiding (m); infinite if nothing is."""
        if speed > p.low_speed and self._gap == inf:
            return inf
        self._gap -= speed * dt
        self._unseen += dt
        self._too_close = self._too_close + dt if health.too_close else 0.0
        seen = view.nearest
        if self._number in view.left:
            self.clear()
        elif speed > p.low_speed and (not self._blocked or self._gap < -p.standstill_gap):
            self.clear()  # under way, or a driver has taken the car past it
        elif health.too_close:
            if self._too_close >= p.confirm_time:
                self._blocked, self._unseen = True, 0.0
                self._gap = min(self._gap, p.standstill_gap)
        elif seen and seen.confirmed and not health.fault and self._accounts_for_it(p, seen):
            self._watch(p, speed, seen)
        elif self._gap < inf and all(lead.number != self._number for lead in view.leads):
            self._blocked = True
        return self._gap if self._blocked else inf

    def _watch(self, p: Parameters, speed: float, seen: Lead) -> None:
        # The estimate overshoots when something that came towards us stops.
        leaving = min(seen.speed, seen.pace) > 1.8 * p.stop_speed or (
            seen.gap > p.standstill_gap + p.target_jump and moves_off(p, seen))
        # A passing ghost must not park a moving car.
        real = seen.age >= p.trust_time or speed < p.stop_speed or self._gap < inf
        self._gap = seen.gap if real and not leaving and seen.gap < p.blind_range else inf
        self._blocked, self._number, self._unseen = False, seen.number, 0.0

    def _accounts_for_it(self, p: Parameters, seen: Lead) -> bool:
        """Tell whether a lead is the remembered one, if that can be there, or a nearer one."""
        beyond = seen.gap - self._gap - p.target_jump
        return seen.number == self._number or beyond < 0.0 or (
            seen.age >= 0.5 * p.trust_time
            and beyond < seen.speed * min(self._unseen, 2.0 * p.dropout_time))
