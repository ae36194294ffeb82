"""The sensors: a seeded radar with timed faults, and the speedometer."""

from __future__ import annotations

import random
from collections import deque
from dataclasses import dataclass, replace
from math import floor, inf, nan

from carfollow_ros.errors import InputError
from carfollow_ros.schema import AUTO, REQUIRED, flag, number, sections
from carfollow_ros.trace import Reading, State, Window

_TOLERANCE = 1e-9  # s; times that are equal but for rounding


@dataclass(frozen=True)
class Fault:
    """A stretch of time in which the radar misbehaves."""

    start: float = number(REQUIRED, 's', 0, 1e6, 'When it begins.')
    end: float = number(REQUIRED, 's', 0, 1e6, 'When it is over.')

    def __post_init__(self) -> None:
        if not self.start < self.end:
            raise InputError(f'end ({self.end:g}) must be later than start ({self.start:g})')

    def covers(self, time: float) -> bool:
        """Tell whether the fault is active."""
        return self.start <= time + _TOLERANCE < self.end


@dataclass(frozen=True)
class Ghost(Fault):
    """A target that is not there, reported in place of the real lead."""

    range: float = number(REQUIRED, 'm', 0, 1e4, 'Its range when it appears.')
    speed: float = number(0.0, 'm/s', -100, 100, 'Its speed over the ground.')


@dataclass(frozen=True)
class RadarModel:
    """The `radar` section of a scenario. The defaults are a perfect sensor."""

    rate: float | str = number(AUTO, 'Hz', 0.1, 1e4, 'Readings a second.', 'one every step')
    latency: float = number(0.0, 's', 0, 5, 'Age of a reading on arrival, to the nearest step.')
    reach: float = number(1e4, 'm', 0.01, 1e4, 'Beyond this the radar sees no lead.')
    range_noise: float = number(0.0, 'm', 0, 50, 'Standard deviation of the range.')
    range_rate_noise: float = number(0.0, 'm/s', 0, 50, 'Standard deviation of the range rate.')
    speed_noise: float = number(0.0, 'm/s', 0, 50, 'Standard deviation of the moving ego speed.')
    range_step: float = number(0.0, 'm', 0, 50, 'Quantisation of the range; 0 for none.')
    range_rate_step: float = number(0.0, 'm/s', 0, 50, 'Quantisation of the range rate.')
    has_range_rate: bool = flag(True, 'False for a sensor that gives the range alone.')
    ghosts: tuple[Ghost, ...] = sections(Ghost, 'False targets.')
    dropouts: tuple[Fault, ...] = sections(Fault, 'The radar reports no lead (+inf).')
    bad_readings: tuple[Fault, ...] = sections(Fault, 'The radar reports NaN.')
    silences: tuple[Fault, ...] = sections(Fault, 'The radar sends nothing.')

    def faultless(self) -> RadarModel:
        """Return the same sensor without its timed faults."""
        return replace(self, ghosts=(), dropouts=(), bad_readings=(), silences=())

    def windows(self) -> list[Window]:
        """List the faults, for shading a plot."""
        kinds = {'ghost': self.ghosts, 'dropout': self.dropouts,
                 'bad reading': self.bad_readings, 'silence': self.silences}
        return [Window(kind, f.start, f.end) for kind, faults in kinds.items() for f in faults]


class Radar:
    """Turns the true state, given at every step, into readings."""

    def __init__(self, model: RadarModel, step: float, seed: int) -> None:
        self._model, self._random = model, random.Random(seed)
        self._rate = 1 / step if isinstance(model.rate, str) else model.rate
        self._echoes: deque[State] = deque(maxlen=round(model.latency / step) + 1)
        self._sweep = -1
        self._ghost_origins: dict[Ghost, float] = {}

    def read(self, time: float, state: State) -> Reading:
        """Return what arrives at this step."""
        model = self._model
        self._echoes.append(state)
        # Wheel encoders read exactly zero at rest.
        speed = max(self._blur(state.speed, model.speed_noise), 0.0) if state.speed else 0.0
        sweep, last = floor((time + _TOLERANCE) * self._rate), self._sweep
        self._sweep = sweep
        if sweep == last or any(fault.covers(time) for fault in model.silences):
            return Reading(None, None, speed)
        gap, rate = self._target(time, self._echoes[0])
        if gap > model.reach:
            gap, rate = inf, 0.0
        else:
            gap = max(self._blur(gap, model.range_noise, model.range_step), 0.0)
            rate = self._blur(rate, model.range_rate_noise, model.range_rate_step)
        if any(fault.covers(time) for fault in model.bad_readings):
            gap = rate = nan
        return Reading(gap, rate if model.has_range_rate else None, speed)

    def _target(self, time: float, state: State) -> tuple[float, float]:
        for ghost in self._model.ghosts:
            if ghost.covers(time):
                travelled = ghost.speed * time - state.position
                gap = ghost.range + travelled - self._ghost_origins.setdefault(ghost, travelled)
                if gap > 0:  # a ghost that the car has driven through is gone
                    return gap, ghost.speed - state.speed
        if any(fault.covers(time) for fault in self._model.dropouts):
            return inf, 0.0
        return state.gap, state.lead_speed - state.speed

    def _blur(self, value: float, noise: float, step: float = 0.0) -> float:
        if noise:
            value += self._random.gauss(0, noise)
        return round(value / step) * step if step > _TOLERANCE else value
