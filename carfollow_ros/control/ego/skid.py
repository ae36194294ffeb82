"""While the ABS works, a wheel speed swings below the true one. Dead-reckon through those dips.

| State | Begins when | The speed is |
|---|---|---|
| ROLLING | It has not swung for a moment | The reading |
| SUSPECTED | Under braking, it falls or rises faster than a vehicle can | Reckoned |
| SKIDDING | It springs back again, a cycle later | Reckoned, and drawn to the reading's peaks |
"""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.kinematics import MOST_BRAKING

ROLLING: Final = 'rolling'
SUSPECTED: Final = 'suspected'
SKIDDING: Final = 'skidding'

_LEAST_GRIP: Final = 0.7  # m/s², of wet ice; lighter braking locks no wheel
_STEEPEST: Final = 2.5  # m/s² that a descent can give a braked vehicle
_DEEPEST: Final = 0.4  # of the speed; a reading further off is for the health stage to judge
_LEAST_SWING: Final = 0.1  # m/s
_LEAST_SLIP: Final = 0.04  # of the speed; a tyre that slips less still grips, as on a rough road
_SWING_OVER_NOISE: Final = 1.5  # times the largest recent noise
_FIRST_NOISE: Final = 0.3  # m/s, until the readings have shown it
_NOISE_MEMORY: Final = 5.0  # s
_GLITCH: Final = 0.25  # s; one wild sample has swung back by then, while an ABS goes on
_CYCLE: Final = 0.4  # s; an ABS releases the wheel at least this often
_PEAK_SLIP: Final = 0.04  # of the speed; the wheel is this slow even when released
# An alpha-beta filter on the peak of each cycle:
_SPEED_GAIN: Final = 0.6
_BRAKING_GAIN: Final = 0.25


class Skid:
    """`braking` (m/s², positive) is the deceleration while the state is not ROLLING."""

    def __init__(self) -> None:
        self.state = ROLLING
        self.braking = 0.0
        self.unmeasured_for = 0.0  # s since the last cycle, at the reading that ends a skid
        self._reading = nan  # m/s, the last one
        self._read_at = 0.0  # s, when it changed
        self._noise = _FIRST_NOISE
        self._lowest = nan  # m/s that a vehicle could have slowed to since the last readings
        self._highest = nan  # m/s that a braked one could have sped up to
        self._began_at = 0.0  # s
        self._swung_at = 0.0  # s
        self._cycle_at = 0.0  # s, when this cycle began
        self._peak = -inf  # m/s, the most that a reading has been above the reckoned speed in it
        self._pull = 0.0  # m/s² by which the last cycle's peak draws the speed

    def bridge(self, now: float, reading: float, reckoned: float, braking: float) -> float:
        """Return the speed for a reading. The commands give `reckoned`, and ask for `braking`."""
        if reading != self._reading and abs(reading - reckoned) < _DEEPEST * reckoned:
            self._watch(now, reading, reckoned, braking)
        self.unmeasured_for = 0.0
        if self.state != ROLLING and now - self._swung_at > _CYCLE:
            if self.state == SKIDDING:
                self.unmeasured_for = now - self._swung_at + _CYCLE
            self.state = ROLLING
        if self.state == ROLLING or isnan(reading):
            return reading
        self._follow_peaks(now, reading / (1.0 - _PEAK_SLIP) - reckoned)
        return reckoned

    def acceleration(self, commanded: float) -> float:
        """Return the acceleration in a skid, given what the commands would make it."""
        return max(commanded, -self.braking) + self._pull

    def _watch(self, now: float, reading: float, reckoned: float, braking: float) -> None:
        """Look for a swing in a new reading."""
        dt = now - self._read_at
        self._reading = reading
        self._read_at = now
        if self.state == ROLLING and braking < _LEAST_GRIP:
            self._noise = max(self._noise / (1.0 + dt / _NOISE_MEMORY), abs(reading - reckoned))
            self._lowest = reading
            self._highest = reading
            return
        swing = max(_LEAST_SWING + _SWING_OVER_NOISE * self._noise, _LEAST_SLIP * reckoned)
        lowest = self._lowest - MOST_BRAKING * dt
        highest = self._highest + _STEEPEST * dt
        dips = reading < lowest - swing
        springs_back = reading > highest + swing
        self._lowest = reading if dips else max(reading, lowest)
        self._highest = reading if springs_back else min(reading, highest)
        if not (dips or springs_back):
            return
        self._swung_at = now
        if self.state == ROLLING:
            self.state = SUSPECTED
            self.braking = braking
            self._began_at = now
            self._cycle_at = now
            self._peak = -inf
            self._pull = 0.0
        elif springs_back and now - self._began_at > _GLITCH:
            self.state = SKIDDING

    def _follow_peaks(self, now: float, error: float) -> None:
        self._peak = max(self._peak, error)
        if now - self._cycle_at >= _CYCLE:
            self._pull = _SPEED_GAIN * self._peak / _CYCLE
            self.braking = max(self.braking - _BRAKING_GAIN * self._peak / _CYCLE, _LEAST_GRIP)
            self._cycle_at = now
            self._peak = -inf
