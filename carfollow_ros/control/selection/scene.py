"""What selection makes of the road, for drawing."""

from __future__ import annotations

from typing import Final, NamedTuple

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.finder import TargetFinder

_SHORTEST_PATH: Final = 4.0  # standstill gaps of a guessed path are drawn on an empty road


class Thing(NamedTuple):
    """An object as it was last seen, in the vehicle's axes. The width is NaN if unknown."""

    x: float
    y: float
    width: float
    in_path: bool  # certainly or possibly


class Scene(NamedTuple):
    """The path as (x, y) points, the listed objects, and the lead among them."""

    path: list[tuple[float, float]]
    objects: list[Thing]
    lead: Thing | None


def scene_of(p: Parameters, finder: TargetFinder, lead_number: float,
             least_probability: float) -> Scene:
    """Return the scene of the last step, with the track of that number as the lead."""
    in_path = {target.number for target in finder.view.targets
               if target.probability >= least_probability}
    things = {}
    for track in finder.tracker.tracks:
        seen = track.seen
        selected = track.number in in_path
        if not seen.is_range and (selected or not track.coasting):
            things[track.number] = Thing(seen.x, seen.y, seen.width, selected)
    length = max([_SHORTEST_PATH * p.standstill_gap, *[thing.x for thing in things.values()]])
    return Scene(finder.path.points(length), list(things.values()), things.get(lead_number))
