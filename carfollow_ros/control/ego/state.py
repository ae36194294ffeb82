"""What the later stages know of the ego vehicle in one step."""

from __future__ import annotations

from carfollow_ros.control.kinematics import AT_REST, clamp
from carfollow_ros.control.parameters import Parameters


class Ego:
    """Accelerations are in m/s². The estimator fills in what is learnt."""

    def __init__(self, p: Parameters, speed: float) -> None:
        self.speed = speed  # m/s, negative backwards
        self.sensed_speed = speed  # m/s, as it was `sensor_latency` ago
        self.at_rest = speed < AT_REST * p.stop_speed  # or rolling back
        # The most braking, and braking jerk, outside an emergency at this speed:
        slow = clamp((p.high_speed - speed) / (p.high_speed - p.low_speed), 0.0, 1.0)
        self.braking = p.ordinary_braking + slow * (p.ordinary_braking_slow - p.ordinary_braking)
        self.jerk = p.ordinary_jerk + slow * (p.ordinary_jerk_slow - p.ordinary_jerk)
        self.gain = 1.0  # delivered over commanded
        self.effort = 0.0  # of engine or brakes, once the dead time has passed
        self.pending = 0.0  # the highest effort until then
        self.disturbance = 0.0  # negative on a climb
        self.hidden_gain = 0.0  # m/s that it has gained, if its reading ignores the commands
        self.stalled = False  # it was told to reach its set speed, and still reads as at rest
        self.crept = 0.0  # m that it has moved while it counted as at rest
        self.rolled_back = 0.0  # m since it last stood or went forwards
