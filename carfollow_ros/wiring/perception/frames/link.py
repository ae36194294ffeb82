"""One frame's recent poses in its parent, kept in the order of their stamps."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Sequence
from math import dist
from statistics import median_low
from typing import NamedTuple

from carfollow_ros.wiring.perception.frames.poses import Matrix, rigid
from carfollow_ros.wiring.perception.frames.time_limits import EXTRAPOLATED, KEPT

_MOST_POSES = 2000  # those that are kept of a link at 1 kHz
_STEPS = 3  # that tell its period and velocity; the fewest whose median ignores a jump or an outage
_FIRST_PERIOD = 1.0  # s, taken until a second pose has come; that of a slow localiser
_HELD_PERIODS = 2.0  # for which a link outlives its last pose, as one may be lost
_LONGEST_LIFE = 10.0  # s, however slow it is; the length of tf2's cache
_LEVER = 20.0  # m for a change of 1 in a quaternion: the way that a turn moves a point 10 m off
_DETOUR = 0.1  # m that a late pose may add to the way between its neighbours


class Sample(NamedTuple):
    """A frame's pose in its parent at a time."""

    stamp: float  # s
    shift: Sequence[float]  # x, y and z
    quaternion: Sequence[float]  # x, y, z and w

    @property
    def matrix(self) -> Matrix:
        """The pose as a matrix."""
        return rigid(self.shift, self.quaternion)


class Step(NamedTuple):
    """The motion from one pose to the next."""

    before: Sample
    after: Sample

    @property
    def duration(self) -> float:
        """In seconds."""
        return self.after.stamp - self.before.stamp

    @property
    def length(self) -> float:
        """In metres, with the turn counted in."""
        turn = dist(self.before.quaternion, _aligned(self.after, self.before))
        return dist(self.before.shift, self.after.shift) + _LEVER * turn

    @property
    def speed(self) -> float:
        """In metres a second, with the turn counted in."""
        return self.length / self.duration

    def continued(self, start: Sample, duration: float) -> Sample:
        """Return where a pose gets to in some seconds, at this step's velocity."""
        share = duration / self.duration

        def moved(value: Sequence[float], old: Sequence[float],
                  new: Sequence[float]) -> list[float]:
            return [v + share * (b - a) for v, a, b in zip(value, old, new)]

        shift = moved(start.shift, self.before.shift, self.after.shift)
        quaternion = moved(_aligned(start, self.before), self.before.quaternion,
                           _aligned(self.after, self.before))
        return Sample(start.stamp + duration, shift, quaternion)


def _aligned(sample: Sample, other: Sample) -> Sequence[float]:
    """Return a pose's quaternion with the sign that is nearer another's. Both are one turn."""
    if sum(a * b for a, b in zip(sample.quaternion, other.quaternion)) < 0.0:
        return [-part for part in sample.quaternion]
    return sample.quaternion


class Link:
    """Takes a late pose in order, as tf2 does. One that fits nowhere is an outlier.

    An outlier is a bad stamp, or the first pose after an outage or a step of the clock. The next
    pose tells which: it continues either the history, or the outlier, which then begins a new one.
    """

    def __init__(self, parent: str, first: Sample) -> None:
        self.parent = parent
        self._samples = [first]
        self._outlier: Sample | None = None
        self._steps: deque[Step] = deque(maxlen=_STEPS)

    @property
    def lifetime(self) -> float:
        """The seconds after its last pose, from which the link counts as no longer published."""
        period = median_low([step.duration for step in self._steps] or [_FIRST_PERIOD])
        return min(_HELD_PERIODS * period + EXTRAPOLATED, _LONGEST_LIFE)

    def usual_step(self) -> Step | None:
        """Return the recent step of median speed, once there are enough to rule out a jump."""
        if len(self._steps) < 2:
            return None
        by_speed = sorted(self._steps, key=lambda step: step.speed)
        return by_speed[(len(by_speed) - 1) // 2]

    def add(self, sample: Sample) -> None:
        """Take a pose of any stamp."""
        outlier = self._outlier
        self._outlier = None
        advance = sample.stamp - self._samples[-1].stamp
        if advance == 0.0:
            self._samples[-1] = sample
        elif 0.0 < advance <= self.lifetime:
            self._append(sample)
        elif self._fits_in(sample):
            self._insert(sample)
        elif outlier and sample.stamp > outlier.stamp:
            self._samples = [outlier]
            self._append(sample)
        else:
            self._outlier = sample

    def nearest(self, stamp: float) -> Sample:
        """Interpolate, or else return the end that is nearer. A stamp of zero is the newest."""
        samples = self._samples
        newest = samples[-1]
        if not stamp:
            return newest
        if self._outlier and abs(stamp - self._outlier.stamp) < abs(stamp - newest.stamp):
            return self._outlier
        if stamp >= newest.stamp:
            return newest
        later = self._index(stamp)
        if later == 0:
            return samples[0]
        before = samples[later - 1]
        between = Step(before, samples[later]).continued(before, stamp - before.stamp)
        return between._replace(stamp=stamp)  # free of rounding

    def _index(self, stamp: float) -> int:
        """Return the place of the first pose that is not older than a stamp."""
        return bisect_left(self._samples, stamp, key=lambda sample: sample.stamp)

    def _fits_in(self, sample: Sample) -> bool:
        """Tell whether a pose lies between two others, in time and on the way."""
        later = self._index(sample.stamp)
        if later in (0, len(self._samples)):
            return False
        before = self._samples[later - 1]
        after = self._samples[later]
        by_sample = Step(before, sample).length + Step(sample, after).length
        return by_sample <= Step(before, after).length + _DETOUR

    def _insert(self, sample: Sample) -> None:
        later = self._index(sample.stamp)
        if self._samples[later].stamp > sample.stamp:  # else it was sent twice
            self._samples.insert(later, sample)
            del self._samples[:-_MOST_POSES]

    def _append(self, sample: Sample) -> None:
        samples = self._samples
        self._steps.append(Step(samples[-1], sample))
        samples.append(sample)
        while sample.stamp - samples[1].stamp > KEPT or len(samples) > _MOST_POSES:
            del samples[0]
