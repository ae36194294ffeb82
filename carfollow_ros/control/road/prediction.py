"""Predict the gap and both speeds for the time when a command takes effect."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import clamp, travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.target import Target
from carfollow_ros.control.tracking.kalman import Kalman

FAINT: Final = 0.6  # of a change in the lead's acceleration counts even where it may be noise
_NOISE_SHARE: Final = 0.5  # of that acceleration's variance is noise, and the rest manoeuvres
_TAP_SHARE: Final = 0.6  # of a lead's braking is discounted when it begins, fading within a second
_HARDEST_TAP: Final = 0.5  # of `ordinary_braking`; no more than this is discounted
_TAP: Final = 0.45  # of `gentle_braking`: the lasting braking that a tap may leave ...
_NO_TAP: Final = 1.2  # ... and that it does not


class Prediction:
    """Both are moved on at their present accelerations, from the time of the reading."""

    def __init__(self, p: Parameters, ego: Ego, target: Target) -> None:
        horizon = p.actuator_delay + min(p.response_time, p.actuator_lag) + p.smoothing_time
        speed = max(ego.speed, 0.0)
        acceleration = _denoised_acceleration(target.motion)
        distance, later_speed = travel(speed, ego.acceleration, horizon)
        lead_distance, lead_speed = travel(target.speed, acceleration, horizon + p.sensor_latency)
        self.gap = target.gap + lead_distance - distance - speed * p.sensor_latency  # m
        self.speed = later_speed  # m/s, ours
        self.lead_speed = max(lead_speed, -later_speed)  # brakes take away only our own closing
        self.closing_now = ego.sensed_speed - target.speed  # m/s, as last measured
        self.lead_braking = 0.0  # m/s² from then on, positive
        if acceleration < 0.0:
            self.lead_braking = -acceleration - self._discount(p, target.motion, -acceleration)

    def _discount(self, p: Parameters, motion: Kalman, braking: float) -> float:
        """Return how much of a lead's braking may be only a brake tap (m/s²).

        A stop planned for a tap starts a wave. Beyond the desired gap there is more time to see.
        A lead that has been braking for a while, and now brakes harder, counts at once.
        """
        fresh = clamp(motion.sustained + braking, 0.0, braking)
        established = (-motion.lasting / p.gentle_braking - _TAP) / (_NO_TAP - _TAP)
        fresh *= 1.0 - clamp(established, 0.0, 1.0)
        slack = max(self.gap / (p.standstill_gap + p.time_headway * self.speed), 1.0)
        return min(fresh, _TAP_SHARE * slack * fresh,
                   _HARDEST_TAP * p.ordinary_braking * slack * slack)


def _denoised_acceleration(motion: Kalman) -> float:
    """Shrink what departs from the sustained acceleration, where it is no larger than its noise.

    A passenger would feel that noise. The sustained part stays whole, for string stability.
    """
    fresh = motion.acceleration - motion.sustained
    squared = fresh * fresh
    noise = _NOISE_SHARE * motion.acceleration_variance
    return motion.sustained + fresh * (squared + FAINT * noise) / (squared + noise)
