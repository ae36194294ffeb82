"""Give a printed law, which knows one lead, the most pressing of many objects."""

from __future__ import annotations

from collections.abc import Iterable
from math import inf, isfinite, isnan, nan
from typing import Any

from carfollow_ros.control.command import Command
from carfollow_ros.control.paper.laws import PrintedLaw
from carfollow_ros.control.road.health import Clock
from carfollow_ros.control.road.lead import Lead
from carfollow_ros.control.selection.selector import Selector


class PrintedSelection:
    """Steps a printed law on the lead for which it would command least."""

    def __init__(self) -> None:
        self._clock, self._speed, self._seen = Clock(), nan, False

    def step(self, law: PrintedLaw, selector: Selector, time: float,
             detections: Iterable[Any] | None, ego_speed: float | None, yaw_rate: float | None,
             path: Iterable[Any] | None) -> Command:
        """Return the law's command, with the chosen lead in its terms."""
        dt, usable = self._clock.elapsed(time), selector.receive(detections, path) == inf
        if ego_speed is not None and isfinite(ego_speed):
            self._speed = ego_speed
        self._seen, speed = self._seen or usable, self._speed
        if isnan(speed) or not self._seen:
            return law.step(time, None, None, ego_speed)
        selector.step(law.parameters, dt, speed * dt, speed, yaw_rate)
        chosen: Lead | None = None
        gap, lead_speed, least = inf, speed, inf
        for lead in selector.leads:
            its_gap, its_speed = selector.sighting(lead)
            wish = law.wish(its_gap, its_speed - speed, speed)
            if wish < least:
                chosen, gap, lead_speed, least = lead, its_gap, its_speed, wish
        command = law.step(time, gap, lead_speed - speed, ego_speed)
        if chosen is None:
            return command
        return command._replace(terms=command.terms._replace(
            tracked_range=gap, tracked_speed=lead_speed, target=chosen.identity))
