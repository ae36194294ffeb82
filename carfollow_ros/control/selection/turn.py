"""What does the yaw rate say of the road: how does it curve, and how uncertain is that?"""

from __future__ import annotations

from math import inf, isnan, nan
from typing import Final

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters

LANE_CHANGE: Final = 1.8  # m/s to the side, counting a second ahead; a faster turn is a curve
SETTLING: Final = 5.0  # s over which a usual line is taken, ours or another's
_SLOWEST: Final = 2.0  # times `stop_speed`; slower, a yaw rate says little of the path
_LEAP: Final = 0.4  # m/s² sideways between two samples; steering is seldom so abrupt
_YAW_TIME: Final = 0.25  # s; smooths a gyro, yet follows the entry of a curve
_YAW_NOISE: Final = 0.002  # rad/s; three deviations of a common gyro, once it is smoothed
_ROAD_TIME: Final = 1.0  # s; a turn that lasts this long is the road's
_UNCERTAINTY_TIME: Final = 2.0  # s in which the uncertainty from a change of curvature fades
_ROAD_UNCERTAINTY: Final = 0.08  # m/s² sideways by which even a steady curve may change ahead
_CHANGE_UNCERTAINTY: Final = 6.0  # times a recent change of curvature may yet come, either way
_SHARP: Final = 0.02  # 1/m; a tighter turn is a junction's, and soon ends. It caps uncertainty
_LANE: Final = 4.0  # m, a wide one
_REACH: Final = 1.5  # lanes aside; no lane change gets there
_LEAST_TRUST: Final = 0.3  # the middle of the path always counts


class Turn:
    """The vehicle's own turning, for the time of the sensor's reading."""

    def __init__(self) -> None:
        self.yaw_rate = 0.0  # rad/s, as it was `sensor_latency` ago
        self.curvature = 0.0  # 1/m, of this moment
        self.road_curvature = 0.0  # 1/m, of the last seconds
        self.sideways = 0.0  # m/s that turning has given the vehicle off its usual line
        self.age = inf  # s since the last yaw rate
        self._sample = nan  # rad/s, the last that was taken
        self._withheld = nan  # rad/s, one that leapt from it
        self._span = 0.0  # s since the first
        self._change = 0.0  # 1/m, the most that the two curvatures have differed recently
        self.speed = 1.0  # m/s, and never zero

    def move(self, p: Parameters, dt: float, speed: float) -> None:
        """Move on by dt."""
        self.age += dt
        self.speed = max(speed, _SLOWEST * p.stop_speed)

    def forget(self) -> None:
        """With no yaw rate, the road counts as straight."""
        self.yaw_rate = 0.0
        self.curvature = 0.0
        self.road_curvature = 0.0
        self.sideways = 0.0
        self._change = 0.0

    def take(self, p: Parameters, speed: float, yaw_rate: float) -> None:
        """Take a yaw rate. One that leaps waits for the next, and the median of three counts."""
        leaps = abs(yaw_rate - self._sample) * self.speed > _LEAP and self.age <= p.input_timeout
        if leaps and isnan(self._withheld):
            self._withheld = yaw_rate
            return
        if leaps:
            yaw_rate = sorted((self._sample, self._withheld, yaw_rate))[1]
            if not self._span:  # the only one so far may have been the wild one
                self.age = inf
        self._withheld = nan
        self._sample = yaw_rate
        self._filter(p, speed, yaw_rate)

    def _filter(self, p: Parameters, speed: float, yaw_rate: float) -> None:
        dt = self.age
        self.age = 0.0
        curvature = yaw_rate / self.speed
        if dt > p.input_timeout:
            self.yaw_rate = yaw_rate
            self.curvature = curvature
            self.road_curvature = curvature
            self._span = 0.0
        elif dt:
            self.yaw_rate += (yaw_rate - self.yaw_rate) * dt / (p.sensor_latency + dt)
            self._span += dt  # each filter is a plain mean at first
            dt *= (speed / self.speed) ** 2  # at rest the wheel keeps its last turn
            self.curvature += (curvature - self.curvature) * dt / (min(_YAW_TIME, self._span) + dt)
            self.road_curvature += ((curvature - self.road_curvature) * dt
                                    / (min(_ROAD_TIME, self._span) + dt))
            self.sideways += (speed * yaw_rate - self.sideways / SETTLING) * dt
            change = abs(self.curvature - self.road_curvature) - 0.5 * _YAW_NOISE / self.speed
            self._change = max(self._change / (1.0 + dt / _UNCERTAINTY_TIME), change)

    def uncertainty(self, p: Parameters, along: float) -> float:
        """Return by how much the vehicle may miss its circle that far on, to either side (m).

        A turn that has just changed may be a lane change, or the start of a curve.
        """
        road = _ROAD_UNCERTAINTY / max(self.speed, p.low_speed) ** 2
        easing = abs(self.curvature) <= abs(self.road_curvature) - _YAW_NOISE / self.speed
        change = self._change
        if easing or not self._in_curve():
            change *= _CHANGE_UNCERTAINTY
        return 0.5 * (road + min(change, _SHARP)) * along * along

    def trusted_share(self, along: float, side: float) -> float:
        """Return the share of the path's width in which a guess at that place is to be acted on.

        A lane change aims for a moment at what is over a lane aside, and never gets there.
        """
        if self._in_curve():
            return 1.0
        aside = abs(side + (self.sideways / self.speed + 0.5 * self.curvature * along) * along)
        return clamp(_REACH - aside / _LANE, _LEAST_TRUST, 1.0)

    def _in_curve(self) -> bool:
        soon = self.sideways + self.curvature * self.speed * self.speed * _ROAD_TIME
        return abs(soon) > LANE_CHANGE and abs(self.curvature) < _SHARP
