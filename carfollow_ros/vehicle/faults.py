"""Timed faults of a sensor, and which of them are under way."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Generic, TypeVar

from carfollow_ros.errors import InputError
from carfollow_ros.schema import REQUIRED, number

TOLERANCE = 1e-9  # s; times that are equal but for rounding


@dataclass(frozen=True)
class Fault:
    """A stretch of time in which a sensor misbehaves."""

    start: float = number(REQUIRED, 's', 0, 1e6, 'When it begins.')
    end: float = number(REQUIRED, 's', 0, 1e6, 'When it is over.')

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError(f'end ({self.end:g}) must be later than start ({self.start:g})')


@dataclass(frozen=True)
class Ghost(Fault):
    """A target that is not there, reported in place of the real lead."""

    range: float = number(REQUIRED, 'm', 0, 1e4, 'Its range when it appears.')
    speed: float = number(0.0, 'm/s', -100, 100, 'Its speed over the ground.')


F = TypeVar('F', bound=Fault)
V = TypeVar('V')


class Schedule(Generic[F]):
    """Faults in any order, which may overlap. A run passes each start and end only once."""

    def __init__(self, faults: Sequence[F]) -> None:
        self._faults = faults
        edges = [(time, index) for index, f in enumerate(faults) for time in (f.start, f.end)]
        self._edges = [(inf, -1), *sorted(edges, reverse=True)]  # the next one is last
        self._indices: set[int] = set()
        self._active: list[F] = []

    def active(self, time: float) -> Sequence[F]:
        """Return the faults under way, in the order given. Time must not go back."""
        if self._edges[-1][0] <= time + TOLERANCE:
            while self._edges[-1][0] <= time + TOLERANCE:
                self._indices ^= {self._edges.pop()[1]}  # in at its start, out at its end
            self._active = [self._faults[index] for index in sorted(self._indices)]
        return self._active


class Freezer(Generic[V]):
    """Passes one signal on, but repeats its last value during a fault."""

    def __init__(self, faults: Sequence[Fault]) -> None:
        self._schedule = Schedule(faults)
        self._last: V | None = None

    def apply(self, time: float, value: V) -> V:
        """Take a new value, and return the one to send."""
        if self._last is None or not self._schedule.active(time):
            self._last = value
        return self._last
