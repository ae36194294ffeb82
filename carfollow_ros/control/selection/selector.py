"""Selection's one question: will it be in our way when we get there, surely, perhaps or not?"""

from __future__ import annotations

from math import copysign, cos, inf, sin, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.path import SETTLING, Path
from carfollow_ros.control.tracking.kalman import clamp
from carfollow_ros.control.tracking.tracker import Track

POSSIBLE: Final = 0.3  # a smaller chance is "not"; a chance of one is "surely"
LIKELY: Final = 0.5  # from this chance on, a "perhaps" is not driven off towards
MARGIN: Final = 0.05  # of our width is kept clear on each side
_STICKY: Final = 0.12  # of it more, before what was surely in the way counts as out of it
_LENGTH: Final = 2.3  # widths; of a vehicle
_DRIFT_TIME: Final = 1.0  # s for which a side speed is taken to last, at least
_WEAVE_SPEED: Final = 0.6  # m/s to the side that may be no more than weaving ...
_WEAVE: Final = 0.7  # ... until it has led this many metres off its usual line
_VAGUE_DRIFT: Final = 0.4  # m/s; with this deviation, a side speed is not yet to be relied on
YIELDING: Final = 0.15  # the chance that whatever crosses or comes towards us gives way
_MAKING_WAY: Final = 0.1  # rad by which oncoming traffic may steer aside


class Lead:
    """A tracked object against the path, as it was `sensor_latency` ago."""

    def __init__(self, track: Track) -> None:
        ahead = track.ahead
        self.number, self.age = track.number, track.age
        self.missed, self.confirmed, self.belied = track.missed, track.confirmed, ahead.belied
        self.gap, self.speed, self.pace = ahead.gap, ahead.speed, ahead.pace  # along the path
        self.acceleration, self.sustained = ahead.acceleration, ahead.sustained
        self.gap_variance, self.speed_variance = ahead.gap_variance, ahead.speed_variance
        self.acceleration_variance, self.rate_noise = ahead.acceleration_variance, ahead.rate_noise
        self.chance = 1.0  # of being in the way
        self.squarely = True  # it is in the way, unless a likely path is wrong
        self.refuted = False  # a range now reaches through its place
        self.usual_side, self.sure_at = 0.0, -inf  # m, its usual line; s, when it was last sure


class View:
    """All that the later stages know of the road ahead in one step."""

    def __init__(self) -> None:
        self.leads: list[Lead] = []  # the sure ones, and the perhapses
        self.nearest: Lead | None = None  # of the likely ones in sight
        self.answers: dict[float, Lead] = {}  # every object that was weighed, by its number
        self.unsure = False  # something in the way is lost, has just left, or is too new to judge
        self.problem = ''  # of the readings of an object that matters


def select(p: Parameters, now: float, dt: float, speed: float, tracks: list[Track], path: Path,
           last: View) -> View:
    """Ask the question of every track, for a car with that speed, given the last step's answers."""
    view, frozen = View(), bool(tracks)
    for track in tracks:
        lead, before = Lead(track), last.answers.get(track.number)
        frozen = frozen and (track.readings.position.frozen or track.missed)
        if not track.seen.ranged:
            _weigh(p, dt, speed, track, path, lead, before)
        elif track.missed:
            lead.refuted = not tracks[0].missed and tracks[0].ahead.gap > lead.gap
        if not (track.confirmed or _is_there_at_once(p, speed, track)):
            near = track.seen.ranged or lead.gap < 2.0 * p.standstill_gap + p.time_headway * speed
            view.unsure = view.unsure or (near and lead.chance >= LIKELY and not track.missed)
            continue
        lead.sure_at = now if lead.chance >= 1.0 else before.sure_at if before else -inf
        view.answers[lead.number] = lead
        # One that has just left may only be entering a bend.
        leaving = lead.chance < LIKELY and now - lead.sure_at < p.trust_time and lead.gap > 0.0
        view.unsure = view.unsure or leaving or (lead.missed and lead.chance >= LIKELY)
        if lead.chance >= LIKELY:
            view.problem = view.problem or track.problem
            if not lead.missed and (view.nearest is None or lead.gap < view.nearest.gap):
                view.nearest = lead
        if lead.chance >= POSSIBLE or leaving:
            view.leads.append(lead)
    if frozen and not (view.problem or tracks[0].missed):  # then a clear way is old news too
        view.problem = tracks[0].problem
    return view


def _is_there_at_once(p: Parameters, speed: float, track: Track) -> bool:
    """What is in the very first list needs no second, unless it may be a stray and can wait."""
    return track.age == inf and track.has_speed and (
        p.law != 'road' or track.ahead.speed > p.stop_speed or speed < p.low_speed
        or track.seen.width > 0.5 * p.vehicle_width)


def _weigh(p: Parameters, dt: float, ego_speed: float, track: Track, path: Path, lead: Lead,
           before: Lead | None) -> None:
    """Place a lead on the path, and work out its chance of being in the way."""
    along, side, angle = path.place(track.ahead.gap, track.side.y)
    was, usual = (before.chance, before.usual_side) if before else (0.0, side)
    lead.gap, lead.usual_side = max(along, 0.0), usual + (side - usual) * dt / (SETTLING + dt)
    lead.speed = track.ahead.speed * cos(angle) + track.side.speed * sin(angle)
    lead.pace += lead.speed - track.ahead.speed
    half = 0.5 * track.width(p) + (0.5 + MARGIN + _STICKY * (was >= 1.0)) * p.vehicle_width
    # What keeps its lane in a bend turns as it comes nearer, and its side speed's estimate lags.
    turning = angle * (ego_speed - lead.speed) / max(along, p.standstill_gap)
    drift = _drift(track, angle, abs(side - usual), lead.speed * turning * _DRIFT_TIME)
    foreseen, otherwise = _places(p, lead, side, drift, ego_speed - lead.speed, track.width(p))
    doubt = sqrt(track.side.variance) + path.doubt(p, along)
    chance = _overlap(foreseen, doubt, half)
    lead.chance = chance + YIELDING * (_overlap(otherwise, doubt, half) - chance)
    lead.squarely = max(abs(foreseen), abs(otherwise)) < half * path.belief(along, side)
    if abs(foreseen) < half:
        # Doubt alone rules nothing out, least of all a sure lead or one in whose tracks we drive.
        followed = lead.speed > 0.5 * ego_speed and abs(usual) < half and lead.age > SETTLING
        lead.chance = 1.0 if was >= 1.0 or followed else max(lead.chance, 0.5 * (POSSIBLE + LIKELY))
    if track.readings.position.frozen or track.readings.position.bad:
        lead.chance = max(lead.chance, was)  # only a good reading shows that it has left
    elif along < (-p.target_jump if was >= LIKELY else 0.0):  # alongside, braking does not help
        lead.chance, lead.squarely = 0.0, False
    elif track.missed or track.lone:  # nor does a guess show it coming in; a lost perhaps fades
        fades = was < 1.0 and track.unseen > p.input_timeout
        lead.chance, lead.squarely = 0.0 if fades else min(lead.chance, was), False


def _overlap(side: float, doubt: float, half: float) -> float:
    """Return the share of an offset's range of doubt that lies within `half` of the path."""
    return clamp((half + doubt - abs(side)) / (2.0 * doubt), 0.0, min(half / doubt, 1.0))


def _drift(track: Track, angle: float, strayed: float, lag: float) -> float:
    """Return its speed across the path (m/s), less what noise, weaving or a lag explain."""
    drift = track.side.speed * cos(angle) - track.ahead.speed * sin(angle)
    noise = track.side.speed_variance + track.ahead.speed_variance * sin(angle) ** 2
    noise *= 0.25 + (noise / _VAGUE_DRIFT ** 2) ** 2  # half a deviation, and more while it is vague
    weave = _WEAVE_SPEED * max(1.0 - strayed / _WEAVE, 0.0)
    return copysign(sqrt(max(drift * drift - noise - weave * weave - lag * lag, 0.0)), drift)


def _places(p: Parameters, lead: Lead, side: float, drift: float, closing: float,
            width: float) -> tuple[float, float]:
    """Return its offset when we get there, as foreseen, and if it gives way to us (m).

    That is from when we can first be close behind it, until we have passed it. A side speed is
    followed for no longer than it takes to match speeds; before then there is time to watch it.
    """
    room, gaining = max(lead.gap - p.standstill_gap, 0.0), p.cruise_acceleration
    first = (sqrt(closing * closing + 2.0 * gaining * room) - closing) / gaining
    passed = (lead.gap + _LENGTH * (p.vehicle_width + width)) / closing if closing > 0.0 else inf
    last = min(passed, _DRIFT_TIME + max(closing, 0.0) / p.ordinary_braking_slow)
    nearest = -side / drift if drift else 0.0  # s until it is on our middle line
    if lead.speed > abs(drift) + p.stop_speed:  # it travels our way, and joins a lane or leaves it
        time = min(nearest, last) if nearest > 0.0 else min(first, _DRIFT_TIME)
        return side + drift * time, side + drift * time
    aside = _MAKING_WAY * -lead.speed * lead.gap / closing if lead.speed < 0.0 < closing else 0.0
    return side + drift * max(min(nearest, last), first), side + copysign(aside, side)
