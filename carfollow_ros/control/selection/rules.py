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
_NEAR_LINE: Final = 0.45  # the clearance within which a slow drift counts as a change of lane
_SURE_DRIFT: Final = 0.25  # a second; a drift that is faster than weaving
_NEXT_LANE: Final = 0.75  # the clearance within which that counts: the next lane's middle
_URGENT_LINE: Final = 0.15  # more for a slow drift, where ordinary braking is already too little
_PASSING: Final = 4.4  # the length of two vehicles, which is the distance to pass one

_NOISE: Final = 0.6  # deviations of a side speed are discounted
_YOUNG_NOISE: Final = 1.8  # the same, before a track has shown how it keeps its lane
_YOUNG_HITS: Final = 20
_CUT_IN_TIME: Final = 1.0  # s that a side speed is projected for, at least
_LONGEST_CUT_IN: Final = 5.0  # s, and at most
_MATCH: Final = 1.5  # times ordinary braking, with which the time to match speeds is added
_CUT_IN_SHARE: Final = 0.8  # of full braking; a distant cut-in counts once it would take this
_LEAVING_TIME: Final = 0.8  # s that the side speed of a leaving lead is projected for
_DWELL: Final = 1.0  # s that an object of unknown width must have stood in the path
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


def moving_counts(p: Parameters, track: Track, speed: float) -> bool:
    """Tell whether an object that travels our way is in the path, cutting in, and not leaving."""
    offset, half = abs(track.side.value), half_corridor(p, track)
    inwards = -track.side.rate if track.side.value > 0.0 else track.side.rate
    if offset >= half and inwards <= 0.0:
        return False
    noise = (_NOISE if track.hits > _YOUNG_HITS else _YOUNG_NOISE) * sqrt(track.side.rate_variance)
    arrival = track.seen.along / track.closing if track.closing > 0.0 else inf
    if offset < half:
        leaving = -inwards - 2.0 * noise
        return offset + leaving * min(_LEAVING_TIME, 0.3 * arrival) < half or leaving <= 0.0
    if not track.in_path:  # once it counts, doubt about its side speed no longer speaks for it
        inwards -= noise
    clearance = offset - half
    if inwards <= 0.0 or not (track.in_path or _changes_lane(p, track, speed, inwards, clearance)):
        return False
    # Look as far ahead as it takes to match its speed, but not beyond having passed it.
    closing = max(track.closing, 0.0)
    time = min(_CUT_IN_TIME + closing / (_MATCH * p.ordinary_braking), _LONGEST_CUT_IN)
    passing = arrival + _PASSING * p.vehicle_width / closing if closing else inf
    touching = clearance + _MARGIN * p.vehicle_width
    if track.in_path:
        time += _CUT_IN_TIME
    return clearance < inwards * time and touching < inwards * passing


def _changes_lane(p: Parameters, track: Track, speed: float, inwards: float,
                  clearance: float) -> bool:
    """Tell a change of lane from weaving and from noise, by how far and how fast it has come."""
    closing, along = max(track.closing, 0.0), track.seen.along
    if along > max(_stopping_distance(p, closing, -_CUT_IN_SHARE * p.min_acceleration),
                   2.0 * (p.standstill_gap + p.time_headway * speed)):
        return False  # so far off a side speed is mostly noise, and there is time to watch it
    if inwards > _SURE_DRIFT * p.vehicle_width:
        return clearance < _NEXT_LANE * p.vehicle_width
    urgent = closing * closing > 2.0 * p.ordinary_braking * along
    return clearance < (_NEAR_LINE + (_URGENT_LINE if urgent else 0.0)) * p.vehicle_width


def oncoming_counts(p: Parameters, track: Track, speed: float) -> bool:
    """Oncoming traffic sweeps through a guessed path in every bend: it counts only head-on."""
    half = half_corridor(p, track) * (1.0 if track.in_path else 0.5)
    return (abs(track.side.value) < half and _stays(track, half)
            and track.seen.along < _stopping_distance(p, speed, -_HARD_SHARE * p.min_acceleration))


def standing_counts(p: Parameters, track: Track, speed: float, reach: float, shielded: bool,
                    others: list[Track]) -> bool:
    """Tell whether an object never seen moving is in the path. That is given for `reach` metres.

    Beyond it the road may bend, so the object counts only once braking for it cannot wait. That
    is later for what looks like the roadside, and never while a moving lead `shielded` it.
    """
    half, along = half_corridor(p, track), track.seen.along
    stays = abs(track.side.value) < half and _stays(track, half)
    track.dwell = track.dwell + track.step if stays else 0.0
    if abs(track.side.value) >= half:
        return False
    if track.in_path or along < max(reach, _comfortable_distance(p, p.low_speed, _WIDE_SHARE)):
        return True
    width = track.seen.width
    share = _UNKNOWN_SHARE if isnan(width) else _WIDE_SHARE
    if along > _comfortable_distance(p, speed, share) or not stays:
        return False
    # Without a width, only time tells a car from a post; unless it has only just come into sight.
    likely = width >= _NARROW * p.vehicle_width or (
        isnan(width) and track.dwell >= min(_DWELL, 0.7 * track.age))
    if along < _stopping_distance(p, speed, -_HARD_SHARE * p.min_acceleration):
        return likely or not shielded
    return likely and not _continues_a_row(p, track, others)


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
                miss = abs(middle.side.value + slope * step - side)
                allowed = min(0.2 * p.vehicle_width + 0.002 * step * step, p.vehicle_width)
                if slope * first.side.value < 0.0:  # it already heads for the path
                    allowed += abs(slope) * step
                if miss < allowed:
                    return True
    return False
