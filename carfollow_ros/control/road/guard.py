"""Guard: would full braking, begun a moment from now, still stop short? If not, how hard now?

It is the one model of stopping, so it also says for how long a doubt may be waited on.
docs/road.md states the property that it gives, and what that assumes.
"""

from __future__ import annotations

from math import exp, inf, sqrt
from typing import Final

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.actuator import Car
from carfollow_ros.control.road.outlook import Outlook, coast
from carfollow_ros.control.selection.selector import Lead

_MISJUDGED: Final = 0.25  # of latency, dead time and lag: so much later may a real car answer
_TYRES: Final = 9.0  # m/s² of braking on a dry road


def needed_braking(room: float, speed: float, lead_speed: float, lead_braking: float) -> float:
    """Return the constant deceleration that uses up no more than `room` (m, positive).

    The lead brakes at `lead_braking` until it stands.
    """
    closing = speed - lead_speed
    if lead_braking <= 0.0 or lead_speed <= 0.0:
        return closing * closing / (2.0 * room) if closing > 0.0 else 0.0
    if 2.0 * room * lead_braking < closing * lead_speed:  # speeds match before the lead stands
        return lead_braking + closing * closing / (2.0 * room)
    return speed * speed / (2.0 * room + lead_speed * lead_speed / lead_braking)


def steady_need(p: Parameters, ahead: Outlook) -> float:
    """Return the constant deceleration that keeps `minimum_gap` (m/s², positive)."""
    room = ahead.gap - p.minimum_gap
    if room < 0.5 * p.gap_epsilon:  # that gap is lost, so plan in a part of what is left
        room = max(min(0.5 * p.gap_epsilon, ahead.gap / 8.0), p.gap_epsilon / 40.0)
    return needed_braking(room, ahead.speed, ahead.lead_speed, ahead.lead_braking)


def need_after(p: Parameters, ahead: Outlook, wait: float, spare: float) -> float:
    """Return the same for `standstill_gap` after coasting; infinite with no `spare` metres left."""
    travel, speed = coast(ahead.speed, -p.coast_braking, wait)
    lead_travel, lead_speed = coast(ahead.lead_speed, -ahead.lead_braking, wait)
    room = ahead.gap + lead_travel - travel - p.standstill_gap
    return needed_braking(room, speed, lead_speed, ahead.lead_braking) if room > spare else inf


def spare_gap(p: Parameters, lead: Lead, speed: float) -> float:
    """Return what the desired gap has left over (m) if a lead at our speed brakes as tyres can."""
    noticed = p.confirm_time + sqrt(lead.speed_variance) / (0.5 * p.gentle_braking)
    time = p.time_headway - noticed - p.sensor_latency - p.actuator_delay - p.actuator_lag
    weaker = -1.0 / p.min_acceleration - 1.0 / _TYRES
    return p.standstill_gap - p.gap_epsilon + speed * (time - 0.5 * speed * weaker)


def has_time(p: Parameters, car: Car, lead: Lead, lead_braking: float, moment: float) -> bool:
    """Tell whether the present braking may go on for a moment, and `minimum_gap` still be kept.

    Time spent waiting cannot be won back. So the car may be slower to answer than it was said to
    be, and a new target's braking counts in full, with its doubt: it may have begun long ago.
    """
    if lead.age < p.trust_time:
        lead_braking = max(lead_braking, sqrt(lead.acceleration_variance) - lead.acceleration)
    moment += _MISJUDGED * (p.sensor_latency + p.actuator_delay + p.actuator_lag)
    lost = _gap_lost(p, car, lead, lead_braking, moment, car.effort)
    return lost <= max(lead.gap - p.minimum_gap, 0.0)


def ceiling(p: Parameters, car: Car, lead: Lead, moment: float) -> float:
    """Return the highest command for the next moment after which full braking keeps `gap_epsilon`.

    It is infinite where any command will do, and full braking where none will.
    """
    if _far(p, car, lead, moment):
        return inf
    lead_braking = max(-lead.acceleration, 0.0)  # in full, however fresh
    room, highest = max(lead.gap - p.gap_epsilon, 0.0), p.max_acceleration
    most = _gap_lost(p, car, lead, lead_braking, moment, highest)
    if most <= room:
        return inf
    least = _gap_lost(p, car, lead, lead_braking, moment, p.min_acceleration)
    if least >= room:
        return p.min_acceleration
    # The loss is convex in the command, so the chord errs on the safe side.
    return p.min_acceleration + (highest - p.min_acceleration) * (room - least) / (most - least)


def _full_braking(p: Parameters, car: Car) -> float:
    """Return what the brakes leave on a descent (m/s², positive). Only a low gain counts."""
    brakes = -p.min_acceleration * min(car.gain, 1.0)
    return max(brakes - car.disturbance, 0.1 * brakes)


def _far(p: Parameters, car: Car, lead: Lead, moment: float) -> bool:
    """Tell whether the car stops short even after full throttle until the brakes act.

    The lead is taken to brake at least as hard as the car, so the gap is least at the end.
    """
    full = _full_braking(p, car)
    time = p.sensor_latency + p.actuator_delay + moment + p.actuator_lag
    fastest = abs(car.speed) + (p.max_acceleration * car.gain + abs(car.disturbance)) * time
    stop = fastest * (time + fastest / (2.0 * full))
    lead_stop = lead.speed * lead.speed / (2.0 * max(-lead.acceleration, full))
    approach = lead.speed * (time + fastest / full)  # of one that comes towards us
    return stop + p.gap_epsilon < lead.gap + (approach if approach < 0.0 else lead_stop)


def _gap_lost(p: Parameters, car: Car, lead: Lead, lead_braking: float, moment: float,
              command: float) -> float:
    """Return the most that the gap shrinks if a command acts for a moment, and then full braking.

    Each phase takes an acceleration that the car cannot beat. A first-order lag never leaves
    the car faster than a dead time of the same length does. A learnt gain counts only against it.
    """
    full, command = _full_braking(p, car), max(command, command * car.gain)
    kept = exp(-moment / p.actuator_lag) if p.actuator_lag else 0.0
    after = command + (car.effort - command) * kept
    during = max(after, car.effort) if p.actuator_lag else command
    speed = max(car.speed, 0.0)
    lead_speed = max(lead.speed, -speed)  # brakes cannot help a car at rest
    lead_travel, lead_speed = coast(lead_speed, -lead_braking, p.sensor_latency)
    lost = most = max(speed, car.sensed_speed) * p.sensor_latency - lead_travel
    for effort, time in ((car.pending, p.actuator_delay), (during, moment),
                         (after, p.actuator_lag), (-inf, inf)):
        acceleration = max(effort + car.disturbance, -full)
        if time == inf:
            time = speed / full
        closing, slowing = speed - lead_speed, -acceleration - lead_braking
        if 0.0 < closing < slowing * time:  # the speeds match within the phase
            most = max(most, lost + closing * closing / (2.0 * slowing))
        travel, speed = coast(speed, acceleration, time)
        lead_travel, lead_speed = coast(lead_speed, -lead_braking, time)
        lost += travel - lead_travel
        most = max(most, lost)
    return most
