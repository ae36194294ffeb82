"""Is this an emergency? One waits for its evidence while there is time, and ends with its cause."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead import Lead

_CALM: Final = 0.6  # an emergency ends at this share of the braking that began it
_EVIDENCE: Final = 1.9  # times `confirm_time`; a lying range rate swings back within 0.3 s
_HEAD_START: Final = 1.4  # the same, for a new target: it has lasted, or it would not be confirmed
_EXTRA: Final = 0.7  # of ordinary braking may go on top of what an emergency needs
_RESERVE: Final = 0.8  # of full braking may count as ordinary


def threshold(p: Parameters, ordinary: float, disturbance: float) -> float:
    """Return the most braking that is no emergency. Weak brakes, or a descent, leave less."""
    if ordinary < -0.5 * p.min_acceleration:
        return ordinary
    return min(ordinary, max(-_RESERVE * p.min_acceleration - disturbance,
                             -0.5 * p.min_acceleration))


def emergency_wish(p: Parameters, wish: float, need: float) -> float:
    """Return the needed braking, and a little more where comfort would like a wider gap."""
    return min(max(wish, -need - _EXTRA * p.ordinary_braking), -need)


class Alarm:
    """`raised` while ordinary braking is not enough."""

    __slots__ = ('raised', '_evidence')

    def __init__(self) -> None:
        self.raised = False
        self._evidence = 0.0  # s for which a lead in sight has needed more than ordinary braking

    def step(self, p: Parameters, dt: float, urgency: float, lead: Lead | None,
             no_time: bool) -> None:
        """Take a lead's needed braking over the threshold, and the guard's word on waiting."""
        if lead is None or urgency <= 1.0:
            self._evidence = 0.0
        elif not lead.missed:
            if lead.age < p.trust_time:
                self._evidence = max(self._evidence, _HEAD_START * p.confirm_time)
            self._evidence += dt
        if self.raised:
            self.raised = no_time or urgency > _CALM
        else:
            self.raised = no_time or self._evidence > _EVIDENCE * p.confirm_time
