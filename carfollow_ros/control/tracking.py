"""Decide which target each sample belongs to, and which targets to believe."""

from __future__ import annotations

from math import inf

from carfollow_ros.control.lead_filter import LeadFilter
from carfollow_ros.control.noise import Noise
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
        lead, newcomer = self.lead, self.newcomer
        if lead:
            lead.predict(dt, ego_travel, p.lead_jerk)
        if newcomer:
            newcomer.predict(dt, ego_travel, p.lead_jerk)
        # Nearly always there is one target, and the range is of it.
        if gap is not None and not (lead and not newcomer and gap < inf
                                    and lead.take_range(p, gap, self._range_noise)):
            self._assign(p, gap, ego_speed)
            lead, newcomer = self.lead, self.newcomer
        # A range rate may come apart from its range; it is of whichever target was seen last.
        target = newcomer or lead
        if target and not target.missed:
            if rate is not None:
                target.take_speed(p, ego_speed + rate, self._rate_noise)
            if not target.confirmed:
                target.confirmed = (target.age >= p.confirm_time
                                    and target.p_vv < _KNOWN_SPEED_VARIANCE)
        if newcomer and _forgotten(p, newcomer):
            self.newcomer = None
        if not lead or (lead.unseen > p.confirm_time and _forgotten(p, lead)):
            self.lead, self.newcomer = self.newcomer, None

    def _assign(self, p: Parameters, gap: float, ego_speed: float) -> None:
        """Give a range to the target that it fits, or start a new one."""
        lead, newcomer, noise, first = self.lead, self.newcomer, self._range_noise, self._first
        self._first = False
        if lead:
            lead.missed = True
        if newcomer:
            newcomer.missed = True
        if gap == inf:
            return
        # An unseen lead's gate widens, and must not swallow a newcomer that fits better.
        if newcomer and not (
                lead and abs(gap - lead.gap) < max(abs(gap - newcomer.gap), p.target_jump)
        ) and newcomer.take_range(p, gap, noise):
            return
        if lead and lead.take_range(p, gap, noise):
            self.newcomer = None
            return
        if not (lead and lead.confirmed):
            self.lead = None
        self._count += 1
        self.newcomer = LeadFilter(gap, ego_speed, max(p.range_noise ** 2, noise.variance),
                                   self._count)
        if first:
            self.newcomer.age = inf


def _forgotten(p: Parameters, target: LeadFilter) -> bool:
    if not target.missed:
        return target.unseen > p.dropout_time + p.input_timeout
    return target.unseen > min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * target.age)
