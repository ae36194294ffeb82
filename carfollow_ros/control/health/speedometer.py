"""Can the car's own speed be believed? Beside its monitor's checks, it must not jump."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import MOST_SPEED
from carfollow_ros.control.parameters import Parameters

AT_REST: Final = 0.2  # times `stop_speed`: the car stands
MOST_BRAKING: Final = 12.0  # m/s², beyond any tyre
_JUMP: Final = 2.0  # m/s that noise or a slipping wheel may add to a change of speed
_RECKONING_ERROR: Final = 3.0  # m/s² by which a speed reckoned from the commands may drift


class Speedometer:
    """`believed` is when the last good sample came, and `repeated` whether it was a repeat."""

    def __init__(self) -> None:
        self.believed, self.repeated = 0.0, False
        self.last = nan  # m/s, the last good sample
        self._reckoned = nan  # m/s, that moved on by the commands
        self._monitor = Monitor()
        self._jumped = False
        self._stuck = nan  # m/s, the reading that it jumped to, until it has changed

    def resume(self) -> None:
        """Take the driver's word that the next reading is true."""
        if self._jumped:
            self._jumped, self._reckoned, self._stuck = False, nan, nan

    def take(self, p: Parameters, now: float, speed: float | None, gained: float) -> float:
        """Return the sample if it is good, else NaN. The commands have just added `gained` m/s."""
        self._reckoned += gained
        if speed is None:
            return nan
        monitor = self._monitor
        monitor.take(now, speed if abs(speed) < MOST_SPEED else nan,
                     abs(speed) > AT_REST * p.stop_speed)
        if monitor.bad or monitor.frozen or self._has_jumped(now - self.believed, speed):
            return nan
        self.believed, self.repeated = now, speed == self.last
        self.last = self._reckoned = speed
        return speed

    def problem(self, p: Parameters, now: float) -> str:
        """Say why the speed cannot be believed; empty if it can."""
        if self._jumped and now - self.believed > p.input_timeout:
            return (f'jumped from {self.last:.1f} m/s, faster than a vehicle can; '
                    'resume if it now reads true')
        return self._monitor.problem(p, now)

    def _has_jumped(self, age: float, speed: float) -> bool:
        """After a jump the reading must change, and be where the commands have taken the car.

        A dead sensor that reads zero would otherwise agree with the stop that its fault brings.
        """
        miss = abs(speed - self._reckoned)
        if not self._jumped:
            self._jumped, self._stuck = miss > _JUMP + MOST_BRAKING * age, speed
        elif speed != self._stuck:
            self._jumped, self._stuck = miss > _JUMP + _RECKONING_ERROR * age, nan
        return self._jumped
