"""Throttle or brake for an acceleration."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from pathlib import Path

from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.output_settings import Output
from carfollow_ros.wiring.commands.pedal_map import PedalMap, find_map, load_map

# A noisy radar swings the command by tenths of a m/s², so a small demand for the other pedal must
# last. Meanwhile the car coasts.
_OWED = 0.15  # m/s that coasting may fall short of the demand by
_URGENT = 0.7  # m/s² beyond coasting that gets the other pedal at once
_LONGEST_STEP = 0.25  # s that one demand counts for, however far time jumped


class Pedals:
    """Presses one pedal at a time, and coasts before it changes to the other."""

    def __init__(self, throttle: PedalMap, brake: PedalMap) -> None:
        self.throttle, self.brake, self._braking = throttle, brake, True
        self._owed, self._time = 0.0, inf

    def press(self, time: float, acceleration: float, speed: float,
              holding: bool) -> tuple[float, float]:
        """Return the throttle and the brake, each from 0 to 1."""
        # The two maps may disagree on what no pedal gives.
        coasting = self.throttle.acceleration(0.0, speed), self.brake.acceleration(0.0, speed)
        unmet = acceleration - max(coasting) if self._braking else min(coasting) - acceleration
        dt, self._time = min(max(time - self._time, 0.0), _LONGEST_STEP), time
        self._owed = max(self._owed + unmet * dt, 0.0)
        if holding or unmet > _URGENT or self._owed > _OWED:
            self._braking, self._owed = holding or not self._braking, 0.0
        if self._braking:
            return 0.0, self.brake.pedal(acceleration, speed)
        return self.throttle.pedal(acceleration, speed), 0.0

    def acceleration(self, throttle: float, brake: float, speed: float) -> float:
        """Return what the pedals give, in m/s²."""
        if brake > 0:
            return self.brake.acceleration(brake, speed)
        return self.throttle.acceleration(throttle, speed)


def load_pedals(output: Output, parameter_files: Sequence[Path]) -> Pedals:
    """Read both maps."""
    with within('output.throttle_map'):
        throttle = load_map(find_map(output.throttle_map, parameter_files), 1)
    with within('output.brake_map'):
        return Pedals(throttle, load_map(find_map(output.brake_map, parameter_files), -1))
