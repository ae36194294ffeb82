"""Health: can the car's own speed be believed?"""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.ego import AT_REST
from carfollow_ros.control.road.repeats import FREEZE_TIME, Repeats

MOST_SPEED: Final = 200.0  # m/s; beyond this a reading is bad
_JUMP: Final = 2.0  # m/s that noise or a slipping wheel may add to a change of speed
_MOST_ACCELERATION: Final = 15.0  # m/s², beyond any tyre
_RECKONING_ERROR: Final = 3.0  # m/s² by which a speed reckoned from the commands may drift


class SpeedHealth:
    """`problem` says why the last sample was not believed, and is empty if it was."""

    __slots__ = ('age', 'problem', 'frozen', 'repeated', '_since', '_last', '_reckoned',
                 '_jumped', '_repeats')

    def __init__(self) -> None:
        self.age = self._since = 0.0  # s since the last good sample, and since any
        self.problem = ''
        self.frozen = self._jumped = False
        self.repeated = False  # the last good sample was the same as the one before
        self._last = self._reckoned = nan  # m/s: the last good sample, and that moved on
        self._repeats = Repeats()

    @property
    def seen(self) -> bool:
        """Whether a good sample has ever come."""
        return not isnan(self._last)

    def resume(self) -> None:
        """Take the driver's word that the next reading is true."""
        if self._jumped:
            self._jumped, self._reckoned = False, nan

    def take(self, p: Parameters, dt: float, speed: float | None, gained: float) -> float | None:
        """Return the sample if it is good. The commands should have added `gained` m/s in dt."""
        self.age += dt
        self._since += dt
        self._reckoned += gained
        if speed is None:
            return None
        since, self._since = self._since, 0.0
        if not -MOST_SPEED < speed < MOST_SPEED:
            self.problem = 'bad readings'
            return None
        self.frozen = self._is_frozen(p, since, speed)
        if self.frozen:
            self.problem = f'frozen at {speed:.2f} m/s'
            return None
        self._jumped = self._is_impossible(p, speed)
        if self._jumped:
            self.problem = f'jumped from {self._last:.1f} m/s, faster than a vehicle can'
            return None
        self.repeated = speed == self._last
        self.age, self.problem = 0.0, ''
        self._last = self._reckoned = speed
        return max(speed, 0.0)

    def _is_frozen(self, p: Parameters, dt: float, speed: float) -> bool:
        """A moving car's speed is frozen if its noise has gone."""
        repeats = self._repeats
        if abs(speed) < AT_REST * p.stop_speed:
            repeats.interrupt()
            return False
        repeats.take(dt, speed)
        return repeats.restless and repeats.held > FREEZE_TIME

    def _is_impossible(self, p: Parameters, speed: float) -> bool:
        """After a jump, the reading must come back to where the commands have taken the car."""
        if not self._jumped:
            return abs(speed - self._reckoned) > _JUMP + _MOST_ACCELERATION * self.age
        if abs(speed) < p.stop_speed <= self._last - _JUMP:
            return True  # a dead sensor would agree with the stop that this fault brings
        return abs(speed - max(self._reckoned, 0.0)) > _JUMP + _RECKONING_ERROR * self.age
