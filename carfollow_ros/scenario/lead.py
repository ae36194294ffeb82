"""How other cars move: speed profiles, cut-ins and cut-outs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import pi, sin

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.piecewise import ZERO, Points, interpolator
from carfollow_ros.recording.signals import SPEED_UNITS, Signal
from carfollow_ros.schema import REQUIRED, choice, number, points, section, text


@dataclass(frozen=True)
class Sine:
    """An oscillation on top of a speed."""

    amplitude: float = number(REQUIRED, 'm/s', 0, 100, 'Half the swing.')
    frequency: float = number(REQUIRED, 'Hz', 0, 10, 'Cycles a second.')


@dataclass(frozen=True)
class RecordedSpeed:
    """A speed in a bag or CSV file."""

    file: str = text(REQUIRED, "The bag or CSV file, relative to the scenario's folder.")
    speed: str | None = text(None, 'Its column or topic, if not the default.')
    unit: str | None = choice(None, tuple(SPEED_UNITS), 'Of the speed, if the file does not say.')
    start: float = number(0.0, 's', 0, 1e6, 'Skip this much of it.')


@dataclass(frozen=True)
class Mover:
    """A car ahead. It never reverses."""

    speed: Points = points(ZERO, 'm/s', 0, 100, 'time',
                           'Constant, or points joined by straight lines, in scenario time.')
    sine: Sine | None = section(Sine, None, 'Added to the speed.')

    def profile(self) -> Callable[[float], float]:
        """Return its speed as a function of time."""
        base, sine = interpolator(self.speed), self.sine
        if sine is None:
            return base
        return lambda t: max(base(t) + sine.amplitude * sin(2 * pi * sine.frequency * t), 0.0)


@dataclass(frozen=True)
class Lead(Mover):
    """The car that is ahead at the start."""

    recording: RecordedSpeed | None = section(RecordedSpeed, None,
                                              'Take the speed from a recorded drive.')

    @staticmethod
    def from_signal(speed: Signal, start: float) -> Lead:
        """Make a lead that drives a recorded speed, from a time in it on."""
        if start >= speed.time[-1]:
            raise InputError(f'ends after {speed.time[-1]:.1f} s, before the start at {start:g} s; '
                             'start earlier')
        if speed.value.max() > 100:
            raise InputError(f'has a speed of {speed.value.max():g} m/s, above the limit of 100; '
                             'give its unit')
        time = np.append(start, speed.time[speed.time > start])
        return Lead(tuple(zip((time - start).tolist(), speed.at(time).tolist())))


@dataclass(frozen=True, kw_only=True)
class CutIn(Mover):
    """Another car becomes the lead."""

    time: float = number(REQUIRED, 's', 0, 1e6, 'When it happens.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the new lead at that moment.')
    closing_speed: float | None = number(
        None, 'm/s', -100, 100, 'In place of `speed`: how much slower it is than the car then.')
    time_to_collision: float | None = number(
        None, 's', 0.001, 1000, 'In place of `gap`: the gap over `closing_speed`.')

    def __post_init__(self) -> None:
        if (self.gap is None) == (self.time_to_collision is None):
            raise InputError('needs either gap or time_to_collision; give one of them')
        if self.closing_speed is not None and self.speed != Mover.speed:
            raise InputError('has both speed and closing_speed; remove one')
        if self.time_to_collision and not (self.closing_speed or 0) > 0:
            raise InputError('time_to_collision needs a closing_speed above 0; add it')

    def place(self, ego_speed: float) -> tuple[float | None, Mover]:
        """Return the new lead's gap and motion."""
        if self.closing_speed is None:
            return self.gap, self
        gap = self.gap or (self.time_to_collision or 0.0) * self.closing_speed
        return gap, Mover(((0.0, max(ego_speed - self.closing_speed, 0.0)),), self.sine)


@dataclass(frozen=True, kw_only=True)
class CutOut(Mover):
    """The lead leaves the lane, which is then clear or shows the next car."""

    time: float = number(REQUIRED, 's', 0, 1e6, 'When it happens.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the car revealed, if there is one.')

    def __post_init__(self) -> None:
        if self.gap is None and (self.sine or self.speed != Mover.speed):
            raise InputError('gives the speed of a revealed car but not its gap; add gap')

    def place(self, _: float) -> tuple[float | None, Mover]:
        """Return the gap and motion of the car revealed; the gap is `None` if there is none."""
        return self.gap, self
