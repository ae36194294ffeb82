"""Choose between throttle and brake for an acceleration.

In the tests, a car whose pedals give 20 % more or less than the maps keeps its gap within 1 m at
25 m/s, and stops 4 to 6.5 m behind the lead for a `standstill_gap` of 5 m.
"""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import within
from carfollow_ros.wiring.commands.map_file import find_map, load_map
from carfollow_ros.wiring.commands.output_settings import OutputSettings
from carfollow_ros.wiring.commands.pedal_map import BRAKE, THROTTLE, PedalMap

# A noisy radar swings the command by tenths of a m/s², so a small demand for the other pedal must
# last. Meanwhile the car coasts.
_MOST_SHORTFALL = 0.15  # m/s that coasting may fall short of the demand by
_URGENT = 0.7  # m/s² beyond coasting that gets the other pedal at once
_LONGEST_STEP = 0.25  # s that one demand counts for, however far time jumped


class Pedals:
    """Presses one pedal at a time, and coasts before it changes to the other."""

    def __init__(self, throttle: PedalMap, brake: PedalMap) -> None:
        self.throttle = throttle
        self.brake = brake
        self._braking = True
        self._shortfall = 0.0  # m/s by which coasting has fallen short of the demand
        self._time: float | None = None  # s, of the last demand

    def press(self, time: float, acceleration: float, speed: float,
              holding: bool) -> tuple[float, float]:
        """Return the throttle and the brake, each from 0 to 1."""
        # The two maps may disagree on what no pedal gives.
        coasting = self.throttle.acceleration(0.0, speed), self.brake.acceleration(0.0, speed)
        unmet = acceleration - max(coasting) if self._braking else min(coasting) - acceleration
        elapsed = 0.0 if self._time is None else time - self._time
        self._time = time
        dt = min(max(elapsed, 0.0), _LONGEST_STEP)
        self._shortfall = max(self._shortfall + unmet * dt, 0.0)
        if holding:
            self._braking = True
            self._shortfall = 0.0
        elif unmet > _URGENT or self._shortfall > _MOST_SHORTFALL:
            self._braking = not self._braking
            self._shortfall = 0.0
        if self._braking:
            return 0.0, self.brake.pedal(acceleration, speed)
        return self.throttle.pedal(acceleration, speed), 0.0

    def acceleration(self, throttle: float, brake: float, speed: float) -> float:
        """Return what the pedals give, in m/s²."""
        if brake > 0:
            return self.brake.acceleration(brake, speed)
        return self.throttle.acceleration(throttle, speed)

    def problems(self, p: Parameters) -> list[str]:
        """Say if the law counts on braking that the map cannot command."""
        most = self.brake.assured
        if most >= -p.min_acceleration:
            return []
        return [f'output.brake_map guarantees only {most:g} m/s² of braking, but min_acceleration '
                f'is {p.min_acceleration:g}; extend the map, or set that to {-most:g}']


def load_pedals(output: OutputSettings, parameter_files: Sequence[Path]) -> Pedals:
    """Read both maps."""
    with within('output.throttle_map'):
        throttle = load_map(find_map(output.throttle_map, parameter_files), THROTTLE)
    with within('output.brake_map'):
        brake = load_map(find_map(output.brake_map, parameter_files), BRAKE)
    return Pedals(throttle, brake)
