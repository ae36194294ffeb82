"""Do the brakes fail to slow the vehicle at all? Then ask for a takeover, even on a clear road."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY
from carfollow_ros.control.parameters import Parameters

_BEYOND: Final = 0.5  # of `gentle_braking`; the steepest slope leaves this much to slow by
_PERSISTENCE: Final = 1.5  # s; outlasts a misjudged lag, and the steps of a coarse speed


class Runaway:
    """Raised when braking that outweighs any slope takes off no speed, until that braking ends."""

    def __init__(self) -> None:
        self._lowest = inf  # m/s, under that braking
        self._lowest_ago = 0.0  # s
        self._raised = False

    def step(self, p: Parameters, dt: float, ego: Ego) -> bool:
        """Tell whether to ask for a takeover.

        With `max_disturbance` at zero nothing is judged, as the vehicle may be a recording.
        """
        least = p.max_disturbance + (0.0 if self._raised else _BEYOND * p.gentle_braking)
        braking = (p.max_disturbance > 0.0 and -ego.effort > least
                   and ego.speed > UNDER_WAY * p.stop_speed)
        if braking and ego.speed >= self._lowest:
            self._lowest_ago += dt
        else:
            self._lowest = ego.speed
            self._lowest_ago = 0.0
        self._raised = braking and (self._raised or self._lowest_ago > _PERSISTENCE)
        return self._raised
