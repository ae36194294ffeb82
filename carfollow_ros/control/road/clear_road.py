"""Acceleration on a clear road, as limited by the set speed, curves and the sensor's range."""

from __future__ import annotations

from math import inf, sqrt

from carfollow_ros.control import reasons
from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import UNDER_WAY
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import Reason
from carfollow_ros.control.road import comfort
from carfollow_ros.control.road.demand import ordinary_braking
from carfollow_ros.control.selection.target import View


class ClearRoad:
    """The lowest of those accelerations (m/s²), and its reason unless that is the set speed."""

    def __init__(self, p: Parameters, ego: Ego, view: View, curve: float) -> None:
        """`curve` is the most acceleration that the curves allow."""
        self.reason: Reason | None = None
        goal = p.set_speed
        if p.sensor_range < inf:
            goal = min(goal, _speed_within_sight(p, ego))
        self.goal = goal  # m/s
        traffic_speed = view.nearest.speed if view.nearest else 0.0
        # A start is not eased, or held brakes would end it. With no response, it stalls.
        hidden = 0.0 if ego.at_rest or ego.reads_zero else ego.hidden_speed
        self.acceleration = comfort.cruise(p, goal, ego.speed + hidden, traffic_speed)
        if curve <= self.acceleration:
            self.acceleration = curve
            self.reason = reasons.CURVE
        elif self.acceleration < p.comfort_acceleration:  # it has all but reached its goal
            if hidden > UNDER_WAY * p.stop_speed:
                self.reason = reasons.UNANSWERED
            elif goal < p.set_speed:
                self.reason = reasons.SENSOR_RANGE


def _speed_within_sight(p: Parameters, ego: Ego) -> float:
    """Return the speed from which ordinary braking stops for an obstacle just out of range."""
    # The command may not yet make up for a load.
    delivered = min(ego.least_gain / min(ego.gain, 1.0), 1.0)
    braking = delivered * ordinary_braking(p, ego)
    noticed = p.sensor_latency + p.confirm_time
    responded = p.smoothing_time + p.actuator_delay + min(p.response_time, p.actuator_lag)
    reaction = noticed + responded + 0.5 * braking / ego.jerk  # s; a ramp loses half its time
    lost = braking * reaction
    return sqrt(lost * lost + 2.0 * braking * (p.sensor_range - p.standstill_gap)) - lost
