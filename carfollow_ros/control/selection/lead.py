"""What selection hands on: all that the later stages know of the road ahead."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.tracking.track import Track

LIKELY: Final = 0.5  # from this chance on, a "perhaps" is braked for once it cannot be waited on


class Lead:
    """An object that will surely or perhaps be in the way, as it was `sensor_latency` ago."""

    def __init__(self, track: Track, gap: float, speed: float, chance: float) -> None:
        ahead = track.ahead
        self.overlaps = self.squarely = False
        self.number = track.number
        self.chance = chance  # 1 is surely, and less is perhaps
        self.gap, self.speed = gap, speed  # m and m/s over the ground, along the path
        self.pace = ahead.pace + speed - ahead.speed  # m/s over about the last half second
        self.acceleration = ahead.acceleration  # m/s²
        self.sustained = ahead.sustained  # m/s² over about the last second
        self.gap_variance = ahead.gap_variance
        self.speed_variance = ahead.speed_variance
        self.acceleration_variance = ahead.acceleration_variance
        self.age = track.age  # s from its first sighting to its last
        self.missed = track.missed  # it was not in the last list
        self.confirmed = track.confirmed  # only what is in the very first list is a lead before it


class View:
    """The road ahead in one step."""

    def __init__(self) -> None:
        self.leads: list[Lead] = []
        self.nearest: Lead | None = None  # of the likely ones in sight
        self.left: list[float] = []  # the numbers of those that have just left the way
        self.unsure = False  # something in the way is lost, or too new to judge
        self.problem = ''  # of the readings of an object that matters
