"""Give every track its in-path probability, and sum up the road ahead."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.in_path import measure_along, weigh
from carfollow_ros.control.selection.path import PredictedPath
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, POSSIBLE, Target, View
from carfollow_ros.control.tracking.track import Track

_NEAR: Final = 2.0  # standstill gaps, and the time gap: an unconfirmed object there is waited for
_WIDE: Final = 0.5  # of `vehicle_width`; clutter is narrower


def select(p: Parameters, now: float, dt: float, speed: float, tracks: list[Track],
           path: PredictedPath, last: View) -> View:
    """Return the view of a vehicle with that speed, given the last step's."""
    view = View()
    unsettled = []  # targets that are lost, have just left, or are too new to judge
    for track in tracks:
        target = Target(track)
        before = last.by_number.get(track.number)
        if not track.seen.is_range:
            weigh(p, dt, speed, path, target, before)
        else:
            _take_as_lead(path, target, tracks[0])
        if track.confirmed or _counts_at_once(p, speed, track):
            if not _add(p, now, view, target, before):
                unsettled.append(target)
        elif target.probability >= LIKELY and not track.coasting:
            near = target.gap < _NEAR * p.standstill_gap + p.time_headway * speed
            if track.seen.is_range or near:
                unsettled.append(target)

    # Uncertain targets beyond a certain lead do not count.
    for target in unsettled:
        view.uncertain = view.uncertain or target.gap < view.lead_gap
    for target in view.targets:
        if target.track.fault and target.probability >= LIKELY and target.gap <= view.lead_gap:
            view.fault = view.fault or target.track.fault
    if tracks and tracks[0].fault and not view.fault:
        view.fault = _fault_of_whole_list(tracks)
    return view


def _take_as_lead(path: PredictedPath, target: Target, in_sight: Track) -> None:
    """A range is certainly in the path. `in_sight` is the track of the last one, if any."""
    track = target.track
    if track.seen.y:  # it was placed on a curved path
        measure_along(path, target)
    if track.coasting:
        target.seen_through = not in_sight.coasting and in_sight.ahead.gap > track.ahead.gap


def _add(p: Parameters, now: float, view: View, target: Target, before: Target | None) -> bool:
    """Enter a confirmed target in the view, and tell whether its status is settled."""
    view.by_number[target.number] = target
    if target.probability >= CERTAIN:
        target.certain_at = now
    elif before:
        target.certain_at = before.certain_at
    if target.probability >= LIKELY:
        view.targets.append(target)
        if target.track.coasting:
            return False
        if view.nearest is None or target.gap < view.nearest.gap:
            view.nearest = target
        if target.probability >= CERTAIN and target.gap < view.lead_gap:
            view.lead_gap = target.gap
    elif now - target.certain_at < p.trust_time and target.gap > 0.0:
        view.targets.append(target)  # it has just left, and may only be entering a curve
        return False
    elif target.probability >= POSSIBLE:
        view.targets.append(target)
    return True


def _counts_at_once(p: Parameters, speed: float, track: Track) -> bool:
    """What is in the very first list needs no second, unless it may be clutter and can wait."""
    if not (track.at_start and track.has_speed):
        return False
    return (p.law != 'road' or track.ahead.speed > p.stop_speed or speed < p.low_speed
            or track.seen.width > _WIDE * p.vehicle_width)


def _fault_of_whole_list(tracks: list[Track]) -> InputFault | None:
    """If every object in sight is frozen, a clear path is stale too."""
    if tracks[0].coasting:
        return None
    for track in tracks:
        if not (track.check.position.frozen or track.coasting):
            return None
    return tracks[0].fault
