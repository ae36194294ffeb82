"""What the later stages know of the ego vehicle."""

from __future__ import annotations

from math import inf

from carfollow_ros.control.ego.actuator import Actuator
from carfollow_ros.control.kinematics import AT_REST, clamp
from carfollow_ros.control.parameters import Parameters


class Intent:
    """What the planner aims for, by which a start is judged."""

    def __init__(self, goal: float, brisk: bool) -> None:
        self.goal = goal  # m/s on a clear road: the set speed, or what the sensor's range allows
        self.brisk = brisk  # no lead holds it to a crawl


class Ego:
    """Accelerations are in m/s². Only the estimator writes here, once in each step."""

    def __init__(self, p: Parameters, speed: float) -> None:
        self.take_speed(p, speed)
        self.sensed_speed = speed  # m/s, as it was `sensor_latency` ago
        self.sensed_distance = 0.0  # m in this step, at that speed
        self.revision = 0.0  # m/s by which a reckoned speed has just turned out too low
        self.reads_zero = False  # so the speed is reckoned
        self.is_steady = False  # it neither skids nor rolls back, and its speed needs no revision
        self.crept = 0.0  # m that it has moved while it counted as at rest
        self.rolled_back = 0.0  # m since it last stood or went forwards

        # The best estimates, for comfort and shaping:
        self.gain = 1.0  # delivered over commanded
        self.effort = 0.0  # asked of engine or brakes, once the dead time has passed
        self.acceleration = 0.0  # what that will give
        self.slope = 0.0  # what the command makes up for; negative on a climb
        self.slope_trend = 0.0  # m/s³ at which that is being corrected
        self.at_full_power = False  # more throttle gives no more

        # For the guard, which takes no credit for a climb, a high gain or good grip:
        self.actuator = Actuator()  # the commands that are on their way
        self.least_gain = 1.0  # of the brakes
        self.descent = 0.0  # positive
        self.grip = inf  # the most deceleration that tyres and brakes have been seen to give
        self.has_skidded = False  # so that is the tyres' limit, and not the brakes'

        # In case the reading ignores the commands:
        self.hidden_speed = 0.0  # m/s that it may have gained unseen
        self.stalled = False  # a start has had all its throttle, and the speed still reads zero
        self.given_up = False  # and there will be no other try before `resume`

    def take_speed(self, p: Parameters, speed: float) -> None:
        """Take the speed, and what follows from it."""
        self.speed = speed  # m/s, negative backwards
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        # The most braking, and braking jerk, outside an emergency:
        slow = clamp((p.high_speed - speed) / (p.high_speed - p.low_speed), 0.0, 1.0)
        self.braking = p.ordinary_braking + slow * (p.ordinary_braking_slow - p.ordinary_braking)
        self.jerk = p.ordinary_jerk + slow * (p.ordinary_jerk_slow - p.ordinary_jerk)
