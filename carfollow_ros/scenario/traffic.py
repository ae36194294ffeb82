"""The `traffic` section of a scenario: bends, cars in any lane, and roadside posts."""

from __future__ import annotations

from dataclasses import dataclass

from carfollow_ros.errors import InputError
from carfollow_ros.piecewise import ZERO, Points
from carfollow_ros.scenario.lead import Mover
from carfollow_ros.schema import REQUIRED, flag, number, points, section, sections, text
from carfollow_ros.vehicle.object_sensor import SensorModel

MAX_CARS, MAX_POST_ROWS = 100, 10


@dataclass(frozen=True, kw_only=True)
class OtherCar(Mover):
    """A car that keeps to its script, whatever the others do."""

    name: str = text('', 'What the report calls it; by default its number.')
    gap: float = number(REQUIRED, 'm', -1e4, 1e4,
                        'Along the road to its near face at the start; negative is behind.')
    side: Points = points(ZERO, 'm', -100, 100, 'time',
                          "Of its middle, to the left of the middle of the car's lane.")
    oncoming: bool = flag(False, 'It drives the other way.')
    width: float = number(1.8, 'm', 0.01, 10, 'Its width.')
    length: float = number(4.5, 'm', 0.01, 100, 'Its length.')


@dataclass(frozen=True)
class Posts:
    """A row of posts along the whole road."""

    side: float = number(REQUIRED, 'm', -100, 100, "To the left of the middle of the car's lane.")
    spacing: float = number(25.0, 'm', 2, 1e4, 'From one post to the next.')
    width: float = number(0.2, 'm', 0.01, 10, 'Of each post.')


@dataclass(frozen=True)
class Traffic:
    """A road in two dimensions. The controlled car keeps to the middle of its lane."""

    curvature: Points = points(ZERO, '1/m', -2, 2, 'distance',
                               'One over the radius, positive to the left, by metres driven.')
    lane_width: float = number(3.5, 'm', 0.1, 20, 'For drawing the lanes.')
    ego_width: float = number(1.9, 'm', 0.1, 5, 'True width of the controlled car.')
    ego_length: float = number(4.5, 'm', 0.1, 30, 'Its length, which a car from the side can hit.')
    cars: tuple[OtherCar, ...] = sections(OtherCar, 'The other cars.')
    posts: tuple[Posts, ...] = sections(Posts, 'Rows of roadside posts.')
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
        bends = [curvature for _, curvature in self.curvature]
        for key, values in sides.items():
            for bend, side in ((max(bends), max(values)), (min(bends), min(values))):
                if bend * side > 0.9:
                    raise InputError(
                        f'{key} is {side:g} m, at or beyond the centre of a bend of radius '
                        f'{1 / abs(bend):.3g} m; move it, or lower curvature, which is 1 / radius')
