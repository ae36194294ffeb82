"""The driver's pedals and buttons, and what they mean for the controller."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf, isnan

from carfollow_ros.schema import number
from carfollow_ros.wiring.mapping import Input

BRAKE, CANCEL, RESUME, ACCELERATOR = SWITCHES = (
    'driver_brake', 'driver_cancel', 'driver_resume', 'driver_accelerator')


@dataclass(frozen=True)
class Switch(Input):
    """An input that is pressed or not. A boolean counts as 0 or 1."""

    threshold: float = number(0.05, '', -1e6, 1e6, 'Pressed above this value, after scaling.')


class Driver:
    """Remembers what is pressed. Times are those of the controller's steps."""

    def __init__(self) -> None:
        self.cancelled = False  # until a resume
        self._pressed: dict[str, float] = {}  # each switch that is down, and when it last said so
        self._now = -inf

    def take(self, name: str, value: float, threshold: float) -> bool:
        """Take a sample, and tell whether it is a new press. A bad brake reading is a press."""
        was = name in self._pressed
        if value > threshold or (isnan(value) and name in (BRAKE, CANCEL)):
            self._pressed[name] = self._now
            self.cancelled = self.cancelled or name in (BRAKE, CANCEL)
            return not was
        self._pressed.pop(name, None)
        return False

    def accelerating(self, now: float, timeout: float) -> bool:
        """Move on to a step's time, and tell whether the accelerator is down.

        A switch that falls silent counts as released, or a dead topic could switch braking off.
        """
        before, self._now = self._now, now
        if self._pressed:
            jumped = not 0 <= now - before < inf
            self._pressed = {name: now if jumped else when for name, when in self._pressed.items()
                             if jumped or when >= before or now - when <= timeout}
        return ACCELERATOR in self._pressed

    def resume(self) -> bool:
        """End a cancellation, unless the brake or the button is still down; tell whether it is."""
        self.cancelled = BRAKE in self._pressed or CANCEL in self._pressed
        return not self.cancelled
