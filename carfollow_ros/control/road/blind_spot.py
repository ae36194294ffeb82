"""Remember a slow lead that vanished close ahead: it may be too close to see."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.road.modes import moves_off

_LEAVING: Final = 1.8  # times `stop_speed`: a lead this fast is on its way


class BlindSpot:
    """While `blocked`, something may stand `gap` metres ahead, though the radar does not say so."""

    __slots__ = ('blocked', 'gap', '_target', '_unseen', '_too_close')

    def __init__(self) -> None:
        self.clear()

    def clear(self) -> None:
        """Take it that nothing hides ahead."""
        self.blocked, self.gap = False, inf
        self._target: Lead | None = None
        self._unseen = self._too_close = 0.0  # s

    def release(self, lead: Lead) -> None:
        """Take it that a lead was seen to leave the path."""
        if lead is self._target:
            self.clear()

    def step(self, p: Parameters, dt: float, speed: float, leads: Sequence[Lead], seen: Lead | None,
             failed: bool, too_close: bool) -> None:
        """Call at low speed, and for as long as `gap` is finite."""
        self.gap -= speed * dt
        self._unseen += dt
        self._too_close = self._too_close + dt if too_close else 0.0
        if speed > p.low_speed and (not self.blocked or self.gap < -p.standstill_gap):
            self.clear()  # under way, or a driver has taken the car past it
        elif too_close:
            if self._too_close >= p.confirm_time:
                self.blocked, self.gap, self._unseen = True, min(self.gap, p.standstill_gap), 0.0
        elif seen and seen.confirmed and not failed and (seen is self._target
                                                         or self._accounts_for_it(p, seen)):
            # The estimate overshoots when something that came towards us stops.
            leaving = min(seen.speed, seen.pace) > _LEAVING * p.stop_speed or (
                seen.gap > p.standstill_gap + p.target_jump and moves_off(p, seen))
            near = not leaving and seen.gap < p.blind_range
            # A passing ghost must not park a moving car.
            real = seen.age >= p.trust_time or speed < p.stop_speed or self.gap < inf
            self.blocked, self.gap = False, seen.gap if near and real else inf
            self._target, self._unseen = seen, 0.0
        elif self.gap < inf and self._target not in leads:
            self.blocked = True

    def _accounts_for_it(self, p: Parameters, seen: Lead) -> bool:
        """Tell whether a target is the remembered car, if that can be there, or a nearer one."""
        beyond = seen.gap - self.gap - p.target_jump
        return beyond < 0 or (
            seen.age >= p.trust_time / 2
            and beyond < seen.speed * min(self._unseen, 2 * p.dropout_time))
