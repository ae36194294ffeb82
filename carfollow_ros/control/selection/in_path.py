"""The in-path probability of one object: will it be in our path when we get there?

It is the share of the object's lateral uncertainty, at our arrival, that overlaps the path.

Known false alarms: an emergency stop in about 1 of 8 passes of a row of posts in dense clutter,
for 1 in 4 pedestrians who slant in and then walk on 1 m clear, and in 1 of 100 passes of a small
robot 0.25 m from a person. Without widths, a crossing car may be braked for as a pedestrian.
"""

from __future__ import annotations

from math import copysign, cos, inf, isnan, sin, sqrt
from typing import Final

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.selection.geometry import Place
from carfollow_ros.control.selection.path import PredictedPath
from carfollow_ros.control.selection.target import CERTAIN, LIKELY, POSSIBLE, Target
from carfollow_ros.control.selection.turn import SETTLING
from carfollow_ros.control.tracking.track import Track

MARGIN: Final = 0.05  # of our width is kept clear on each side
_HYSTERESIS: Final = 0.12  # of it more, before what was certainly in the path counts as out of it
_BEST_GUESS: Final = 0.5 * (POSSIBLE + LIKELY)  # the least probability if the best guess is in
_KEEPS_PACE: Final = 0.5  # of our speed; we drive in the tracks of what is at least this fast
_LENGTH: Final = 2.3  # widths; of a vehicle
_DRIFT_TIME: Final = 1.0  # s for which a side speed is taken to last, at least
_WEAVE_SPEED: Final = 0.6  # m/s to the side that may be no more than weaving ...
_WEAVE: Final = 0.7  # ... until it has led this many metres off its usual line
_DRIFT_NOISE: Final = 0.5 ** 2  # variances of a side speed that are put down to noise
_UNRELIABLE_DRIFT: Final = 0.4  # m/s; with this deviation, a side speed is not yet to be relied on
YIELDING: Final = 0.15  # the probability that whatever crosses or comes towards us gives way
_WIDE: Final = 1.3  # m; what is not known to be so wide may be a person, with no line to stop at
_CROSSING_DEVIATIONS: Final = 3.0  # with fewer, noise makes a post cross now and then
_SLANT: Final = 0.5  # of its speed along the path may go sideways as a person weaves
_PERSON: Final = 0.6  # m wide
_RUNNING: Final = 3.0  # m/s; what is slower may be a person
_UNYIELDING_TIME: Final = 2.0  # s in which it may not give way; a car at 60 km/h needs as long
_MAKING_WAY: Final = 0.1  # rad by which oncoming traffic may steer aside
_RECENT: Final = 0.5  # s; averages out the noise of a side offset, yet follows a winding road


def measure_along(path: PredictedPath, target: Target) -> Place:
    """Take a target's gap and speed along the path, and return its place."""
    track = target.track
    place = path.place(track.ahead.gap, track.side.y)
    target.gap = max(place.along, 0.0)
    side_speed = track.side.speed + path.swing
    target.speed = track.ahead.speed * cos(place.angle) + side_speed * sin(place.angle)
    target.mean_speed += target.speed - track.ahead.speed
    return place


def weigh(p: Parameters, dt: float, ego_speed: float, path: PredictedPath, target: Target,
          before: Target | None) -> None:
    """Place a target on the path, and work out its probability. `before` is the last step's."""
    track = target.track
    place = measure_along(path, target)
    was = before.probability if before else 0.0
    usual = before.usual_side if before else place.side
    target.usual_side = usual + (place.side - usual) * dt / (SETTLING + dt)
    recent = before.recent_side if before else place.side
    target.recent_side = recent + (place.side - recent) * dt / (_RECENT + dt)

    # What keeps its lane in a curve turns as it comes nearer, and its side speed's estimate lags.
    closing = ego_speed - target.speed
    turning = place.angle * closing / max(place.along, p.standstill_gap)
    lag = target.speed * turning * _DRIFT_TIME
    drift = _drift(track, path.swing, place.angle, abs(place.side - usual), lag)
    unyielding = _unyielding_distance(p, target, drift, path.unknown_swing)
    predicted, yielding = _sides_on_arrival(p, target, place.side, drift, closing, unyielding)

    hysteresis = _HYSTERESIS if was >= CERTAIN else 0.0
    half = 0.5 * track.width(p) + (0.5 + MARGIN + hysteresis) * p.vehicle_width
    path_uncertainty = path.uncertainty(p, place)
    uncertainty = sqrt(track.side.variance) + path_uncertainty
    overlap = _overlap(predicted, uncertainty, half)
    target.probability = overlap + YIELDING * (_overlap(yielding, uncertainty, half) - overlap)
    trusted = half * path.turn.trusted_share(place.along, place.side)
    on_arrival = abs(predicted)
    if _is_oncoming_traffic(p, ego_speed, target, drift):
        on_arrival = max(on_arrival, abs(_swept_side(target, place.side, closing)))
    target.on_course = max(on_arrival, abs(yielding)) < trusted
    target.keeps_to_path = max(on_arrival, abs(place.side)) + path_uncertainty < trusted
    if abs(predicted) < half:
        # Uncertainty alone rules nothing out, least of all a lead or a car whose line we follow.
        followed = (target.speed > _KEEPS_PACE * ego_speed and abs(usual) < half
                    and track.age > SETTLING)
        if was >= CERTAIN or followed:
            target.probability = CERTAIN
        else:
            target.probability = max(target.probability, _BEST_GUESS)
    _bound_by_evidence(p, target, place.along, was)


def _bound_by_evidence(p: Parameters, target: Target, along: float, was: float) -> None:
    """Only a good measurement moves an object into the path, or out of it."""
    track = target.track
    if track.check.position.frozen or track.check.position.bad:
        target.probability = max(target.probability, was)
    elif along < (-p.target_jump if was >= LIKELY else 0.0):  # alongside, braking does not help
        target.probability = 0.0
        target.on_course = False
    elif track.coasting or track.reacquired:
        fades = was < CERTAIN and track.unseen > p.input_timeout
        target.probability = 0.0 if fades else min(target.probability, was)
        target.on_course = False


def _overlap(side: float, uncertainty: float, half: float) -> float:
    """Return the share of an offset's uncertainty interval that lies within `half` of the path."""
    return clamp((half + uncertainty - abs(side)) / (2.0 * uncertainty),
                 0.0, min(half / uncertainty, 1.0))


def _drift(track: Track, swing: float, angle: float, strayed: float, lag: float) -> float:
    """Return its speed across the path (m/s), less what noise, weaving or a lag explain."""
    drift = (track.side.speed + swing) * cos(angle) - track.ahead.speed * sin(angle)
    variance = track.side.speed_variance + track.ahead.speed_variance * sin(angle) ** 2
    noise = variance * (_DRIFT_NOISE + (variance / _UNRELIABLE_DRIFT ** 2) ** 2)
    weave = _WEAVE_SPEED * max(1.0 - strayed / _WEAVE, 0.0)
    return copysign(sqrt(max(drift * drift - noise - weave * weave - lag * lag, 0.0)), drift)


def _is_oncoming_traffic(p: Parameters, ego_speed: float, target: Target, drift: float) -> bool:
    """Tell a vehicle that drives against us from what may soon stand in our way.

    Braking saves a person, a cyclist, or a vehicle that is slow or slowing. It is not held back.
    """
    if target.track.seen.width < _WIDE or target.motion.sustained > p.gentle_braking:
        return False
    return -target.speed > max(_KEEPS_PACE * abs(ego_speed), abs(drift) + p.stop_speed, _RUNNING)


def _swept_side(target: Target, side: float, closing: float) -> float:
    """Return its offset when we meet, if that goes on changing as it has recently (m).

    On a winding road a guessed path sweeps across the opposite lane, which no side speed shows.
    """
    rate = (side - target.recent_side) / _RECENT
    return side + rate * target.gap / max(closing, -target.speed)


def _unyielding_distance(p: Parameters, target: Target, drift: float,
                         unknown_swing: float) -> float:
    """Return how far it may cross before it gives way (m): a person may, and a vehicle does not."""
    track = target.track
    noise = unknown_swing + _CROSSING_DEVIATIONS * sqrt(track.side.speed_variance)
    weave = min(_SLANT * abs(target.speed), _WEAVE_SPEED)
    clearly_crosses = abs(drift) > max(noise, weave)
    if track.seen.width >= _WIDE or not clearly_crosses:
        return 0.0
    distance = abs(drift) * _UNYIELDING_TIME
    if isnan(track.seen.width):  # if it is a person, it is narrower than it is taken to be
        distance -= 0.5 * max(track.width(p) - _PERSON, 0.0)
    return max(distance, 0.0)


def _sides_on_arrival(p: Parameters, target: Target, side: float, drift: float, closing: float,
                      unyielding: float) -> tuple[float, float]:
    """Return its offset when we get there, as predicted, and if it gives way to us (m).

    That is from when we can first be close behind it, until we have passed it. A side speed is
    followed for no longer than it takes to match speeds; before then there is time to watch it.
    """
    room = max(target.gap - p.standstill_gap, 0.0)
    gaining = p.cruise_acceleration
    first = (sqrt(closing * closing + 2.0 * gaining * room) - closing) / gaining
    passed = inf
    if closing > 0.0:
        passed = (target.gap + _LENGTH * (p.vehicle_width + target.track.width(p))) / closing
    last = min(passed, _DRIFT_TIME + max(closing, 0.0) / p.ordinary_braking_slow)
    centred = -side / drift if drift else 0.0  # s until it is on our middle line
    if target.speed > abs(drift) + p.stop_speed:  # it travels our way, and joins or leaves a lane
        time = min(centred, last) if centred > 0.0 else min(first, _DRIFT_TIME)
        return side + drift * time, side + drift * time
    aside = 0.0
    if target.speed < 0.0 and closing > 0.0:
        aside = _MAKING_WAY * -target.speed * target.gap / closing
    gives_way_at = side + copysign(aside, side)
    if centred > 0.0:
        gives_way_at += copysign(min(unyielding, abs(side)), drift)
    return side + drift * max(min(centred, last), first), gives_way_at
