"""Ask selection's question of every track, and sum up the road ahead."""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.faults import InputFault
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.in_path import weigh
from carfollow_ros.control.selection.path import PredictedPath
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, POSSIBLE, Target, View
from carfollow_ros.control.tracking.track import Track

_NEAR: Final = 2.0  # standstill gaps, and the time gap: an unconfirmed object there is waited for
_WIDE: Final = 0.5  # of `vehicle_width`; clutter is narrower


def select(p: Parameters, now: float, dt: float, speed: float, tracks: list[Track],
           path: PredictedPath, last: View) -> View:
    """Return the view of a vehicle with that speed, given the last step's."""
    view = View()
    for track in tracks:
        target = Target(track)
        before = last.by_number.get(track.number)
        if not track.seen.is_range:
            weigh(p, dt, speed, path, target, before)
        elif track.coasting:
            target.seen_through = not tracks[0].coasting and tracks[0].ahead.gap > target.gap
        if track.confirmed or _counts_at_once(p, speed, track):
            _add(p, now, view, target, before)
        elif target.probability >= LIKELY and not track.coasting:
            near = target.gap < _NEAR * p.standstill_gap + p.time_headway * speed
            view.uncertain = view.uncertain or track.seen.is_range or near
    if not view.fault:
        view.fault = _fault_of_whole_list(tracks)
    return view


def _add(p: Parameters, now: float, view: View, target: Target, before: Target | None) -> None:
    """Enter a confirmed target in the view."""
    track = target.track
    view.by_number[target.number] = target
    if target.probability >= CERTAIN:
        target.certain_at = now
    elif before:
        target.certain_at = before.certain_at
    if target.probability >= LIKELY:
        view.targets.append(target)
        view.fault = view.fault or track.fault
        if track.coasting:
            view.uncertain = True
        elif view.nearest is None or target.gap < view.nearest.gap:
            view.nearest = target
    elif now - target.certain_at < p.trust_time and target.gap > 0.0:
        view.targets.append(target)  # it has just left, and may only be entering a curve
        view.uncertain = True
    elif target.probability >= POSSIBLE:
        view.targets.append(target)


def _counts_at_once(p: Parameters, speed: float, track: Track) -> bool:
    """What is in the very first list needs no second, unless it may be clutter and can wait."""
    if not (track.at_start and track.has_speed):
        return False
    return (p.law != 'road' or track.ahead.speed > p.stop_speed or speed < p.low_speed
            or track.seen.width > _WIDE * p.vehicle_width)


def _fault_of_whole_list(tracks: list[Track]) -> InputFault | None:
    """If every object in sight is frozen, a clear way is old news too."""
    if not tracks or tracks[0].coasting:
        return None
    for track in tracks:
        if not (track.check.position.frozen or track.coasting):
            return None
    return tracks[0].fault
