"""How hard to brake for one target: the paper's command, held between what is needed and enough.

This runs at every step, so it compares with `if` where `min` and `max` would cost a call.
"""

from __future__ import annotations

from carfollow_ros.control.paper.laws import PaperTerms, nonlinear_terms
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.control.road.lead_filter import LeadFilter

_TAP_SHARE = 0.6  # of a lead's braking is discounted when it begins, fading within a second
_SURE_SPEED = 0.02  # (m/s)²; a variance of the lead's speed that a range rate easily beats
_DOUBT, _LOOSEST = 40.0, 0.3  # 1/s², and the least share of a small wish that is then heeded
FAINT = 0.6  # of a change in the lead's acceleration counts even where it may be noise
_TAPER = 0.3  # of the standstill gap is held in reserve, and given up as the car slows
_LAST_SHARE = 0.4  # of the room is always there to plan in
_RESERVE = 0.85  # of ordinary braking may be left for a stop after waiting
_WAIT_GAIN = 4.0  # braking now, for each m/s² by which that later stop would be harder
_FADING = 3.0  # a target that vanishes before this many `trust_time`s is doubted again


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


def coast(speed: float, acceleration: float, time: float) -> tuple[float, float]:
    """Return the distance and speed after a time at constant acceleration, never reversing."""
    later = speed + acceleration * time
    if later >= 0.0:
        return (speed + later) * time * 0.5, later
    return (speed * speed / (-2.0 * acceleration), 0.0) if speed > 0.0 else (speed * time, speed)


def demand(p: Parameters, target: LeadFilter, speed: float, acceleration: float,
           horizon: float, vanished: bool) -> tuple[float, float, PaperTerms]:
    """Return the acceleration to ask for, the braking that safety needs, and the paper's terms.

    All are worked out for the moment, `horizon` seconds on, when a command takes effect.
    """
    # What departs from the sustained acceleration is shrunk where it is no larger than its own
    # noise, which a passenger would feel. The sustained part stays whole, for string stability.
    fresh = target.acceleration - target.sustained
    squared, noise = fresh * fresh, 0.5 * target.p_aa
    lead_acceleration = target.sustained + fresh * (squared + FAINT * noise) / (squared + noise)
    ahead = horizon + p.sensor_latency
    lead_speed, later = target.speed + lead_acceleration * ahead, speed + acceleration * horizon
    gap = target.gap - speed * p.sensor_latency
    if lead_speed >= 0.0 and later >= 0.0:  # `coast` for both, while neither comes to rest
        gap += 0.5 * ((target.speed + lead_speed) * ahead - (speed + later) * horizon)
    else:
        lead_travel, lead_speed = coast(target.speed, lead_acceleration, ahead)
        travel, later = coast(speed, acceleration, horizon)
        gap += lead_travel - travel
    closing_now, speed = speed - target.speed, later
    terms = nonlinear_terms(p, gap, lead_speed - speed, speed)

    # Braking that has only just begun may be a tap; planning a full stop for it starts a wave.
    lead_braking, sustained = -lead_acceleration, -target.sustained
    if sustained < 0.0:
        sustained = 0.0
    if lead_braking > sustained:
        slack = gap / (p.standstill_gap + p.time_headway * speed)
        share, limit = _TAP_SHARE, 0.5 * p.ordinary_braking
        if slack > 1.0:  # beyond the desired gap there is time to find out
            share, limit = share * slack if share * slack < 1.0 else 1.0, limit * slack * slack
        discount = share * (lead_braking - sustained)
        lead_braking -= discount if discount < limit else limit

    least, gentle = 0.5 * p.gap_epsilon, p.gentle_braking
    spare, room = gap - p.minimum_gap, gap - p.standstill_gap
    if spare < least:
        spare = max(min(least, gap / 8), least / 20)
    urgent = needed_braking(spare, speed, lead_speed, lead_braking)
    floor_now = 0.0
    if gap < p.minimum_gap and closing_now > 0.0:
        # The prediction counts on the braking going on; do not ease it while still closing.
        floor_now = needed_braking(max(target.gap - p.minimum_gap, least), closing_now, 0.0, 0.0)
        urgent = max(urgent, floor_now)
    need = enough = urgent
    wish = terms[3] + terms[5]
    if target.p_vv > _SURE_SPEED and room > 0.0:
        # As from range alone: while there is room, follow loosely rather than surge.
        doubt = _DOUBT * (target.p_vv - _SURE_SPEED) * min(room / (4 * p.standstill_gap), 1.0) ** 2
        wish *= (wish * wish + _LOOSEST * doubt) / (wish * wish + doubt + 1e-12)
    if urgent:
        # Aiming short makes the braking taper off. A lead that still brakes tapers by itself.
        aim = room
        if sustained < gentle:
            aim -= _TAPER * p.standstill_gap * (1.0 - sustained / gentle)
        if aim < _LAST_SHARE * room:
            aim = _LAST_SHARE * room
        need = enough = needed_braking(aim if aim > least else least, speed, lead_speed,
                                       lead_braking)
        if wish < -gentle:  # enough to keep half the time gap as well
            half = aim - 0.5 * p.time_headway * lead_speed
            aim = half if half > _LAST_SHARE * aim else _LAST_SHARE * aim
            enough = needed_braking(aim if aim > least else least, speed, lead_speed, lead_braking)
        if enough > gentle:
            # Near the standstill gap there is no room to plan in; the urgent need sets the scale.
            extra, limit = gentle + 3.0 * urgent, 0.7 * p.ordinary_braking
            most = urgent + (extra if extra < limit else limit)
            if enough > most:
                need, enough = min(need, most), most
    if need < floor_now:
        need = floor_now
    if room < 0.0:  # win the standstill gap back, even from a lead that is braking
        inside = -2.0 * room / p.standstill_gap
        need += gentle * inside if inside < 1.0 else gentle

    # The floor fades out where the need is slight, or no gap could ever be closed.
    floor = -need if need > gentle else (1.0 - need / gentle) * p.ordinary_acceleration - need
    if wish < -p.coast_braking and wish < -enough:
        # The cap on opening a gap doubles as the gap goes to nothing, and falls as it opens.
        cap = gentle * (2.0 - gap / terms[0] if 0.0 < gap < terms[0] else 1.0 if gap > 0.0 else 2.0)
        if lead_speed > speed:
            cap /= 1.0 + (lead_speed - speed) / p.slackness
        if wish < -cap:
            wish = -max(cap, enough, p.coast_braking)
    if wish > floor:
        wish = floor
    if wish < -p.coast_braking and target.age < (_FADING if vanished else 1.0) * p.trust_time:
        wait = max(p.trust_time - target.age, p.confirm_time if vanished else 0.0)
        wish = max(wish, -_braking_while_waiting(p, wait, gap, speed, lead_speed, lead_braking))
    return wish, urgent, terms


def _braking_while_waiting(p: Parameters, wait: float, gap: float, speed: float,
                           lead_speed: float, lead_braking: float) -> float:
    """Return the most braking for a doubted target: coasting, if an ordinary stop can follow."""
    allowed = _RESERVE * min(p.ordinary_braking, -p.min_acceleration)
    wait += allowed / p.ordinary_jerk / 2  # that braking takes time to build up
    travel, speed = coast(speed, -p.coast_braking, wait)
    lead_travel, lead_speed = coast(lead_speed, -lead_braking, wait)
    room = gap + lead_travel - travel - p.standstill_gap
    if room <= p.time_headway * max(lead_speed, speed, 0.0):  # not distant: no waiting
        return -p.min_acceleration
    excess = needed_braking(room, speed, lead_speed, lead_braking) - allowed
    return p.coast_braking + _WAIT_GAIN * max(excess, 0.0)
