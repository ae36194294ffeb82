"""The other cars of a scenario: the lead, cut-ins and cut-outs, and `traffic` in any lane."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import pi, sin

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.piecewise import ZERO, Points, interpolator
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.schema import REQUIRED, choice, flag, number, points, section, sections, text
from carfollow_ros.units import RANGE_UNITS, SPEED_UNITS
from carfollow_ros.vehicle.object_sensor import SensorModel

MAX_CARS, MAX_POST_ROWS = 100, 10


@dataclass(frozen=True)
class Sine:
    """An oscillation on top of a speed."""

    amplitude: float = number(REQUIRED, 'm/s', 0, 100, 'Half the peak-to-peak speed.')
    frequency: float = number(REQUIRED, 'Hz', 0, 10, 'Frequency.')


@dataclass(frozen=True)
class RecordedSpeed:
    """Where the speed of a lead is, or what it follows from, in a bag or CSV file."""

    file: str = text(REQUIRED, "Bag or CSV file, relative to the scenario.")
    speed: str | None = text(None, 'Column or topic of the lead speed.')
    ego_speed: str | None = text(None, 'The same for the ego speed.')
    lead_range: str | None = text(None, 'The same for the range.')
    lead_range_rate: str | None = text(None, "The same for the range rate; `''` ignores it.")
    unit: str | None = choice(None, tuple(SPEED_UNITS), 'Speed unit, if the file gives none.')
    range_unit: str | None = choice(None, tuple(RANGE_UNITS), 'Range unit, likewise.')
    no_lead_above: float | None = number(None, 'm', 0.001, 1e6, 'Ranges from here up mean no lead.')
    start: float = number(0.0, 's', 0, 1e6, 'Time to skip.')

    def __post_init__(self) -> None:
        if self.ego_speed == '':
            raise InputError('ego_speed is empty; name a column or topic, or remove it')


@dataclass(frozen=True)
class Mover:
    """A car ahead. It never reverses."""

    speed: Points = points(ZERO, 'm/s', 0, 100, 'time', 'Speed profile.')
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
                                              '[A recorded lead](#a-recorded-lead).')

    @staticmethod
    def from_signal(speed: TimeHistory, start: float) -> Lead:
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

    time: float = number(REQUIRED, 's', 0, 1e6, 'Event time.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the new lead.')
    closing_speed: float | None = number(
        None, 'm/s', -100, 100, 'Ego speed minus its own; replaces `speed`.')
    time_to_collision: float | None = number(
        None, 's', 0.001, 1000, 'Replaces `gap`; needs `closing_speed`.')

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

    time: float = number(REQUIRED, 's', 0, 1e6, 'Event time.')
    gap: float | None = number(None, 'm', 0.001, 1e4, 'Gap to the car revealed, if any.')

    def __post_init__(self) -> None:
        if self.gap is None and (self.sine or self.speed != Mover.speed):
            raise InputError('gives the speed of a revealed car but not its gap; add gap')

    def place(self, _: float) -> tuple[float | None, Mover]:
        """Return the gap and motion of the car revealed; the gap is `None` if there is none."""
        return self.gap, self


@dataclass(frozen=True, kw_only=True)
class OtherCar(Mover):
    """A car that keeps to its script, whatever the others do."""

    name: str = text('', 'Label in the report.')
    gap: float = number(REQUIRED, 'm', -1e4, 1e4,
                        'Initial gap; negative is behind.')
    side: Points = points(ZERO, 'm', -100, 100, 'time',
                          'Lateral offset, positive to the left.')
    oncoming: bool = flag(False, 'Drives the other way.')
    width: float = number(1.8, 'm', 0.01, 10, 'Width.')
    length: float = number(4.5, 'm', 0.01, 100, 'Length.')


@dataclass(frozen=True)
class Posts:
    """A row of posts along the whole road."""

    side: float = number(REQUIRED, 'm', -100, 100, 'Lateral offset.')
    spacing: float = number(25.0, 'm', 2, 1e4, 'Distance between posts.')
    width: float = number(0.2, 'm', 0.01, 10, 'Width.')


@dataclass(frozen=True)
class Traffic:
    """A road in two dimensions. The controlled car keeps to the middle of its lane."""

    curvature: Points = points(ZERO, '1/m', -2, 2, 'distance',
                               'Positive to the left.')
    lane_width: float = number(3.5, 'm', 0.1, 20, 'For drawing only.')
    ego_width: float = number(1.9, 'm', 0.1, 5, 'Ego vehicle width.')
    ego_length: float = number(4.5, 'm', 0.1, 30, 'Ego vehicle length.')
    cars: tuple[OtherCar, ...] = sections(OtherCar, f'Up to {MAX_CARS} cars.')
    posts: tuple[Posts, ...] = sections(Posts, f'Up to {MAX_POST_ROWS} rows of roadside posts.')
    sensor: SensorModel = section(SensorModel, SensorModel(), 'Adds to `radar`.')

    def __post_init__(self) -> None:
        for key, most in (('cars', MAX_CARS), ('posts', MAX_POST_ROWS)):
            if (count := len(getattr(self, key))) > most:
                raise InputError(f'{key} has {count} entries, above the limit of {most}; use fewer')
        sides = {f'cars.{i}.side': [s for _, s in car.side] for i, car in enumerate(self.cars)}
        for index, row in enumerate(self.posts):
            sides[f'posts.{index}.side'] = [row.side]
            if abs(row.side) < (clear := (row.width + self.ego_width) / 2):
                raise InputError(f"posts.{index}.side is {row.side:g} m, in the car's way; make it "
                                 f'at least {clear:g} m to either side, or use a stopped car')
        curves = [curvature for _, curvature in self.curvature]
        for key, values in sides.items():
            for curve, side in ((max(curves), max(values)), (min(curves), min(values))):
                if curve * side > 0.9:
                    raise InputError(
                        f'{key} is {side:g} m, at or beyond the centre of a curve of radius '
                        f'{1 / abs(curve):.3g} m; move it, or lower curvature, which is 1 / radius')
