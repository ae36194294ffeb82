"""From the tracks to the leads: those that will surely or perhaps be in our way."""

from __future__ import annotations

from math import inf
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.chance import chance
from carfollow_ros.control.selection.lead import LIKELY, Lead, View
from carfollow_ros.control.selection.path import Path
from carfollow_ros.control.tracking.motion import Motion
from carfollow_ros.control.tracking.track import Track

_POSSIBLE: Final = 0.3  # a smaller chance is "not"


class Selector:
    """Remembers of each lead only its last chance, and when it was last sure."""

    def __init__(self) -> None:
        self._known: dict[float, tuple[float, float]] = {}

    def select(self, p: Parameters, motion: Motion, tracks: list[Track], path: Path) -> View:
        """Ask the question of every track."""
        view, known, self._known = View(), self._known, {}
        for track in tracks:
            if track.missed and not track.confirmed:
                continue
            before, sure_at = known.get(track.number, (0.0, -inf))
            lead = _lead(p, motion, track, path, before >= LIKELY)
            if not (track.confirmed or (track.age == inf and track.has_speed)):
                view.unsure = view.unsure or (lead.chance >= LIKELY and (
                    track.seen.ranged
                    or lead.gap < 2.0 * p.standstill_gap + p.time_headway * motion.speed))
                continue
            if track.readings.position.frozen or track.readings.position.bad:
                lead.chance = max(lead.chance, before)  # only a good reading shows that it left
            if before >= 1.0 and lead.overlaps:
                lead.chance = 1.0
            if lead.chance >= 1.0:
                sure_at = motion.now
            elif motion.now - sure_at < p.trust_time and lead.chance < LIKELY:
                view.unsure = True  # it may only be entering a bend
                self._known[lead.number] = lead.chance, sure_at
            if lead.chance < LIKELY <= before:
                view.left.append(lead.number)
            if lead.chance >= _POSSIBLE or lead.squarely:
                self._known[lead.number] = lead.chance, sure_at
                _add(view, lead, track.problem)
        view.problem = view.problem or _frozen_list(tracks)
        return view


def _lead(p: Parameters, motion: Motion, track: Track, path: Path, was_in: bool) -> Lead:
    """Place a track on the path, with its chance of being in the way."""
    ahead = track.ahead
    if track.seen.ranged:
        return Lead(track, ahead.gap, ahead.speed, 1.0)
    place = path.place(ahead.gap, track.side.y)
    track.usual = getattr(track, 'usual', place.side)
    track.usual += (place.side - track.usual) * motion.dt / (4.0 + motion.dt)
    speed = ahead.speed * place.cosine + track.side.speed * place.sine
    if place.along < (-p.target_jump if was_in else 0.0):  # alongside, braking does not help
        return Lead(track, place.along, speed, 0.0)
    c, o, q = chance(p, track, path, place, speed, motion.speed, was_in)
    lead = Lead(track, max(place.along, 0.0), speed, c)
    lead.overlaps, lead.squarely = o, q
    return lead


def _add(view: View, lead: Lead, problem: str) -> None:
    view.leads.append(lead)
    if lead.chance >= LIKELY:
        view.problem = view.problem or problem
        if lead.missed:
            view.unsure = True
        elif view.nearest is None or lead.gap < view.nearest.gap:
            view.nearest = lead


def _frozen_list(tracks: list[Track]) -> str:
    """Return the problem if all in sight are frozen: a clear way is then old news too."""
    problem = ''
    for track in tracks:
        if not track.missed:
            if not track.readings.position.frozen:
                return ''
            problem = track.problem
    return problem
