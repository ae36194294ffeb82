"""The time, the speed and the sensor as a whole, and the one rule: good input ends a fault."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan
from typing import Final

from carfollow_ros.control.health.monitor import Monitor
from carfollow_ros.control.health.samples import MOST_SPEED, Samples
from carfollow_ros.control.parameters import Parameters

AT_REST: Final = 0.2  # times `stop_speed`: the car stands
MOST_BRAKING: Final = 12.0  # m/s², beyond any tyre
_JUMP: Final = 2.0  # m/s that noise or a slipping wheel may add to a change of speed
_RECKONING_ERROR: Final = 3.0  # m/s² by which a speed reckoned from the commands may drift
_USUAL_STEP: Final = 0.02  # s, until the times have shown it


class Clock:
    """Turns the caller's times into steps. `now` is their sum, and never goes back."""

    def __init__(self) -> None:
        self.now, self.problem = 0.0, ''
        self._time, self._monitor = nan, Monitor()
        self._usual, self._stalls = _USUAL_STEP, 0.0  # s a step; steps since the time went on
        self._speed = self._gap = 0.0  # the last samples, to tell whether they change

    def elapsed(self, p: Parameters, time: float, samples: Samples) -> float:
        """Return the time since the last step: zero if it stood, went back or is bad.

        It may stand while the samples do, as in a pause. Once it has failed, steps are counted.
        """
        dt, speed, gap = time - self._time, self._speed, self._gap
        self._time = time if isfinite(time) else self._time
        self._speed = speed if samples.speed is None or isnan(samples.speed) else samples.speed
        self._gap = samples.sightings[0].x if samples.sightings else gap
        if 0.0 < dt < inf:
            if self.problem:  # its jump has been counted
                dt = self._usual
            elif dt < p.input_timeout:
                self._usual += 0.1 * (dt / (self._stalls + 1.0) - self._usual)
            else:  # longer makes no difference, and would cost `now` its precision
                dt = min(dt, 2.0 * (p.input_timeout + p.dropout_time))
            self._stalls, self.problem = 0.0, ''
        else:
            if speed != self._speed or gap != self._gap:
                self._stall(p, time if dt == 0.0 else nan)
            dt = self._usual if self.problem else 0.0
        self.now += dt
        return dt

    def _stall(self, p: Parameters, time: float) -> None:
        if not self._stalls:
            self._monitor = Monitor()
        self._stalls += 1.0
        stalled = self._stalls * self._usual
        self._monitor.take(stalled, time, False, stalled > p.input_timeout)
        self.problem = self._monitor.problem(p, stalled, 'time:', 's')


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
        self._speed, self._sensor, self._too_close = Monitor(), Monitor(), False
        self._good, self._good_at = nan, 0.0  # the last speed that was believed, and when
        self._reckoned = nan  # m/s, that moved on by the commands
        self._jumped, self._jumped_to = False, nan  # m/s, until the reading has changed again
        self._fault, self._failed_at = '', 0.0  # the last problem, and when it was last found

    def resume(self) -> None:
        """Take the driver's word that the next speed is true."""
        if self._jumped:
            self._jumped, self._reckoned = False, nan

    def take_speed(self, p: Parameters, now: float, speed: float | None, gained: float) -> float:
        """Return the sample if it is good, else NaN. The commands have just added `gained` m/s.

        After a jump it must come back to where the commands have taken the car. A dead sensor
        that reads zero would agree with the stop that its fault brings, so it must change too.
        """
        self._reckoned += gained
        if speed is None:
            return nan
        step, age = abs(speed - self._speed.value), now - self._good_at
        self._speed.take(now, speed if abs(speed) < MOST_SPEED else nan,
                         abs(speed) > AT_REST * p.stop_speed)
        if self._speed.bad or self._speed.frozen or (self._jumped and speed == self._jumped_to):
            return nan
        # An offset that lasts is not waited out, unless the car is known not to obey.
        drift = _RECKONING_ERROR if step > _JUMP or not p.max_disturbance else 0.0
        allowed = _JUMP + age * (drift if self._jumped else MOST_BRAKING)
        self._jumped_to = nan if self._jumped else speed
        self._jumped = abs(speed - self._reckoned) > allowed
        if self._jumped:
            return nan
        self._good, self._good_at, self._reckoned = speed, now, speed
        return speed

    def judge(self, p: Parameters, now: float, samples: Samples, other_problem: str) -> Verdict:
        """Give the verdict. `other_problem` is that of the time, or of an object that matters."""
        sensor = self._sensor
        if samples.sightings is not None or samples.too_close:
            sensor.take(now, 0.0, False)
            self._too_close = samples.too_close
        elif samples.unplaced:
            sensor.take(now, nan, False)
        problem = (self._speed.problem(p, now, 'ego_speed:', 'm/s')
                   or sensor.problem(p, now, samples.source + ':', '') or other_problem)
        if self._jumped and now - self._good_at > p.input_timeout:
            problem = (f'ego_speed: jumped from {self._good:.1f} m/s, faster than a vehicle can; '
                       'resume if it now reads true')
        heard = min(sensor.heard, self._good_at)
        if problem:
            self._fault, self._failed_at = problem, now
        elif heard - self._failed_at >= p.recovery_time:  # so one stray sample is no recovery
            self._fault = ''
        awaited = ('ego_speed' if isnan(self._good) else
                   samples.source if isnan(sensor.value) else '')
        return Verdict(self._fault, sensor.bad or now - heard > 0.5 * p.input_timeout, awaited,
                       self._too_close)
