"""What tracking and selection are told of the car itself."""

from __future__ import annotations


class Motion:
    """One step of the car, as it was when the sensor took its reading."""

    def __init__(self, now: float, dt: float, speed: float, travel: float) -> None:
        self.now, self.dt = now, dt  # s
        self.speed, self.travel = speed, travel  # m/s, and m in this step; negative backwards
