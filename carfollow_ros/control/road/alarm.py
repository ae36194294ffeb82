"""Is this an emergency? One waits for its evidence while there is time, and ends with its cause."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.lead import Lead

_CALM: Final = 0.6  # an emergency ends at this share of the braking that began it
_EVIDENCE: Final = 1.9  # times `confirm_time`; a lying range rate swings back within 0.3 s
_HEAD_START: Final = 1.4  # the same, for a new target: it has lasted, or it would not be confirmed
_EXTRA: Final = 0.7  # of ordinary braking may go on top of what an emergency needs
RESERVE: Final = 0.8  # of the braking that there is may be counted on


def threshold(p: Parameters, ordinary: float, disturbance: float) -> float:
    """Return the most braking that is no emergency. Weak brakes, or a descent, leave less."""
    return min(ordinary, max(-RESERVE * p.min_acceleration - disturbance,
                             -0.5 * p.min_acceleration))


def emergency_wish(p: Parameters, wish: float, need: float) -> float:
    """Return the needed braking, and a little more where comfort would like a wider gap."""
    return min(max(wish, -need - _EXTRA * p.ordinary_braking), -need)


class Alarm:
    """Raised while ordinary braking is not enough."""

    def __init__(self) -> None:
        self._raised = False
        self._evidence = 0.0  # s for which a sure lead in sight has needed more than that

    def step(self, p: Parameters, dt: float, urgency: float, lead: Lead | None,
             no_time: bool) -> bool:
        """Take a lead's needed braking over the threshold, and the guard's word on waiting."""
        if lead is None or urgency <= 1.0:
            self._evidence = 0.0
        elif not lead.missed:
            if lead.age < p.trust_time:
                self._evidence = max(self._evidence, _HEAD_START * p.confirm_time)
            self._evidence += dt
        if self._raised:
            self._raised = no_time or urgency > _CALM
        else:
            self._raised = no_time or self._evidence > _EVIDENCE * p.confirm_time
        return self._raised
