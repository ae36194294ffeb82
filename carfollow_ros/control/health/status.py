"""The inputs as a whole, and the one rule for recovery: good input ends a fault."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.faults import EGO_SPEED, InputFault
from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.health.speed_check import SpeedCheck
from carfollow_ros.control.parameters import Parameters

_LATE: Final = 0.5  # of `input_timeout`; an input that is this old is suspect


class Health:
    """Watches the speed and the sensor that sees ahead. `judge` brings its verdict up to date."""

    def __init__(self) -> None:
        self.speed = SpeedCheck()
        self.fault: InputFault | None = None
        self.doubtful = False  # an input is bad or late, though not yet failed
        self.awaited = ''  # an input that has never come
        self.too_close = False  # the last range was -inf
        self._sensor = Monitor()
        self._failed_at = 0.0  # s, when a fault was last found

    def judge(self, p: Parameters, now: float, samples: Samples,
              other_fault: InputFault | None) -> None:
        """Give the verdict. `other_fault` is that of the time, or of an object that matters."""
        sensor = self._sensor
        if samples.objects is not None or samples.too_close:
            sensor.take(now, 0.0, False)  # only that it came counts here, not what it held
            self.too_close = samples.too_close
        elif samples.bad_objects:
            sensor.take(now, nan, False)

        found = self.speed.fault(p, now) or sensor.fault(p, now, samples.source) or other_fault
        both_heard_at = min(sensor.heard_at, self.speed.good_at)
        if found:
            self.fault = found
            self._failed_at = now
        elif both_heard_at - self._failed_at >= p.recovery_time:  # one stray sample is no recovery
            self.fault = None

        self.doubtful = sensor.bad or now - both_heard_at > _LATE * p.input_timeout
        if isnan(self.speed.good):
            self.awaited = EGO_SPEED.signal
        elif isnan(sensor.value):
            self.awaited = samples.source.signal
        else:
            self.awaited = ''
