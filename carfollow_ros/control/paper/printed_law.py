"""Step either printed law on the last good sample of each input, with u = a_des + ki·∫S."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan

from carfollow_ros.control.command import Command, Terms
from carfollow_ros.control.faults import EGO_SPEED, LEAD_RANGE, Channel
from carfollow_ros.control.health.clock import Clock
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.paper.formulas import PaperTerms, linear_terms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.reasons import waiting_for
from carfollow_ros.control.selection.finder import TargetFinder
from carfollow_ros.control.selection.target import LIKELY, Target


class PrintedLaw:
    """`paper` or `linear`, unclipped."""

    def __init__(self, parameters: Parameters, finder: TargetFinder) -> None:
        self.parameters = parameters
        self._finder = finder
        self._clock = Clock()
        self._time = nan
        self._gap = nan
        self._rate = 0.0
        self._speed = nan
        self._surface = 0.0
        self._integral = 0.0

    def retune(self, parameters: Parameters) -> None:
        """Take new parameters."""
        self.parameters = parameters

    def pause(self) -> None:
        """Keep the time since the last step out of the integral."""
        self._surface = 0.0

    def step(self, time: float, lead_range: float | None, lead_range_rate: float | None,
             ego_speed: float | None, source: Channel = LEAD_RANGE) -> Command:
        """Return the command; zero until a range and a speed have arrived."""
        if lead_range is not None and not isnan(lead_range):
            self._gap = 0.0 if lead_range == -inf else lead_range
        if lead_range_rate is not None and isfinite(lead_range_rate):
            self._rate = lead_range_rate
        if ego_speed is not None and isfinite(ego_speed):
            self._speed = ego_speed
        if isnan(self._gap) or isnan(self._speed):
            missing = EGO_SPEED if isnan(self._speed) else source
            return Command(0.0, 'fault', True).explained(waiting_for(missing.signal))

        if 0 < time - self._time < inf:
            self._integral += self._surface * (time - self._time)
        printed = self._evaluate(self._gap, self._rate, self._speed)
        self._time = time
        self._surface = printed.surface
        terms = Terms(printed.desired_gap, printed.desired_speed, printed.surface, printed.feedback,
                      printed.underlying, printed.feedforward, self.parameters.ki * self._integral)
        mode = 'cruise' if self._gap == inf else 'follow'
        return Command(printed.acceleration + terms.integral, mode, False, terms)

    def take(self, time: float, samples: Samples) -> Command:
        """Step on the likely target for which the law would command least; the terms name it."""
        p = self.parameters
        finder = self._finder
        dt = self._clock.elapsed(p, time, samples)
        finder.receive(p, samples)
        speed = self._speed
        if samples.speed is not None and isfinite(samples.speed):
            speed = samples.speed
        if isnan(speed) or not finder.has_seen:
            return self.step(time, None, None, speed, samples.source)

        finder.track(p, self._clock.now, speed, speed * dt, samples)
        lead = self._choose(finder.select(p, speed).targets, speed)
        if lead is None:
            return self.step(time, inf, 0.0, speed)
        gap, lead_speed = finder.measured(lead, speed)
        command = self.step(time, gap, lead_speed - speed, speed)
        return command._replace(terms=command.terms._replace(
            tracked_range=gap, tracked_speed=lead_speed, target=lead.number))

    def _choose(self, targets: list[Target], speed: float) -> Target | None:
        chosen = None
        least = inf
        for target in targets:
            if target.probability >= LIKELY:
                gap, lead_speed = self._finder.measured(target, speed)
                acceleration = self._evaluate(gap, lead_speed - speed, speed).acceleration
                if acceleration < least:
                    chosen = target
                    least = acceleration
        return chosen

    def _evaluate(self, gap: float, rate: float, speed: float) -> PaperTerms:
        if self.parameters.law == 'paper':
            return nonlinear_terms(self.parameters, gap, rate, speed)
        return linear_terms(self.parameters, gap, rate, speed)
