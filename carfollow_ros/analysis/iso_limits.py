"""The limits of ISO 15622:2018 on a car's motion, from secondary sources."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

_SLOW = 5.0  # m/s, up to which the limits are widest
_FAST = 20.0  # m/s, from which they are narrowest


class SpeedDependent(NamedTuple):
    """A limit that is linear in the speed between its two values."""

    slow: float
    fast: float

    def shares(self, speed: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Return the share of the limit that each value takes, at its own speed."""
        return values / np.interp(speed, (_SLOW, _FAST), (self.slow, self.fast))


DECELERATION = SpeedDependent(5.0, 3.5)  # m/s², of the mean over `DECELERATION_WINDOW`
DECELERATION_WINDOW = 2.0  # s
ACCELERATION = SpeedDependent(4.0, 2.0)  # m/s²
JERK = SpeedDependent(5.0, 2.5)  # m/s³, of braking
