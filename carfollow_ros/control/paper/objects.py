"""Give a printed law, which knows one lead, the most pressing of many objects."""

from __future__ import annotations

from math import inf, isfinite, isnan, nan

from carfollow_ros.control.command import Command
from carfollow_ros.control.health.inputs import Clock
from carfollow_ros.control.health.samples import Samples
from carfollow_ros.control.paper.laws import PrintedLaw
from carfollow_ros.control.selection.lookout import Lookout
from carfollow_ros.control.selection.selector import LIKELY, Lead


class PrintedSelection:
    """Steps a printed law on the likely lead for which it would command least."""

    def __init__(self, lookout: Lookout) -> None:
        self._lookout, self._clock, self._speed, self._seen = lookout, Clock(), nan, False

    def step(self, law: PrintedLaw, time: float, samples: Samples) -> Command:
        """Return the law's command, with the chosen lead in its terms."""
        p, lookout = law.parameters, self._lookout
        dt = self._clock.elapsed(p, time, samples)
        lookout.receive(p, samples)
        if samples.speed is not None and isfinite(samples.speed):
            self._speed = samples.speed
        self._seen, speed = self._seen or samples.sightings is not None, self._speed
        if isnan(speed) or not self._seen:
            return law.step(time, None, None, samples.speed)
        chosen: Lead | None = None
        gap, lead_speed, least = inf, speed, inf
        for lead in lookout.look(p, self._clock.now, speed, speed * dt, samples).leads:
            its_gap, its_speed = lookout.measured(lead, speed)
            wish = law.wish(its_gap, its_speed - speed, speed)
            if wish < least and lead.chance >= LIKELY:
                chosen, gap, lead_speed, least = lead, its_gap, its_speed, wish
        command = law.step(time, gap, lead_speed - speed, samples.speed)
        if chosen is None:
            return command
        return command._replace(terms=command.terms._replace(
            tracked_range=gap, tracked_speed=lead_speed, target=chosen.number))
