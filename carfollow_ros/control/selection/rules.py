"""Is this object in our path, or will it be when we get there?"""

from __future__ import annotations

from math import inf, isnan, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.tracks import Track

# In widths of our own vehicle:
_USUAL_WIDTH: Final = 0.8  # of an object whose width is unknown
_MARGIN: Final = 0.05  # kept clear on each side
_STICKY: Final = 0.12  # more, before an object in the path counts as out of it
_NARROW: Final = 0.22  # a post is narrower than this, and a person wider
_NEAR_LINE: Final = 0.45  # from this clearance on, a slow drift counts as a change of lane
_SURE_DRIFT: Final = 0.25  # a second; a faster drift is one at any clearance
_PASSING: Final = 4.7  # the length of two vehicles, which is the distance to pass one
_CUT_IN_TIME: Final = 1.5  # s that a side speed is projected for, at least
_LONGEST_CUT_IN: Final = 4.0  # s, and at most
_LEAVING_TIME: Final = 0.8  # s, the same for a lead that leaves
_STAYING_TIME: Final = 0.7  # s for which a standing object must look like staying in the path
# The share of ordinary braking at which a standing object begins to count, on a guessed path:
_WIDE_SHARE: Final = 0.6
_UNKNOWN_SHARE: Final = 0.85
_HARD_SHARE: Final = 0.85  # of full braking, for what is most likely beside the road
_ROW_SPACING: Final = 60.0  # m, the most between two posts of a row


def half_corridor(p: Parameters, track: Track) -> float:
    """Return the offset within which an object's middle counts as in the path."""
    width = track.seen.width
    if isnan(width):
        width = _USUAL_WIDTH * p.vehicle_width
    return 0.5 * width + (0.5 + _MARGIN + (_STICKY if track.in_path else 0.0)) * p.vehicle_width


def moving_counts(p: Parameters, track: Track) -> bool:
    """Tell whether an object that travels our way is in the path, cutting in, and not leaving."""
    offset, half = abs(track.side.value), half_corridor(p, track)
    inwards = -track.side.rate if track.side.value > 0.0 else track.side.rate
    if offset >= half and inwards <= 0.0:
        return False
    noise = 0.5 * sqrt(track.side.rate_variance)
    arrival = track.seen.along / track.closing if track.closing > 0.0 else inf
    if offset < half:
        leaving = -inwards - 2.0 * noise
        return offset + leaving * min(_LEAVING_TIME, 0.3 * arrival) < half or leaving <= 0.0
    if not track.in_path:
        inwards -= noise
    clearance = offset - half
    if inwards <= 0.0 or (clearance > _NEAR_LINE * p.vehicle_width
                          and inwards < _SURE_DRIFT * p.vehicle_width):
        return False
    # Look as far ahead as it takes to match its speed, but not beyond having passed it.
    time = min(_CUT_IN_TIME + max(track.closing, 0.0) / (2.0 * p.ordinary_braking), _LONGEST_CUT_IN)
    if track.closing > 0.0:
        time = min(time, arrival + _PASSING * p.vehicle_width / track.closing)
    return clearance < inwards * time


def oncoming_counts(p: Parameters, track: Track, speed: float) -> bool:
    """Oncoming traffic sweeps through a guessed path in every bend: it counts only head-on."""
    half = half_corridor(p, track) * (1.0 if track.in_path else 0.5)
    return (abs(track.side.value) < half and _stays(track, half)
            and track.seen.along < _stopping_distance(p, speed, -_HARD_SHARE * p.min_acceleration))


def standing_counts(p: Parameters, track: Track, speed: float, reach: float, shielded: bool,
                    others: list[Track]) -> bool:
    """Tell whether an object never seen moving is in the path. That is given for `reach` metres.

    Beyond it the road may bend, so the object counts only once braking for it cannot wait. That
    is later for what looks like the roadside, and never if it is `shielded` by a moving lead.
    """
    half, along = half_corridor(p, track), track.seen.along
    if abs(track.side.value) >= half:
        return False
    if track.in_path or along < max(reach, _comfortable_distance(p, p.low_speed, _WIDE_SHARE)):
        return True
    width = track.seen.width
    share = _UNKNOWN_SHARE if isnan(width) else _WIDE_SHARE
    if along > _comfortable_distance(p, speed, share) or not _stays(track, half):
        return False
    if width < _NARROW * p.vehicle_width or _continues_a_row(p, track, others):
        hard = _stopping_distance(p, speed, -_HARD_SHARE * p.min_acceleration)
        return along < hard and not shielded
    return True


def _stays(track: Track, half: float) -> bool:
    """The roadside sweeps through a guessed path as a bend begins, and an obstacle stays in it."""
    return abs(track.side.value + track.side.rate * _STAYING_TIME) < half


def _stopping_distance(p: Parameters, speed: float, braking: float) -> float:
    response = p.sensor_latency + p.actuator_delay + p.actuator_lag
    return p.standstill_gap + speed * (response + speed / (2.0 * braking))


def _comfortable_distance(p: Parameters, speed: float, share: float) -> float:
    braking = share * min(p.ordinary_braking, -p.min_acceleration)
    return _stopping_distance(p, speed, braking) + speed * braking / p.ordinary_jerk


def _continues_a_row(p: Parameters, track: Track, others: list[Track]) -> bool:
    """Tell whether two nearer standing things, outside the path, line up with this one."""
    along, side = track.seen.along, track.side.value
    nearer = [other for other in others if not (other.moves or other.in_path or other.unseen)
              and p.vehicle_width < along - other.seen.along < 2.0 * _ROW_SPACING
              and abs(other.side.value) < 4.0 * p.vehicle_width]
    nearer.sort(key=lambda other: -other.seen.along)
    for index, middle in enumerate(nearer[:4]):
        step = along - middle.seen.along
        for first in nearer[index + 1:index + 5]:
            before = middle.seen.along - first.seen.along
            if 0.5 * step < before < 2.0 * step and abs(first.side.value) > half_corridor(p, first):
                slope = (middle.side.value - first.side.value) / before
                # A bend of 500 m radius curves the row by 0.002 times the step squared.
                if abs(middle.side.value + slope * step - side) < min(
                        0.2 * p.vehicle_width + 0.002 * step * step, p.vehicle_width):
                    return True
    return False
