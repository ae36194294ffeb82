"""The verdict on all inputs, and the one rule for recovery: good input ends a fault."""

from __future__ import annotations

from math import isnan, nan

from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.health.speedometer import Speedometer
from carfollow_ros.control.parameters import Parameters


class Verdict:
    """What health says of one step."""

    def __init__(self, fault: str, doubtful: bool, awaited: str, too_close: bool) -> None:
        self.fault = fault  # the signal and the cause; empty if there is none
        self.doubtful = doubtful  # an input is bad or late, though not yet failed
        self.awaited = awaited  # an input that has never come
        self.too_close = too_close  # the last range was -inf


class Health:
    """Watches the speed and the sensor that sees ahead, and sums up with the other signals."""

    def __init__(self) -> None:
        self.speedometer, self._sensor = Speedometer(), Monitor()
        self._too_close = False
        self._fault, self._failed = '', 0.0  # the last problem, and when it was last found

    def judge(self, p: Parameters, now: float, samples: Samples, other_problem: str) -> Verdict:
        """Give the verdict. `other_problem` is that of the time, or of an object that matters."""
        sensor, speedometer = self._sensor, self.speedometer
        if samples.sightings is not None or samples.too_close:
            sensor.take(now, 0.0, False)
            self._too_close = samples.too_close
        elif samples.unplaced:
            sensor.take(now, nan, False)
        heard = min(sensor.heard, speedometer.believed)
        problem = (_named('ego_speed', speedometer.problem(p, now))
                   or _named(samples.source, sensor.problem(p, now)) or other_problem)
        if problem:
            self._fault, self._failed = problem, now
        elif heard - self._failed >= p.recovery_time:  # so one stray sample is no recovery
            self._fault = ''
        awaited = ('ego_speed' if isnan(speedometer.last) else
                   samples.source if isnan(sensor.value) else '')
        return Verdict(self._fault, sensor.bad or now - heard > 0.5 * p.input_timeout, awaited,
                       self._too_close)


def _named(signal: str, problem: str) -> str:
    return f'{signal}: {problem}' if problem else ''
