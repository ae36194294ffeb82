"""One object over time: its two filters, its health, and when it may be acted on."""

from __future__ import annotations

from math import inf, isnan, nan, sqrt
from typing import Final

from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.health.object_check import ObjectCheck
from carfollow_ros.control.health.samples import Measurement
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.tracking.noise import Sensor
from carfollow_ros.control.tracking.range_filter import GATE, RangeFilter
from carfollow_ros.control.tracking.side_filter import SideFilter

_LEAST_SAMPLES: Final = 4  # of range and of rate together; any two ranges fit a straight line
_MOST_NEEDED: Final = 8  # each list that a new track misses adds one, up to this
_ENOUGH_SAMPLES: Final = 30  # a very noisy sensor never gives a sure speed
_KNOWN_SPEED_VARIANCE: Final = 1.0  # (m/s)²; from range alone it takes a few samples to get here
_CLOSING_DEVIATIONS: Final = 5.0  # standard deviations
_ROUNDING: Final = 1e-6  # s; an age is a sum of steps, and falling just short costs a whole sample
_USUAL_WIDTH: Final = 1.5  # m, of an object whose width is unknown; less for a narrower vehicle


class Track:
    """An estimate in the vehicle's axes, for the time of the last reading: `sensor_latency` ago."""

    def __init__(self, p: Parameters, sensor: Sensor, number: float, seen: Measurement,
                 at_start: bool) -> None:
        self.number = number
        self.seen = seen  # the last measurement with a good position
        self.ahead = RangeFilter(seen.x, sensor.speed, p.range_noise * p.range_noise)
        self.ahead.gap_variance *= sensor.range.factor
        self.side = SideFilter(seen.y, sensor.side_variance(p, seen.x))
        self.check = ObjectCheck(sensor.now)
        self.fault: InputFault | None = None
        self.at_start = at_start  # it was in the very first list, so it has been there all along
        self.age = inf if at_start else 0.0  # s from its first measurement to its last
        self.unseen = 0.0  # s since the last
        self.coasting = False  # it was not in the last list
        self.missed = 0  # lists in a row
        self.has_returned = False  # it has come back from coasting before
        self.reacquired = False  # its last measurement is the first for long, and may be clutter
        self.has_speed = False
        self.confirmed = False  # it has lasted long enough to be acted on
        self._sensor = sensor
        self._samples = 1
        self._needed = 1 if at_start and seen.is_range else _LEAST_SAMPLES
        self.check.take_range(p, sensor.now, seen.x, 0.0, False)
        self.take_rate(p, seen.vx)

    def width(self, p: Parameters) -> float:
        """Return its width, or a usual one."""
        if isnan(self.seen.width):
            return min(_USUAL_WIDTH, p.vehicle_width)
        return self.seen.width

    def predict(self, p: Parameters, dt: float, distance: float, turn: float) -> None:
        """Move on by dt, in which the vehicle has driven `distance` m and turned `turn` rad."""
        self.unseen += dt
        self.ahead.predict(dt, distance - turn * self.side.y, p.lead_jerk)
        if turn or self.seen.has_side():
            self.side.predict(dt, turn * self.ahead.gap, self._sensor.yaw_error * self.ahead.gap)

    def take(self, p: Parameters, seen: Measurement) -> None:
        """Take a measurement of it. With a bad position it is still there, but where is a guess."""
        sensor = self._sensor
        placed = seen.has_position()
        self.reacquired = self.coasting and self.unseen > p.input_timeout
        seen_only_once = self.coasting and self.age == 0.0  # it was seen once, and then missed
        self.age += self.unseen
        self.unseen = 0.0
        spin = sensor.yaw_rate * self.side.y
        moving = sensor.speed > p.stop_speed
        if self.check.take_range(p, sensor.now, seen.x if placed else nan, spin, moving):
            self.ahead.take_range(p, seen.x, sensor.range, self.confirmed)
        # A jump to the side is no side speed if a range, which is put on the path, is on one end
        # of it, or a single detection that may have been clutter.
        if placed and (seen_only_once or seen.has_side() != self.seen.has_side()):
            self.side = SideFilter(seen.y, sensor.side_variance(p, seen.x))
        if placed:
            self.seen = seen
            self.has_returned = self.has_returned or self.coasting
            self.coasting = False
            self.missed = 0
            self._samples += 1
        elif self.fault:  # or the noise in its last side speed would carry it out of the way
            self.side.speed = 0.0
        if placed and seen.has_side():
            change = self.side.take(seen.y, sensor.side_variance(p, seen.x))
            if self.confirmed and not seen.is_range:
                noise = sensor.side_noise(p, seen.x)
                noise.observe(change * sqrt(noise.factor))
        self.take_rate(p, seen.vx)

    def take_rate(self, p: Parameters, rate: float) -> None:
        """Take its range rate, NaN for none, and sum up what its samples have shown."""
        sensor = self._sensor
        moving = sensor.speed > p.stop_speed
        if not isnan(rate) and self.check.take_rate(sensor.now, rate, moving):
            self.ahead.take_speed(p, sensor.speed + rate, sensor.rate, self.confirmed)
            self._samples += 1
        self.fault = self.check.fault(p, sensor.now, self.seen.is_range)
        if not self.confirmed:
            self.has_speed = self._knows_speed(p)
            self.confirmed = (self.has_speed and self._samples >= self._needed
                              and self.age >= p.confirm_time - _ROUNDING)

    def _knows_speed(self, p: Parameters) -> bool:
        """An uncertain speed will do if it clearly closes: waiting may cost the stop."""
        variance = self.ahead.speed_variance
        closing = self._sensor.speed - self.ahead.speed
        in_line = (self._samples >= _LEAST_SAMPLES
                   and abs(self.ahead.range_error) < GATE * p.range_noise)
        clearly_closes = in_line and closing > _CLOSING_DEVIATIONS * sqrt(variance)
        return (variance < _KNOWN_SPEED_VARIANCE or clearly_closes
                or self._samples >= _ENOUGH_SAMPLES)

    def miss(self, p: Parameters) -> None:
        """Note a list without it. Clutter lines up by chance if it may skip lists for free."""
        self.coasting = True
        self.missed += 1
        self._needed = min(self._needed + 1, _MOST_NEEDED)
        if self.unseen > p.confirm_time:  # never count on an unseen lead to speed up
            self.ahead.acceleration = min(self.ahead.acceleration, 0.0)

    def absorb(self, lost: Track) -> None:
        """Take over the number and age of a lost track of the same object."""
        self.number = min(self.number, lost.number)
        self.age = max(self.age, lost.age)
