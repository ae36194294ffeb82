"""The guard, a safety filter: it caps the command so that full braking can still avoid contact.

It is the only model of stopping, so it also says how long an uncertain target can be watched
before braking. It takes no credit for a climb, a weak engine, a high gain or good grip.
docs/road.md states the property that it gives, and what that assumes.
"""

from __future__ import annotations

from math import exp, inf, sqrt
from typing import Final

from carfollow_ros.control.ego.state import Ego
from carfollow_ros.control.kinematics import clamp, needed_braking, travel
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.prediction import Prediction
from carfollow_ros.control.selection.target import Target

_DELAY_MARGIN: Final = 0.25  # of latency, dead time and lag: a real vehicle may be this much later
_TYRES: Final = 9.0  # m/s² of braking on a dry road
_NOTICED: Final = 0.5  # of `gentle_braking`: a lead's braking shows once it outweighs the noise
_LEAST_BRAKING: Final = 0.1  # of the brakes are counted on, however steep the descent
_PAST_GRIP: Final = 1.0  # m/s² are asked beyond the tyres' limit, so that better grip shows
# Once `minimum_gap` is lost, braking is planned in a part of what is left:
LEAST_ROOM: Final = 0.5  # of `gap_epsilon`, where the gap allows it
_SHARE_OF_GAP: Final = 1.0 / 8.0
_NO_ROOM: Final = 40.0  # `gap_epsilon` over this stands in for zero


def steady_need(p: Parameters, ahead: Prediction) -> float:
    """Return the constant deceleration that keeps `minimum_gap` (m/s², positive)."""
    room = ahead.gap - p.minimum_gap
    least = LEAST_ROOM * p.gap_epsilon
    if room < least:
        room = max(min(least, _SHARE_OF_GAP * ahead.gap), p.gap_epsilon / _NO_ROOM)
    return needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)


def need_after(p: Parameters, ahead: Prediction, wait: float, spare: float) -> float:
    """Return the same for `standstill_gap` after coasting; infinite with no `spare` metres left."""
    distance, speed = travel(ahead.speed, -p.coast_braking, wait)
    lead_distance, lead_speed = travel(ahead.lead_speed, -ahead.lead_braking, wait)
    room = ahead.gap + lead_distance - distance - p.standstill_gap
    return needed_braking(room, speed, lead_speed, ahead.lead_braking) if room > spare else inf


def spare_gap(p: Parameters, target: Target, speed: float) -> float:
    """Return what the desired gap has left over (m) if a lead at our speed brakes as tyres can."""
    noticed = p.confirm_time + sqrt(target.motion.speed_variance) / (_NOTICED * p.gentle_braking)
    time = p.time_headway - noticed - p.sensor_latency - p.actuator_delay - p.actuator_lag
    weaker = -1.0 / p.min_acceleration - 1.0 / _TYRES
    return p.standstill_gap - p.gap_epsilon + speed * (time - 0.5 * speed * weaker)


def has_time(p: Parameters, ego: Ego, target: Target, lead_braking: float, moment: float) -> bool:
    """Tell whether the present braking may go on for a moment, and `minimum_gap` still be kept.

    Time spent waiting cannot be regained. So this allows for a slower response than configured,
    and counts a new target's braking plus one standard deviation: it may have begun long ago.
    """
    motion = target.motion
    if target.track.age < p.trust_time:
        lead_braking = max(lead_braking, sqrt(motion.acceleration_variance) - motion.acceleration)
    moment += _DELAY_MARGIN * (p.sensor_latency + p.actuator_delay + p.actuator_lag)
    stop = _Stop(p, ego, target, lead_braking, min(ego.gain, 1.0), ego.grip, moment)
    return stop.gap_lost(ego.actuator.effort) <= max(target.gap - p.minimum_gap, 0.0)


def ceiling(p: Parameters, ego: Ego, target: Target, moment: float) -> float:
    """Return the highest command for the next moment after which full braking keeps `gap_epsilon`.

    It is infinite where any command will do, and full braking where none will. After a skid,
    braking far beyond the tyres' limit gains nothing on ice, and would be violent if the ice has
    ended. So it is used only where a dry road would need it too.
    """
    highest = _ceiling_with(p, ego, target, ego.grip, moment)
    if not ego.has_skidded:
        return highest
    skidding = -(ego.grip + ego.descent + _PAST_GRIP) / ego.least_gain
    return min(max(highest, skidding), _ceiling_with(p, ego, target, inf, moment))


def _ceiling_with(p: Parameters, ego: Ego, target: Target, grip: float, moment: float) -> float:
    """Return the ceiling on a road with that grip."""
    lead_braking = max(-target.motion.acceleration, 0.0)  # in full, however fresh
    brake_gain = _brake_gain(ego, target, lead_braking)
    stop = _Stop(p, ego, target, lead_braking, brake_gain, grip, moment)
    room = max(target.gap - p.gap_epsilon, 0.0)
    most = stop.gap_lost(p.max_acceleration)
    if most <= room:
        return inf
    least = stop.gap_lost(p.min_acceleration)
    if least >= room:
        return p.min_acceleration
    # The loss is convex in the command, so the chord errs on the safe side.
    span = p.max_acceleration - p.min_acceleration
    return p.min_acceleration + span * (room - least) / (most - least)


def full_braking(p: Parameters, ego: Ego, brake_gain: float, grip: float) -> float:
    """Return the deceleration that full braking is counted on for (m/s², positive)."""
    brakes = -p.min_acceleration * brake_gain
    return clamp(brakes - ego.descent, min(_LEAST_BRAKING * brakes, grip), grip)


def _brake_gain(ego: Ego, target: Target, lead_braking: float) -> float:
    """Return the share of a braking command that is counted on.

    The reserve for an unknown load is not set against braking that a lead has only just begun.
    That may be a false range rate, and the two margins together would make it an emergency.
    """
    if not lead_braking:
        return ego.least_gain
    fresh = clamp(1.0 + target.motion.sustained / lead_braking, 0.0, 1.0)
    return ego.least_gain + fresh * max(min(ego.gain, 1.0) - ego.least_gain, 0.0)


def _drive_gain(ego: Ego) -> float:
    """Return the most that the throttle may give for a command: an unknown load may be none."""
    return max(ego.gain, 1.0 / ego.least_gain)


def is_far(p: Parameters, ego: Ego, target: Target, moment: float) -> bool:
    """Tell whether the vehicle stops short even after full throttle for a moment.

    The lead is taken to brake at least as hard as we do, so the gap is least at the end.
    """
    full = full_braking(p, ego, ego.least_gain, ego.grip)
    time = p.sensor_latency + p.actuator_delay + moment + p.actuator_lag
    fastest = abs(ego.speed) + (p.max_acceleration * _drive_gain(ego) + ego.descent) * time
    distance = fastest * (time + fastest / (2.0 * full))
    if target.speed < 0.0:
        lead_distance = target.speed * (time + fastest / full)
    else:
        lead_distance = target.speed * target.speed / (2.0 * max(-target.motion.acceleration, full))
    return distance + p.gap_epsilon < target.gap + lead_distance


class _Stop:
    """A trial command for a moment, and then full braking, behind a lead that brakes steadily.

    Each phase takes an acceleration that the vehicle cannot beat. A first-order lag never leaves
    it faster than a dead time of the same length does.
    """

    def __init__(self, p: Parameters, ego: Ego, target: Target, lead_braking: float,
                 brake_gain: float, grip: float, moment: float) -> None:
        self._p = p
        self._ego = ego
        self._target = target
        self._lead_braking = lead_braking
        self._brake_gain = brake_gain
        self._moment = moment
        self._full = full_braking(p, ego, brake_gain, grip)

    def gap_lost(self, command: float) -> float:
        """Return the most that the gap shrinks from the time of the reading (m)."""
        p = self._p
        ego = self._ego
        during = command
        after = command
        if p.actuator_lag:
            after += (ego.actuator.effort - command) * exp(-self._moment / p.actuator_lag)
            during = max(after, ego.actuator.effort)
        run = _Rollout(p, ego, self._target, self._lead_braking)
        run.drive(self._acceleration(ego.actuator.highest()), p.actuator_delay)
        run.drive(self._acceleration(during), self._moment)
        run.drive(self._acceleration(after), p.actuator_lag)
        run.drive(-self._full, run.speed / self._full)
        return run.most_lost

    def _acceleration(self, command: float) -> float:
        gain = self._brake_gain if command < 0.0 else _drive_gain(self._ego)
        return max(command * gain + self._ego.descent, -self._full)


class _Rollout:
    """The two vehicles, moved on in phases of steady acceleration."""

    def __init__(self, p: Parameters, ego: Ego, target: Target, lead_braking: float) -> None:
        self.speed = max(ego.speed, 0.0)
        lead_speed = max(target.speed, -self.speed)  # brakes cannot help a vehicle at rest
        lead_distance, lead_speed = travel(lead_speed, -lead_braking, p.sensor_latency)
        self._lead_speed = lead_speed
        self._lead_braking = lead_braking
        self._lost = max(self.speed, ego.sensed_speed) * p.sensor_latency - lead_distance  # m
        self.most_lost = self._lost

    def drive(self, acceleration: float, time: float) -> None:
        """Go through one phase."""
        closing = self.speed - self._lead_speed
        slowing = -acceleration - self._lead_braking
        if 0.0 < closing < slowing * time:  # the speeds match within it
            self.most_lost = max(self.most_lost, self._lost + closing * closing / (2.0 * slowing))
        distance, self.speed = travel(self.speed, acceleration, time)
        lead_distance, self._lead_speed = travel(self._lead_speed, -self._lead_braking, time)
        self._lost += distance - lead_distance
        self.most_lost = max(self.most_lost, self._lost)
