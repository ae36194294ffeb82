"""How hard to brake for one target: the paper's command, held between what is needed and enough."""

from __future__ import annotations

from carfollow_ros.control.command import Terms
from carfollow_ros.control.lead_filter import LeadFilter
from carfollow_ros.control.paper import nonlinear_terms
from carfollow_ros.control.parameters import Parameters

_RESERVE = 0.85  # the share of ordinary braking that a stop after waiting may take
_WAIT_GAIN = 4.0  # braking now, for each m/s² by which a later stop would exceed that share
_DOUBT = 0.5
_FADING = 3.0  # a target that vanishes before this many `trust_time`s is doubted again
_TAPER, _LAST_SHARE = 0.3, 0.4
_TAP_SHARE, _MOST_TAP = 0.6, 0.5
_MARGIN = 0.7  # the most that is added to the urgent need, as a share of ordinary braking


def needed_braking(room: float, speed: float, lead_speed: float, lead_braking: float) -> float:
    """Return the constant deceleration that uses up no more than `room` (m, positive).

    The lead brakes at `lead_braking` until it stands.
    """
    closing = speed - lead_speed
    if lead_braking <= 0 or lead_speed <= 0:
        return closing * closing / (2 * room) if closing > 0 else 0.0
    if 2 * room * lead_braking < closing * lead_speed:  # speeds match before the lead stands
        return lead_braking + closing * closing / (2 * room)
    return speed * speed / (2 * room + lead_speed * lead_speed / lead_braking)


def coast(speed: float, acceleration: float, time: float) -> tuple[float, float]:
    """Return the distance and speed after a time at constant acceleration, never reversing."""
    later = speed + acceleration * time
    if later >= 0:
        return (speed + later) * time / 2, later
    return (speed * speed / (-2 * acceleration), 0.0) if speed > 0 else (speed * time, speed)


def demand(p: Parameters, target: LeadFilter, speed: float, acceleration: float,
           horizon: float, vanished: bool) -> tuple[float, float, Terms]:
    """Return the acceleration to ask for, the braking that safety needs, and the paper's terms.

    All are worked out for the moment, `horizon` seconds on, when a command takes effect.
    """
    # The estimate is shrunk where it is no larger than its own noise, which a passenger would feel.
    squared = target.acceleration * target.acceleration
    lead_acceleration = target.acceleration * squared / (squared + _DOUBT * target.p_aa)
    since_reading = speed * p.sensor_latency
    travel, speed = coast(speed, acceleration, horizon)
    lead_travel, lead_speed = coast(target.speed, lead_acceleration, horizon + p.sensor_latency)
    gap = target.gap + lead_travel - travel - since_reading
    terms = nonlinear_terms(p, gap, lead_speed - speed, speed)

    # Braking that has only just begun may be a tap; planning a full stop for it starts a wave.
    lead_braking, fresh = -lead_acceleration, target.sustained - lead_acceleration
    if fresh > 0 and lead_braking > 0:
        lead_braking -= min(_TAP_SHARE * min(fresh, lead_braking), _MOST_TAP * p.ordinary_braking)
    least, gentle = p.gap_epsilon / 2, p.gentle_braking
    spare, room = gap - p.minimum_gap, gap - p.standstill_gap
    if spare < least:
        spare = max(min(least, gap / 8), least / 20)
    urgent = needed_braking(spare, speed, lead_speed, lead_braking)
    # Inside the standstill gap there is no room to plan in, and the urgent need sets the scale.
    most = urgent + min(gentle + 3 * urgent, _MARGIN * p.ordinary_braking)
    # Aiming a little short, and then giving that reserve up, makes the braking taper off.
    aim = max(room - _TAPER * p.standstill_gap, room * _LAST_SHARE, least)
    need = min(needed_braking(aim, speed, lead_speed, lead_braking), most)
    if room < 0:  # win the standstill gap back, even from a lead that is braking
        need += gentle * min(-2 * room / p.standstill_gap, 1.0)
    wish = terms.feedback + terms.feedforward
    if wish < -gentle:  # cap: enough to keep half the time gap as well
        aim = max(aim - p.time_headway * lead_speed / 2, aim * _LAST_SHARE, least)
        enough = min(needed_braking(aim, speed, lead_speed, lead_braking), most)
        wish = max(wish, -max(enough, gentle, gentle + min(lead_braking, need)))
    # Floor: what is needed. It fades out where the need is slight, or no gap could ever be closed.
    floor = -need if need > gentle else (1 - need / gentle) * p.ordinary_acceleration - need
    if wish > floor:
        wish = floor

    wait = p.trust_time - target.age
    if vanished and target.age < _FADING * p.trust_time:
        wait = max(wait, p.confirm_time)
    if wait > 0 and wish < -p.coast_braking:
        wait += p.ordinary_braking / p.ordinary_jerk / 2  # while ordinary braking builds up
        travel, speed = coast(speed, -p.coast_braking, wait)
        lead_travel, lead_speed = coast(lead_speed, lead_acceleration, wait)
        gap += lead_travel - travel
        if gap > p.standstill_gap + p.time_headway * max(lead_speed, speed):
            later = needed_braking(gap - p.standstill_gap, speed, lead_speed, lead_braking)
            excess = later - _RESERVE * min(p.ordinary_braking, -p.min_acceleration)
            wish = max(wish, -p.coast_braking - _WAIT_GAIN * max(excess, 0.0))
    return wish, urgent, terms
