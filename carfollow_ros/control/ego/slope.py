"""The slope, with drag and whatever else acts under throttle and brakes alike."""

from __future__ import annotations

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters


class Slope:
    """In m/s², and negative on a climb."""

    def __init__(self) -> None:
        self.learnt = 0.0  # in full, even beyond `max_disturbance`
        self.guess = 0.0  # a further climb, positive, while the vehicle stands under throttle

    def compensated(self, p: Parameters) -> float:
        """Return the part that the command makes up for."""
        return clamp(self.learnt - self.guess, -p.max_disturbance, p.max_disturbance)

    def correct(self, p: Parameters, change: float) -> None:
        """Take a correction."""
        self.learnt = clamp(self.learnt + change, p.min_acceleration, -p.min_acceleration)

    def add_guess(self, p: Parameters, climb: float) -> float:
        """Guess a further climb, as far as the bound allows; return how much that was."""
        taken = clamp(p.max_disturbance + self.learnt - self.guess, 0.0, climb)
        self.guess += taken
        return taken

    def adopt_guess(self) -> None:
        """The vehicle moves, so the observer can now correct the guess."""
        self.learnt -= self.guess
        self.guess = 0.0
