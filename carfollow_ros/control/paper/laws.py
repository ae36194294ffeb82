"""The laws as printed in W. B. Qin's paper: the nonlinear controller and its linear baseline."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.health.inputs import Clock
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.paper.shaping import shaping, wrapper
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.lookout import Lookout
from carfollow_ros.control.selection.selector import LIKELY, Lead

# The first six of `Terms`, as a plain tuple, which is several times cheaper to make.
PaperTerms = tuple[float, float, float, float, float, float]


def nonlinear_terms(p: Parameters, gap: float, rate: float, speed: float) -> PaperTerms:
    """Evaluate a_des = a_cf + a_fb. With no lead, S is the error from the set speed."""
    if gap == inf:
        desired_gap, underlying, feedforward = nan, 0.0, 0.0
        desired_speed = p.set_speed if p.when_no_lead == 'cruise' else 0.0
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
        desired_gap, desired_speed, _, _, underlying, _ = nonlinear_terms(p, gap, rate, speed)
    else:
        desired_gap = p.standstill_gap + p.time_headway * speed
        desired_speed, underlying = speed + rate + p.k2 * (gap - desired_gap), p.k2 * rate
    surface = desired_speed - speed
    return desired_gap, desired_speed, surface, underlying + p.k1 * surface, underlying, 0.0


class PrintedLaw:
    """Steps either printed law on the last good sample of each input, with u = a_des + ki·∫S."""

    def __init__(self, parameters: Parameters, lookout: Lookout) -> None:
        self.parameters, self._lookout, self._clock = parameters, lookout, Clock()
        self._gap = self._speed = self._time = nan
        self._rate = self._integral = self._surface = 0.0

    def pause(self) -> None:
        """Keep the time since the last step out of the integral."""
        self._surface = 0.0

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

    def take(self, time: float, samples: Samples) -> Command:
        """Step on the likely lead for which the law would command least; the terms name it."""
        p, lookout, speed = self.parameters, self._lookout, samples.speed
        dt = self._clock.elapsed(p, time, samples)
        lookout.receive(p, samples)
        speed = speed if speed is not None and isfinite(speed) else self._speed
        if isnan(speed) or not lookout.has_seen:
            return self.step(time, None, None, speed)
        evaluate = nonlinear_terms if p.law == 'paper' else linear_terms
        chosen: Lead | None = None
        gap, lead_speed, least = inf, speed, inf
        for lead in lookout.look(p, self._clock.now, speed, speed * dt, samples).leads:
            its_gap, its_speed = lookout.measured(lead, speed)
            _, _, _, feedback, _, feedforward = evaluate(p, its_gap, its_speed - speed, speed)
            if feedback + feedforward < least and lead.chance >= LIKELY:
                chosen, gap, lead_speed, least = lead, its_gap, its_speed, feedback + feedforward
        command = self.step(time, gap, lead_speed - speed, speed)
        return command if chosen is None else command._replace(terms=command.terms._replace(
            tracked_range=gap, tracked_speed=lead_speed, target=chosen.number))
