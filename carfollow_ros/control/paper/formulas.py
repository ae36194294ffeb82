"""The formulas as printed in W. B. Qin's paper: the nonlinear law and its linear baseline."""

from __future__ import annotations

from math import inf, nan

from carfollow_ros.control.paper.shaping import shaping, wrapper
from carfollow_ros.control.parameters import Parameters


class PaperTerms:
    """The first six of `Terms`, and their sum."""

    def __init__(self, desired_gap: float, desired_speed: float, surface: float, feedback: float,
                 underlying: float, feedforward: float) -> None:
        self.desired_gap = desired_gap
        self.desired_speed = desired_speed
        self.surface = surface
        self.feedback = feedback
        self.underlying = underlying
        self.feedforward = feedforward
        self.acceleration = feedforward + feedback  # m/s², a_des


def nonlinear_terms(p: Parameters, gap: float, rate: float, speed: float) -> PaperTerms:
    """Evaluate a_des = a_cf + a_fb. With no lead, S is the error from the set speed."""
    underlying = 0.0
    feedforward = 0.0
    if gap == inf:
        desired_gap = nan
        desired_speed = _speed_without_lead(p)
    else:
        lead_speed = speed + rate
        policy_speed = lead_speed if p.range_policy == 'lead' else speed
        desired_gap = p.standstill_gap + p.time_headway * policy_speed
        q, slope = shaping(p.k2 * (gap - desired_gap), p.comfort_acceleration / p.k2, p.slackness)
        desired_speed = lead_speed + q
        if not 0.0 < desired_speed < p.set_speed:  # so that NaN gives zero
            desired_speed = p.set_speed if desired_speed > 0.0 else 0.0
        underlying = slope * p.k2 * rate
        if rate < 0.0:
            room = max(p.gap_epsilon, gap - p.minimum_gap)
            feedforward = max(-0.5 * rate * rate / room, p.min_acceleration)
    surface = desired_speed - speed
    feedback = underlying + p.max_acceleration * wrapper(p.k1 * surface / p.max_acceleration)
    return PaperTerms(desired_gap, desired_speed, surface, feedback, underlying, feedforward)


def linear_terms(p: Parameters, gap: float, rate: float, speed: float) -> PaperTerms:
    """Evaluate a_des = k2·v̂ + k1·(v̂ + k2·ĥ), with the follower-speed range policy."""
    if gap == inf:
        desired_gap = nan
        desired_speed = _speed_without_lead(p)
        underlying = 0.0
    else:
        desired_gap = p.standstill_gap + p.time_headway * speed
        desired_speed = speed + rate + p.k2 * (gap - desired_gap)
        underlying = p.k2 * rate
    surface = desired_speed - speed
    feedback = underlying + p.k1 * surface
    return PaperTerms(desired_gap, desired_speed, surface, feedback, underlying, 0.0)


def _speed_without_lead(p: Parameters) -> float:
    return p.set_speed if p.when_no_lead == 'cruise' else 0.0
