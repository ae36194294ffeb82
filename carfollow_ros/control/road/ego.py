"""Tracking of the car itself: how fast it goes, and will go when a command takes effect."""

from __future__ import annotations

from math import nan
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Actuator
from carfollow_ros.control.road.kinematics import coast

AT_REST: Final = 0.2  # times `stop_speed`: the car stands
_PROBE: Final = 0.003  # m/s² that is never counted, so that a car which obeys again shows it
_SPENT: Final = 0.9  # of the set speed; cruising only ever approaches it


class Ego:
    """The measured speed, or the one reckoned from the commands while none is good."""

    __slots__ = ('actuator', 'known', 'speed', 'at_rest', 'horizon', 'travel', 'later_speed',
                 'radar_speed', 'radar_travel', 'hidden_gain', 'stalled', '_anchor', '_slope',
                 '_commanded')

    def __init__(self) -> None:
        self.actuator = Actuator()
        self.speed = self._anchor = nan  # m/s; the anchor is the speed when it last clearly moved
        self.known = self.at_rest = False  # known: a good speed has come
        self.horizon = 0.0  # s until a command takes effect
        self.later_speed = 0.0  # m/s then
        self.travel = 0.0  # m from the time of the radar's reading until then
        self.radar_speed = self.radar_travel = 0.0  # m/s, and m in this step, in the radar's time
        self.hidden_gain = 0.0  # m/s that the car has gained, if its reading ignores the commands
        self.stalled = False  # it was told to reach its set speed, and still reads as at rest
        self._commanded = 0.0  # m/s that the commands should have added since the anchor
        self._slope = 0.0  # m/s², the disturbance as it was known at the anchor

    def update(self, p: Parameters, dt: float, gained: float, sample: float | None, repeated: bool,
               learn: bool) -> None:
        """Take a good speed, if there is one. The model says that `gained` m/s were added in dt."""
        actuator, before = self.actuator, self.speed
        self.speed = speed = max(before + gained, 0.0) if sample is None else sample
        self.known, self.at_rest = True, speed < AT_REST * p.stop_speed
        # A repeat may be an old sample. At rest it is the only news of a hill that holds the car.
        if sample is not None and (self.at_rest or not repeated):
            actuator.observe(p, speed, learn)
        self._reckon(p, dt, repeated or actuator.disobeyed)

        late = actuator.acceleration * p.sensor_latency if speed else 0.0
        self.radar_speed = speed - late
        self.radar_travel = (0.5 * (before + speed) - late) * dt if dt else 0.0
        self.horizon = p.actuator_delay + min(p.response_time, p.actuator_lag) + p.smoothing_time
        coming = actuator.effort + actuator.disturbance
        travel, self.later_speed = coast(speed, coming, self.horizon)
        self.travel = travel + speed * p.sensor_latency

    def excuse(self) -> None:
        """Forget the commands that the speed has not answered: they never reached the car."""
        self._commanded, self.stalled = 0.0, False

    def _reckon(self, p: Parameters, dt: float, suspect: bool) -> None:
        """Add up the commands that the speed has not answered: the car may have obeyed them."""
        actuator = self.actuator
        if not abs(self.speed - self._anchor) < AT_REST * p.stop_speed:
            self._anchor, self._commanded, self.stalled = self.speed, 0.0, False
        if not (suspect or self.at_rest or actuator.straining):
            self._commanded = self.hidden_gain = 0.0
            return
        if not self._commanded:
            self._slope = actuator.disturbance
        self._commanded = max(self._commanded + (actuator.effort + self._slope - _PROBE) * dt, 0.0)
        self.hidden_gain = self._commanded if suspect or self.at_rest else 0.0
        if self.at_rest:  # brake off what may have been gained, and then try again
            self.stalled = self._commanded > (0.0 if self.stalled else _SPENT * p.set_speed)
