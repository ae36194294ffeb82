"""Decide which target each sample belongs to, and which targets to believe."""

from __future__ import annotations

from math import inf

from carfollow_ros.control.lead_filter import LeadFilter, Noise
from carfollow_ros.control.parameters import Parameters

_KNOWN_SPEED_VARIANCE = 1.0  # (m/s)²; from range alone it takes a few samples to get here
_MEMORY_PER_AGE = 0.25  # a target seen for 2 s is remembered for 0.5 s: ghosts fade quickly


class Tracker:
    """Follows the lead and, while another target is reported in its place, that newcomer too."""

    __slots__ = ('lead', 'newcomer', '_range_noise', '_rate_noise', '_first', '_count')

    def __init__(self) -> None:
        self.lead: LeadFilter | None = None
        self.newcomer: LeadFilter | None = None
        self._range_noise, self._rate_noise = Noise(), Noise()
        self._first, self._count = True, 0.0

    def clear(self) -> None:
        """Start again: whatever is seen next has been there all along."""
        self.lead = self.newcomer = None
        self._first = True

    def step(self, p: Parameters, dt: float, ego_travel: float, ego_speed: float,
             gap: float | None, rate: float | None) -> None:
        """Move on by dt and take this step's good samples. A gap of +inf is no lead."""
        if self.lead:
            self.lead.predict(dt, ego_travel, p.lead_jerk)
        if self.newcomer:
            self.newcomer.predict(dt, ego_travel, p.lead_jerk)
        if gap is not None:
            self._take_range(p, gap, ego_speed)
        # A range rate may come apart from its range; it is of whichever target was seen last.
        target = self.newcomer or self.lead
        if target and not target.missed:
            if rate is not None:
                target.take_speed(ego_speed + rate, self._rate_noise.at_least(p.range_rate_noise),
                                  self._rate_noise)
            if not target.confirmed:
                target.confirmed = (target.age >= p.confirm_time
                                    and target.p_vv < _KNOWN_SPEED_VARIANCE)
        if self.newcomer and _forgotten(p, self.newcomer):
            self.newcomer = None
        if not self.lead or _forgotten(p, self.lead):
            self.lead, self.newcomer = self.newcomer, None

    def _take_range(self, p: Parameters, gap: float, ego_speed: float) -> None:
        lead, newcomer, first = self.lead, self.newcomer, self._first
        variance, self._first = self._range_noise.at_least(p.range_noise), False
        if lead:
            lead.missed = True
        if newcomer:
            newcomer.missed = True
        if gap == inf:
            return
        # An unseen lead's gate widens, and must not swallow a newcomer that fits better.
        if newcomer and newcomer.explains(gap, variance, p) and not (
                lead and abs(gap - lead.gap) < max(abs(gap - newcomer.gap), p.target_jump)):
            newcomer.take_range(gap, variance, self._range_noise)
        elif lead and lead.explains(gap, variance, p):
            lead.take_range(gap, variance, self._range_noise)
            self.newcomer = None
        else:
            if not (lead and lead.confirmed):
                self.lead = None
            self._count += 1
            self.newcomer = LeadFilter(gap, ego_speed, variance, self._count)
            if first:
                self.newcomer.age = inf


def _forgotten(p: Parameters, target: LeadFilter) -> bool:
    if not target.missed:
        return target.unseen > p.dropout_time + p.input_timeout
    return target.unseen > min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * target.age)
