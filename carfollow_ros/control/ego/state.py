"""What the later stages know of the ego vehicle in one step."""

from __future__ import annotations

from math import inf

from carfollow_ros.control.kinematics import AT_REST, clamp
from carfollow_ros.control.parameters import Parameters


class Ego:
    """Accelerations are in m/s². The estimator fills in what is learnt."""

    def __init__(self, p: Parameters, speed: float) -> None:
        self.speed = speed  # m/s, negative backwards
        self.sensed_speed = speed  # m/s, as it was `sensor_latency` ago
        self.revision = 0.0  # m/s by which a reckoned speed has just turned out too low
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        self.reads_zero = False  # so the speed is reckoned
        # The most braking, and braking jerk, outside an emergency at this speed:
        slow = clamp((p.high_speed - speed) / (p.high_speed - p.low_speed), 0.0, 1.0)
        self.braking = p.ordinary_braking + slow * (p.ordinary_braking_slow - p.ordinary_braking)
        self.jerk = p.ordinary_jerk + slow * (p.ordinary_jerk_slow - p.ordinary_jerk)

        # The best estimates, for comfort and shaping:
        self.gain = 1.0  # delivered over commanded
        self.effort = 0.0  # asked of engine or brakes, once the dead time has passed
        self.acceleration = 0.0  # what that will give
        self.slope = 0.0  # what the command makes up for; negative on a climb
        self.falls_short = False  # of its aim, for want of power or of `max_disturbance`
        self.at_full_power = False  # and more throttle has not helped

        # For the guard, which takes no credit for a climb, a high gain or good grip:
        self.lagged_command = 0.0  # the same as `effort`, at a gain of one
        self.highest_command = 0.0  # the highest of it within the dead time
        self.least_gain = 1.0
        self.descent = 0.0  # positive
        self.grip = inf  # the most deceleration that tyres and brakes have been seen to give

        self.hidden_speed = 0.0  # m/s that it has gained, if its reading ignores the commands
        self.stalled = False  # it was told to reach its set speed, and still reads as at rest
        self.given_up = False  # that has happened again and again
        self.crept = 0.0  # m that it has moved while it counted as at rest
        self.rolled_back = 0.0  # m since it last stood or went forwards
