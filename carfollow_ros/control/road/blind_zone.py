"""Remember a slow lead that vanished close ahead: it may be too close to see."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.health.status import Health
from carfollow_ros.control.kinematics import UNDER_WAY
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.stop_and_go import moves_off
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, Target, View

# The identity of a detection that a scan remembers in its blind zone, and does not see.
OUT_OF_SIGHT: Final = 'out of sight'

_LEAVING: Final = 0.5 * UNDER_WAY  # times `stop_speed`; a faster lead is driving away
_SETTLED: Final = 0.5  # of `trust_time`; a new track's speed then tells where it has come from
_LONGEST_UNSEEN: Final = 2.0  # times `dropout_time`; no longer may it have driven away unseen

# The states:
_CLEAR: Final = 'clear'
_WATCHING: Final = 'watching'  # a slow lead is in sight within `blind_range`
_BLOCKED: Final = 'blocked'  # it has vanished


class BlindZone:
    """Blocked until that lead is seen again or seen to leave, or we are driven past its place."""

    def __init__(self) -> None:
        self._state = _CLEAR
        self._gap = inf  # m to the slow lead
        self._number = 0.0  # of the last lead's track; none has zero
        self._unseen = 0.0  # s since then
        self._too_close = 0.0  # s for which the range has been -inf

    def step(self, p: Parameters, dt: float, speed: float, view: View, health: Health) -> float:
        """Return the gap to what may be hiding (m); infinite if nothing is."""
        self._gap -= speed * dt
        self._unseen += dt
        self._too_close = self._too_close + dt if health.too_close else 0.0
        seen = view.nearest
        own = view.by_number.get(self._number)
        in_path = own is not None and own.probability >= LIKELY
        left_sideways = own is not None and not in_path and own.gap != 0.0
        passed = self._state != _BLOCKED or self._gap < -p.standstill_gap
        remembered = _remembered_gap(view)  # the scan then says when that has gone
        if (speed > p.low_speed and passed) or left_sideways or remembered < inf:
            self._state = _CLEAR
            self._gap = inf
            self._number = 0.0
        elif self._too_close > p.confirm_time:
            self._state = _BLOCKED
            self._gap = min(self._gap, p.standstill_gap)
            self._unseen = 0.0
        elif seen and seen.track.confirmed and not health.fault and self._same_or_nearer(p, seen):
            may_hide = self._may_hide(p, speed, seen)
            self._state = _WATCHING if may_hide else _CLEAR
            self._gap = seen.gap if may_hide else inf
            self._number = seen.number
            self._unseen = 0.0
        elif self._state == _WATCHING and not in_path:
            self._state = _BLOCKED
        return self._gap if self._state == _BLOCKED else remembered

    def _may_hide(self, p: Parameters, speed: float, seen: Target) -> bool:
        """Tell whether a lead in sight would have to be waited for, if it vanished now."""
        if seen.gap >= p.blind_range:
            return False
        # By the mean speed too: the estimate overshoots when something that came towards us stops.
        if min(seen.speed, seen.mean_speed) > _LEAVING * p.stop_speed:
            return False
        if seen.gap > p.standstill_gap + p.target_jump and moves_off(p, seen):
            return False
        # Neither a passing ghost, nor what leaves the view at the side, holds a moving vehicle.
        real = seen.track.age >= p.trust_time or speed < p.stop_speed or self._state != _CLEAR
        return real and (seen.probability >= CERTAIN or seen.on_course)

    def _same_or_nearer(self, p: Parameters, seen: Target) -> bool:
        """Tell whether a lead is the remembered one, if that can be there, or a nearer one."""
        if self._too_close:
            return False
        beyond = seen.gap - self._gap - p.target_jump
        if seen.number == self._number or beyond < 0.0:
            return True
        unseen = min(self._unseen, _LONGEST_UNSEEN * p.dropout_time)
        return seen.track.age >= _SETTLED * p.trust_time and beyond < seen.speed * unseen


def _remembered_gap(view: View) -> float:
    """Return the metres to the nearest target that is `OUT_OF_SIGHT`; infinite if none is."""
    gap = inf
    for target in view.targets:
        if target.track.seen.identity == OUT_OF_SIGHT and not target.track.coasting:
            gap = min(gap, target.gap)
    return gap
