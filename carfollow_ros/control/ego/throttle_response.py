"""Does the acceleration follow changes of the throttle? At the engine's limit it does not."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.ego.meter import Meter

_CHANGE_TIME: Final = 0.6  # s; a change is the departure from the mean over this
_EVIDENCE_TIME: Final = 0.8  # s over which changes are compared
_LEAST_CHANGE: Final = 0.01  # m/s², on average; less tells nothing
_FOLLOWS: Final = 0.6  # of a change shows in the acceleration, even under a load


class _Evidence:
    """The changes of the effort in one direction, and those of the acceleration meanwhile."""

    def __init__(self) -> None:
        self._asked = 0.0  # m/s², fading means
        self._got = 0.0

    def take(self, dt: float, asked: float, got: float) -> None:
        """Take a step. Both changes are positive in this direction."""
        if asked > 0.0:
            weight = dt / (_EVIDENCE_TIME + dt)
            self._asked += (asked - self._asked) * weight
            self._got += (got - self._got) * weight

    def agrees(self) -> bool:
        """Tell whether the acceleration has followed."""
        return self._asked > _LEAST_CHANGE and self._got > _FOLLOWS * self._asked


class _Change:
    """A quantity less its recent mean, and that less its own: so a steady drift cancels."""

    def __init__(self, value: float) -> None:
        self._mean = value
        self._drift = 0.0

    def take(self, dt: float, value: float) -> float:
        """Take a step, and return the change."""
        share = dt / (_CHANGE_TIME + dt)
        self._mean += (value - self._mean) * share
        self._drift += (value - self._mean - self._drift) * share
        return value - self._mean - self._drift


class ThrottleResponse:
    """It must follow both ways: a crest mimics more throttle, and the foot of a hill less."""

    def __init__(self, meter: Meter) -> None:
        self._effort = _Change(meter.effort)
        self._acceleration = _Change(meter.acceleration)
        self._rises = _Evidence()
        self._falls = _Evidence()

    def follows(self, dt: float, meter: Meter) -> bool:
        """Take a step, and give the answer so far."""
        asked = self._effort.take(dt, meter.effort)
        got = self._acceleration.take(dt, meter.acceleration)
        self._rises.take(dt, asked, got)
        self._falls.take(dt, -asked, -got)
        return self._rises.agrees() and self._falls.agrees()
