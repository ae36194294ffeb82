"""The sensors: a seeded radar with timed faults, and the speedometer."""

from __future__ import annotations

import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import floor, inf, nan
from typing import Generic, TypeVar

from carfollow_ros.errors import InputError
from carfollow_ros.piecewise import ZERO, Points, interpolator, nonzero_spans
from carfollow_ros.schema import AUTO, REQUIRED, flag, number, points, sections
from carfollow_ros.trace import Reading, State, Window

TOLERANCE = 1e-9  # s; times that are equal but for rounding
# The keys that hold faults, and what a plot calls each.
_WINDOWS = {'ghosts': 'ghost', 'dropouts': 'dropout', 'bad_readings': 'bad reading',
            'silences': 'silence', 'frozen': 'frozen radar', 'frozen_range': 'frozen range',
            'frozen_range_rate': 'frozen rate', 'frozen_speed': 'frozen speed',
            'zero_speed': 'zero speed'}
_ERRORS = {'range_error': 'range error', 'range_rate_error': 'rate error'}


@dataclass(frozen=True)
class Fault:
    """A stretch of time in which a sensor misbehaves."""

    start: float = number(REQUIRED, 's', 0, 1e6, 'Start time.')
    end: float = number(REQUIRED, 's', 0, 1e6, 'End time.')

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError(f'end ({self.end:g}) must be later than start ({self.start:g})')


@dataclass(frozen=True)
class Ghost(Fault):
    """A false positive: a target that is not there, reported in place of the real lead."""

    range: float = number(REQUIRED, 'm', 0, 1e4, 'Initial range.')
    speed: float = number(0.0, 'm/s', -100, 100, 'Ground speed.')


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


@dataclass(frozen=True)
class RadarModel:
    """The `radar` section of a scenario. The defaults are a perfect sensor."""

    rate: float | str = number(AUTO, 'Hz', 0.1, 1e4, 'Sample rate.', 'every step')
    latency: float = number(0.0, 's', 0, 5, 'Delay, rounded to whole steps.')
    reach: float = number(1e4, 'm', 0.01, 1e4, 'Maximum range.')
    range_noise: float = number(0.0, 'm', 0, 50, 'Range noise.')
    range_rate_noise: float = number(0.0, 'm/s', 0, 50, 'Range rate noise.')
    speed_noise: float = number(0.0, 'm/s', 0, 50, 'Ego speed noise, while moving.')
    speed_floor: float = number(0.0, 'm/s', 0, 5, 'Lower ego speeds read zero.')
    range_step: float = number(0.0, 'm', 0, 50, 'Range quantisation.')
    range_rate_step: float = number(0.0, 'm/s', 0, 50, 'Range rate quantisation.')
    has_range_rate: bool = flag(True, 'The range rate is measured.')
    ghosts: tuple[Ghost, ...] = sections(Ghost, 'False positives that replace the lead.')
    dropouts: tuple[Fault, ...] = sections(Fault, 'Reports no lead.')
    bad_readings: tuple[Fault, ...] = sections(Fault, 'Reports NaN.')
    silences: tuple[Fault, ...] = sections(Fault, 'Sends nothing.')
    frozen: tuple[Fault, ...] = sections(Fault, 'Range and range rate stick.')
    frozen_range: tuple[Fault, ...] = sections(Fault, 'The range sticks.')
    frozen_range_rate: tuple[Fault, ...] = sections(Fault, 'The range rate sticks.')
    frozen_speed: tuple[Fault, ...] = sections(Fault, 'The ego speed sticks.')
    zero_speed: tuple[Fault, ...] = sections(Fault, 'The ego speed reads 0.')
    range_error: Points = points(ZERO, 'm', -1e4, 1e4, 'time',
                                 'Added to the range.')
    range_rate_error: Points = points(ZERO, 'm/s', -200, 200, 'time',
                                      'Added to the range rate.')

    def faultless(self) -> RadarModel:
        """Return the same sensor without its timed faults."""
        return replace(self, **{key: getattr(RadarModel, key) for key in (*_WINDOWS, *_ERRORS)})

    def windows(self) -> list[Window]:
        """List the faults, for shading a plot. An error that stays ends at infinity."""
        return [*(Window(kind, fault.start, fault.end)
                  for key, kind in _WINDOWS.items() for fault in getattr(self, key)),
                *(Window(kind, *span)
                  for key, kind in _ERRORS.items() for span in nonzero_spans(getattr(self, key)))]


class SensorRandom(random.Random):
    """A sensor's seeded draws."""

    def noisy(self, value: float, noise: float, step: float = 0.0) -> float:
        """Add noise of a standard deviation, and round to a step."""
        if noise:
            value += self.gauss(0, noise)
        return round(value / step) * step if step > TOLERANCE else value


class Radar:
    """Turns the true state, given at every step, into readings.

    Noise is drawn for a frozen or zeroed signal too, so that the fault shifts no other reading.
    Overlapping faults apply in this order: dropout, ghost (the first listed), error, noise and
    quantisation, freeze, zero speed or bad reading, silence. Their times are those of arrival.
    """

    def __init__(self, model: RadarModel, step: float, seed: int, signed: bool = False) -> None:
        """With `signed`, the speed reads negative backwards."""
        self._least_speed = -inf if signed else 0.0
        self._model = model
        self._noisy = SensorRandom(seed).noisy
        self._rate = 1 / step if isinstance(model.rate, str) else model.rate
        self._history: deque[State] = deque(maxlen=round(model.latency / step) + 1)
        self._sweep = -1
        self._ghost_origins: dict[Ghost, float] = {}
        self._ghosts, self._dropouts = Schedule(model.ghosts), Schedule(model.dropouts)
        self._bad_readings, self._silences = Schedule(model.bad_readings), Schedule(model.silences)
        self._zero_speed = Schedule(model.zero_speed)
        self._frozen_speed = Freezer[float](model.frozen_speed)
        self._frozen_range = Freezer[float](model.frozen + model.frozen_range)
        self._frozen_rate = Freezer[float](model.frozen + model.frozen_range_rate)
        self._range_error = interpolator(model.range_error)
        self._rate_error = interpolator(model.range_rate_error)

    def read(self, time: float, state: State, slip: float = 0.0) -> Reading:
        """Return what arrives at this step. The wheels turn too slowly by the share `slip`."""
        self._history.append(state)
        speed = self._speed(time, state.speed * (1.0 - slip))
        sweep, last = floor((time + TOLERANCE) * self._rate), self._sweep
        self._sweep = sweep
        if sweep == last or self._silences.active(time):
            return Reading(None, None, speed)
        gap, rate = self._measure(time, *self._target(time, self._history[0]))
        gap, rate = self._frozen_range.apply(time, gap), self._frozen_rate.apply(time, rate)
        if self._bad_readings.active(time):
            gap = rate = nan
        return Reading(gap, rate if self._model.has_range_rate else None, speed)

    def _speed(self, time: float, wheels: float) -> float:
        # Wheel encoders read exactly zero at rest.
        moving = abs(wheels) > self._model.speed_floor
        speed = self._noisy(wheels, self._model.speed_noise) if moving else 0.0
        speed = self._frozen_speed.apply(time, max(speed, self._least_speed))
        return 0.0 if self._zero_speed.active(time) else speed

    def _target(self, time: float, state: State) -> tuple[float, float]:
        for ghost in self._ghosts.active(time):
            travelled = ghost.speed * time - state.position
            gap = ghost.range + travelled - self._ghost_origins.setdefault(ghost, travelled)
            if gap > 0:  # a ghost that the car has driven through is gone
                return gap, ghost.speed - state.speed
        if self._dropouts.active(time):
            return inf, 0.0
        return state.gap, state.lead_speed - state.speed

    def _measure(self, time: float, gap: float, rate: float) -> tuple[float, float]:
        model = self._model
        if gap > model.reach:
            return inf, 0.0
        gap, rate = gap + self._range_error(time), rate + self._rate_error(time)
        return (max(self._noisy(gap, model.range_noise, model.range_step), 0.0),
                self._noisy(rate, model.range_rate_noise, model.range_rate_step))
