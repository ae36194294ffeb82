"""The laws as printed in W. B. Qin's paper: the nonlinear controller and its linear baseline."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.paper.shaping import shaping, wrapper
from carfollow_ros.control.parameters import Parameters

# The first six of `Terms`, as a plain tuple, which is several times cheaper to make.
PaperTerms = tuple[float, float, float, float, float, float]


def free_speed(p: Parameters) -> float:
    """Return the desired speed with no lead."""
    return p.set_speed if p.when_no_lead == 'cruise' else 0.0


def nonlinear_terms(p: Parameters, gap: float, rate: float, speed: float) -> PaperTerms:
    """Evaluate a_des = a_cf + a_fb. With no lead, S is the error from the set speed."""
    if gap == inf:
        desired_gap, desired_speed, underlying, feedforward = nan, free_speed(p), 0.0, 0.0
    else:
        lead_speed = speed + rate
        policy_speed = lead_speed if p.range_policy == 'lead' else speed
        desired_gap = p.standstill_gap + p.time_headway * policy_speed
        q, slope = shaping(p.k2 * (gap - desired_gap), p.comfort_acceleration / p.k2, p.slackness)
        desired_speed = lead_speed + q
        if not 0.0 < desired_speed < p.set_speed:
            desired_speed = p.set_speed if desired_speed > 0.0 else 0.0
        underlying, feedforward = slope * p.k2 * rate, 0.0
        if rate < 0.0:
            room = gap - p.minimum_gap
            feedforward = -0.5 * rate * rate / (room if room > p.gap_epsilon else p.gap_epsilon)
            if feedforward < p.min_acceleration:
                feedforward = p.min_acceleration
    surface = desired_speed - speed
    feedback = underlying + p.max_acceleration * wrapper(p.k1 * surface / p.max_acceleration)
    return desired_gap, desired_speed, surface, feedback, underlying, feedforward


def linear_terms(p: Parameters, gap: float, rate: float, speed: float) -> PaperTerms:
    """Evaluate a_des = k2·v̂ + k1·(v̂ + k2·ĥ), with the follower-speed range policy."""
    if gap == inf:
        desired_gap, desired_speed, underlying = nan, free_speed(p), 0.0
    else:
        desired_gap = p.standstill_gap + p.time_headway * speed
        desired_speed, underlying = speed + rate + p.k2 * (gap - desired_gap), p.k2 * rate
    surface = desired_speed - speed
    return desired_gap, desired_speed, surface, underlying + p.k1 * surface, underlying, 0.0


class PrintedLaw:
    """Steps either printed law on the last good sample of each input, with u = a_des + ki·∫S."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self._gap = self._speed = self._time = nan
        self._rate = self._integral = self._surface = 0.0

    def pause(self) -> None:
        """Keep the time since the last step out of the integral."""
        self._surface = 0.0

    def wish(self, gap: float, rate: float, speed: float) -> float:
        """Return a_des for one lead."""
        evaluate = nonlinear_terms if self.parameters.law == 'paper' else linear_terms
        _, _, _, feedback, _, feedforward = evaluate(self.parameters, gap, rate, speed)
        return feedback + feedforward

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None) -> Command:
        """Return the unclipped command; zero until a range and a speed have arrived."""
        if lead_range is not None and not isnan(lead_range):
            self._gap = 0.0 if lead_range == -inf else lead_range
        if lead_range_rate is not None and isfinite(lead_range_rate):
            self._rate = lead_range_rate
        if ego_speed is not None and isfinite(ego_speed):
            self._speed = ego_speed
        if isnan(self._gap) or isnan(self._speed):
            return Command(0.0, 'fault', True)

        if 0 < time - self._time < inf:
            self._integral += self._surface * (time - self._time)
        p = self.parameters
        evaluate = nonlinear_terms if p.law == 'paper' else linear_terms
        terms = Terms(*evaluate(p, self._gap, self._rate, self._speed), p.ki * self._integral)
        self._time, self._surface = time, terms.surface
        return Command(terms.feedforward + terms.feedback + terms.integral,
                       'cruise' if self._gap == inf else 'follow', False, terms)
