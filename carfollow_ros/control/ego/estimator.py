"""Runs the estimates of the ego vehicle, and sums them up."""

from __future__ import annotations

from math import isnan, nan
from typing import Final

from carfollow_ros.control.ego.actuator import Actuator
from carfollow_ros.control.ego.gain import Gain
from carfollow_ros.control.ego.slope import TESTING, Slope
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import AT_REST
from carfollow_ros.control.parameters import Parameters

_PROBE: Final = 0.003  # m/s² that is never counted, so that a vehicle which obeys again shows it
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it


class EgoEstimator:
    """Gives the measured speed, or the one reckoned from the commands while none is good."""

    def __init__(self, p: Parameters) -> None:
        self.ego = Ego(p, 0.0)  # with no speed yet, it may be at rest
        self._actuator = Actuator()
        self._slope = Slope()
        self._gain = Gain()
        self._speed = nan  # m/s, reckoned
        self._sample = nan  # m/s, as last measured
        self._repeated = False
        self._anchor = nan  # m/s, where the speed last clearly moved to
        self._commanded = 0.0  # m/s that should have been added since
        self._disturbance = 0.0  # m/s², as known then

    def advance(self, p: Parameters, now: float, dt: float, command: float) -> float:
        """Apply the command that was held for the last dt; return the speed that it has added."""
        self._actuator.advance(p, now, dt, command)
        gained = self._slope.advance(p, dt, self.ego.gain * self._actuator.acting, self._speed)
        self._speed += gained
        return gained

    def update(self, p: Parameters, dt: float, sample: float, learn: bool,
               ours: bool = True) -> Ego:
        """Take a good speed, NaN for none, and describe the vehicle. `ours`: we alone drive it."""
        slope = self._slope
        acting = self._actuator.acting
        before = self.ego
        if not isnan(sample):
            self._repeated = sample == self._sample
            self._speed = sample
            self._sample = sample
            # A repeat may be an old sample. At rest it is the only news of a hill that holds us.
            if not self._repeated or sample < AT_REST * p.stop_speed:
                slope.observe(p, sample, before.gain * acting, learn)
        speed = self._speed
        disobeyed = slope.state == TESTING
        obeys = learn and speed > p.stop_speed and not disobeyed
        self._gain.take(dt, speed if obeys else nan, acting)
        gain = self._gain.value if p.max_disturbance else 1.0
        slope.disturbance -= (gain - before.gain) * acting  # what the gain now accounts for

        ego = Ego(p, speed)
        ego.gain = gain
        ego.effort = gain * self._actuator.effort
        ego.pending = gain * self._actuator.highest
        ego.disturbance = slope.disturbance
        if not isnan(self._anchor) and p.sensor_latency:
            ego.sensed_speed += (before.sensed_speed - speed) / (1.0 + dt / p.sensor_latency)
        if ego.at_rest:
            ego.crept = before.crept + speed * dt
        if ours and speed < -AT_REST * p.stop_speed:
            ego.rolled_back = before.rolled_back - speed * dt
        if not ours:
            self._commanded = 0.0
        self._reckon(p, dt, ego, before.stalled and ours, self._repeated or disobeyed)
        self.ego = ego
        return ego

    def _reckon(self, p: Parameters, dt: float, ego: Ego, stalled: bool, suspect: bool) -> None:
        """Add up the commands that the speed has not answered: the vehicle may have obeyed them."""
        if not abs(ego.speed - self._anchor) < AT_REST * p.stop_speed:
            self._anchor = ego.speed
            self._commanded = 0.0
            stalled = False
        if not (suspect or ego.at_rest or self._slope.at_bound_for > 0.0):
            self._commanded = 0.0
            return
        if not self._commanded:
            self._disturbance = ego.disturbance
        self._commanded = max(self._commanded + (ego.effort + self._disturbance - _PROBE) * dt, 0.0)
        if suspect or ego.at_rest:
            ego.hidden_gain = self._commanded
        # At rest, brake off what may have been gained, and then try again.
        ego.stalled = ego.at_rest and self._commanded > (0.0 if stalled else _SPENT * p.set_speed)
