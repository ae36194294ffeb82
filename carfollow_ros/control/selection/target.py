"""What selection hands on: each object against the path, and the road ahead as a whole."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.tracking.track import Track

# In-path probabilities:
POSSIBLE: Final = 0.3  # under this, an object is ignored
LIKELY: Final = 0.5  # from this on, it is not driven off towards
CERTAIN: Final = 1.0  # it is followed, and the guard protects it


class Target:
    """A tracked object, measured along the path, as it was `sensor_latency` ago."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.motion = track.ahead  # its acceleration, and the variances
        self.number = track.number
        self.gap = track.ahead.gap  # m
        self.speed = track.ahead.speed  # m/s over the ground
        self.mean_speed = track.ahead.mean_speed  # m/s, over about the last half second
        self.probability = CERTAIN  # of being in the path when we get there
        self.on_course = True  # it is in the path, unless a likely path is wrong
        self.keeps_to_path = True  # it is in the path and stays there, unless it gives way
        self.seen_through = False  # a range now reaches through its place
        self.usual_side = 0.0  # m to the left of the path, over the last seconds
        self.recent_side = 0.0  # the same, over the last half second
        self.certain_at = -inf  # s, when it was last certain


class View:
    """All that the later stages know of the road ahead in one step."""

    def __init__(self) -> None:
        self.targets: list[Target] = []  # those that are possibly in the path, or have just left
        self.nearest: Target | None = None  # of the likely ones in sight
        self.lead_gap = inf  # m to the nearest certain one in sight
        self.by_number: dict[float, Target] = {}  # every object that was weighed
        self.uncertain = False  # something short of that is lost, has just left, or is too new
        self.fault: InputFault | None = None  # in the readings of an object that matters
