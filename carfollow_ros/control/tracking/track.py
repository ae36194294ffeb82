"""All that is known of one object."""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.health.readings import Readings
from carfollow_ros.control.health.samples import Sighting
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.motion import Motion
from carfollow_ros.control.tracking.noise import SensorNoise
from carfollow_ros.control.tracking.range_filter import RangeFilter
from carfollow_ros.control.tracking.side_filter import SideFilter, side_variance

_LEAST_SAMPLES: Final = 4  # of range and of rate together; any two ranges fit a straight line
_ENOUGH_SAMPLES: Final = 30  # a very noisy sensor never gives a sure speed
_KNOWN_SPEED_VARIANCE: Final = 1.0  # (m/s)²; from range alone it takes a few samples to get here
_USUAL_WIDTH: Final = 1.5  # m, of an object whose width is unknown; less for a narrower vehicle
_ROUNDING: Final = 1e-6  # s; an age is a sum of steps, and falling just short costs a whole sample


class Track:
    """An estimate in the car's axes, for the time of the last reading: `sensor_latency` ago."""

    def __init__(self, p: Parameters, motion: Motion, number: float, seen: Sighting,
                 noise: SensorNoise, first: bool) -> None:
        self.number, self.seen = number, seen
        self.ahead = RangeFilter(seen.x, motion.speed, p.range_noise * p.range_noise)
        self.ahead.gap_variance = max(self.ahead.gap_variance, noise.range.variance)
        self.side = SideFilter(seen.y, side_variance(p, seen.x) * max(noise.side.variance, 1.0))
        self.readings = Readings(motion.now)
        self.age = inf if first else 0.0  # s from its first sighting to its last
        self.unseen = 0.0  # s since the last
        self.missed = False  # it was not in the last list
        self.returned = False  # it has been missed, and then seen again
        self.confirmed = False  # it has lasted long enough to be acted on
        self.problem = ''  # of its own readings
        self._samples = 1
        self._needed = 1 if first and seen.ranged else _LEAST_SAMPLES
        self.readings.take_range(p, motion.now, seen.x, False)
        self.take_rate(p, motion, seen.vx, noise)

    @property
    def has_speed(self) -> bool:
        """Whether its speed is known well enough to act on."""
        return self.ahead.speed_variance < _KNOWN_SPEED_VARIANCE or self._samples >= _ENOUGH_SAMPLES

    def width(self, p: Parameters) -> float:
        """Return its width, or a usual one."""
        return min(_USUAL_WIDTH, p.vehicle_width) if isnan(self.seen.width) else self.seen.width

    def predict(self, p: Parameters, motion: Motion, turn: float) -> None:
        """Move on by a step, in which the car has turned `turn` radians to the left."""
        self.unseen += motion.dt
        if self.seen.ranged:  # the sensor keeps it in the way, however we turn
            self.ahead.predict(motion.dt, motion.travel, p.lead_jerk)
        else:
            self.ahead.predict(motion.dt, motion.travel - turn * self.side.y, p.lead_jerk)
            self.side.predict(motion.dt, turn * self.ahead.gap)

    def take(self, p: Parameters, motion: Motion, seen: Sighting, noise: SensorNoise) -> None:
        """Take a sighting of it."""
        self.age += self.unseen
        self.returned = self.returned or self.missed
        self.seen, self.unseen, self.missed = seen, 0.0, False
        self._samples += 1
        if self.readings.take_range(p, motion.now, seen.x, motion.speed > p.stop_speed):
            self.ahead.take_range(p, seen.x, noise.range, self.confirmed)
        if not seen.ranged:
            self.side.take(seen.y, side_variance(p, seen.x), noise.side, self.confirmed)
        self.take_rate(p, motion, seen.vx, noise)

    def take_rate(self, p: Parameters, motion: Motion, rate: float, noise: SensorNoise) -> None:
        """Take its range rate, NaN for none, and sum up what its samples have shown."""
        if not isnan(rate) and self.readings.take_rate(motion.now, rate,
                                                       motion.speed > p.stop_speed):
            self.ahead.take_speed(p, motion.speed + rate, noise.rate, self.confirmed)
            self._samples += 1
        self.problem = self.readings.problem(p, motion.now, self.seen.ranged)
        if not self.confirmed:
            self.confirmed = (self.age >= p.confirm_time - _ROUNDING and self.has_speed
                              and self._samples >= self._needed)

    def take_bad(self, p: Parameters, motion: Motion, seen: Sighting, noise: SensorNoise) -> None:
        """Take a sighting of it with a bad position. It is still there, but where is a guess."""
        self.unseen = 0.0
        self.readings.take_range(p, motion.now, nan, False)
        self.take_rate(p, motion, seen.vx, noise)

    def miss(self, p: Parameters) -> None:
        """Note a list without it."""
        self.missed = True
        # Strays line up by chance if they may skip lists, so one that does must prove more.
        self._needed = min(self._needed + 1, 2 * _LEAST_SAMPLES)
        if self.unseen > p.confirm_time:  # never count on an unseen lead to speed up
            self.ahead.acceleration = min(self.ahead.acceleration, 0.0)
