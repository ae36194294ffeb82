"""Tracking: which target is each sample of, and which targets are believed?"""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead_filter import LeadFilter
from carfollow_ros.control.road.noise import Noise

_MOST_TARGETS: Final = 3
_LEAST_SAMPLES: Final = 4  # any two ranges fit a straight line
_ENOUGH_SAMPLES: Final = 30  # a very noisy sensor never gives a sure speed
_KNOWN_SPEED_VARIANCE: Final = 1.0  # (m/s)²; from range alone it takes a few samples to get here
_VAGUE_SPEED_VARIANCE: Final = 25.0  # (m/s)²; a target this vague would fit any range before long
_ROUNDING: Final = 1e-6  # s; an age is a sum of steps, and falling just short costs a whole sample
_MEMORY_PER_AGE: Final = 0.25  # s of memory for each second seen, so that ghosts fade quickly


class Tracker:
    """Follows the target that the radar reports, and remembers the few before it."""

    __slots__ = ('targets', 'current', '_range_noise', '_rate_noise', '_first', '_count')

    def __init__(self) -> None:
        self._range_noise, self._rate_noise, self._count = Noise(), Noise(), 0.0
        self.clear()

    def clear(self) -> None:
        """Start again: whatever is seen next has been there all along."""
        self.targets: list[LeadFilter] = []
        self.current: LeadFilter | None = None  # the one that the last range was of
        self._first = True

    def step(self, p: Parameters, dt: float, ego_travel: float, ego_speed: float,
             gap: float | None, rate: float | None) -> None:
        """Move on by dt and take this step's good samples. A gap of +inf is no lead."""
        targets, current = self.targets, self.current
        for target in targets:
            target.predict(dt, ego_travel, p.lead_jerk)
        # Nearly always there is one target, and the range is of it.
        alone = current is not None and len(targets) == 1
        if gap is not None and not (alone and current and gap < inf
                                    and current.take_range(p, gap, self._range_noise)):
            self.current = current = self._assign(p, gap, ego_speed)
            alone = False
        if current:
            # A range rate may come apart from its range; it is of whichever target was seen last.
            if rate is not None:
                current.take_speed(p, ego_speed + rate, self._rate_noise)
            if not current.confirmed:
                known = (current.speed_variance < _KNOWN_SPEED_VARIANCE
                         or current.samples >= _ENOUGH_SAMPLES)
                current.confirmed = (current.age >= p.confirm_time - _ROUNDING and known
                                     and (current.samples >= _LEAST_SAMPLES or current.age == inf))
            limit = p.dropout_time + p.input_timeout
            if current.unseen > limit and current.since_rate > limit:
                self.current, alone = None, False
        if targets and not alone:
            self.targets = [t for t in targets
                            if t is self.current or t.unseen <= self._memory(p, t)]

    def _assign(self, p: Parameters, gap: float, ego_speed: float) -> LeadFilter | None:
        """Give a range to the target that it fits best, or start a new one."""
        targets, noise, first, self._first = self.targets, self._range_noise, self._first, False
        if not self._count:
            noise.expect(2 * p.range_noise)
        found = None
        for target in sorted(targets, key=lambda t: abs(gap - t.gap)):
            if found is None and gap < inf and target.take_range(p, gap, noise):
                found = target
            else:
                target.missed = True
                if target.unseen > p.confirm_time:  # never count on an unseen lead to speed up
                    target.acceleration = min(target.acceleration, 0.0)
        if found is None and gap < inf:
            if len(targets) == _MOST_TARGETS:
                targets.remove(max(targets, key=lambda t: (not t.confirmed, t.gap)))
            self._count += 1
            found = LeadFilter(self._count, gap, ego_speed, p.range_noise ** 2)
            found.gap_variance = max(found.gap_variance, noise.variance)
            found.age = inf if first else 0.0
            targets.append(found)
        return found

    def _memory(self, p: Parameters, target: LeadFilter) -> float:
        """Return how long a target is kept while it is not the one reported."""
        current = self.current
        if not target.confirmed:  # long enough for a flickering one to prove itself
            vague = target.speed_variance > _VAGUE_SPEED_VARIANCE
            return -1.0 if current and vague else p.input_timeout
        if target.returned:
            return p.dropout_time
        if current and current.identity < target.identity:  # it only hid an earlier one
            return min(p.confirm_time, p.dropout_time)
        if current or target.age >= p.trust_time:
            return p.dropout_time
        return min(p.dropout_time, p.confirm_time + _MEMORY_PER_AGE * target.age)
