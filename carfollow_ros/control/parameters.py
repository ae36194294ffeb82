"""The controller's parameters: the one schema behind Python, YAML, `--set`, ROS and the docs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import Any

from carfollow_ros.errors import InputError
from carfollow_ros.schema import AUTO, choice, flag, number, specs, validate

LAWS = ('road', 'paper', 'linear')


@dataclass(frozen=True, slots=True)
class Parameters:
    """A complete, checked set. Make one with `resolve`."""

    law: str = choice('road', LAWS, 'The control law.')
    time_headway: float = number(1.0, 's', 0.05, 10, 'Desired time gap to the lead, t_h.')
    standstill_gap: float = number(5.0, 'm', 0.01, 100, 'Desired gap at rest, h_0.')
    set_speed: float = number(35.0, 'm/s', 0, 100, 'Speed on a clear road, v_max.')
    actuator_lag: float = number(
        AUTO, 's', 0, 10, "Time constant of the vehicle's response, τ.", '0.5 for road, else 0')
    actuator_delay: float = number(
        AUTO, 's', 0, 5, 'Dead time before the vehicle responds.', '0.1 for road, else 0')
    when_no_lead: str = choice(
        'cruise', ('cruise', 'stop'), 'With no lead: go at the set speed, or stop and wait.')
    k1: float = number(AUTO, '1/s', 0.001, 100, 'Gain on the surface S.', '0.5 for road, else 1.5')
    k2: float = number(AUTO, '1/s', 0.001, 100, 'Gain on the gap error.', '1 / time_headway')
    ki: float = number(0.0, '1/s²', 0, 100, 'Gain on the integral of S; `paper` and `linear` only.')
    range_policy: str = choice(
        'lead', ('lead', 'follower'),
        "Whose speed sets the desired gap. `linear` always uses the follower's.")
    minimum_gap: float = number(
        AUTO, 'm', 0, 100, 'Gap that collision avoidance protects, h_min.',
        '0.4 · standstill_gap for road, else 5')
    gap_epsilon: float = number(
        AUTO, 'm', 0.001, 10, 'Least room that braking is planned in, ε.',
        '0.1 · standstill_gap for road, else 0.5')
    slackness: float = number(1.0, 'm/s', 0.01, 100, 'Width of the linear part of q, c.')
    comfort_acceleration: float = number(
        0.5, 'm/s²', 0.01, 10, 'Near-constant acceleration of an approach, a_com.')
    max_acceleration: float = number(
        4.0, 'm/s²', 0.01, 20, 'Scale of the wrapper g, a_sat. `road` never commands more.')
    min_acceleration: float = number(
        -10.0, 'm/s²', -20, -0.01, 'Full braking, a_min. `road` never commands less.')

    # From here on, `road` alone. Comfort:
    style: str = choice('standard', ('standard', 'smooth'), '`smooth` makes the gap elastic.')
    max_lateral_acceleration: float = number(
        inf, 'm/s²', 0.01, inf, 'Slow for bends, to keep within this. Needs objects or a scan.')
    emergency_braking: bool = flag(
        True, 'False keeps to the ordinary limits in an emergency, and only asks for a takeover.')
    ordinary_braking: float = number(
        3.5, 'm/s²', 0.01, 20, 'Most braking outside an emergency, at `high_speed` and above.')
    ordinary_braking_slow: float = number(
        5.0, 'm/s²', 0.01, 20, 'The same at `low_speed` and below.')
    ordinary_jerk: float = number(
        2.5, 'm/s³', 0.1, 100, 'Most braking jerk outside an emergency, at `high_speed` and above.')
    ordinary_jerk_slow: float = number(5.0, 'm/s³', 0.1, 100, 'The same at `low_speed` and below.')
    ordinary_acceleration: float = number(2.0, 'm/s²', 0.01, 20, 'Most acceleration of the car.')
    cruise_acceleration: float = number(
        1.4, 'm/s²', 0.01, 20, 'Most acceleration unless a lead is pulling away.')
    low_speed: float = number(5.0, 'm/s', 0, 100, 'Where the limits are widest.')
    high_speed: float = number(20.0, 'm/s', 0.01, 100, 'Where the limits are narrowest.')
    gentle_braking: float = number(
        1.0, 'm/s²', 0.01, 20, 'Braking to reach a lower set speed, or to open a short gap.')
    coast_braking: float = number(0.35, 'm/s²', 0, 20, 'Braking for a young, distant target.')
    cruise_gain: float = number(0.6, '1/s', 0.01, 10, 'Gain on the error from the set speed.')
    smoothing_time: float = number(
        0.12, 's', 0, 5, 'Time constant that smooths the demand outside an emergency.')
    # The vehicle:
    response_time: float = number(
        0.25, 's', 0.01, 10, 'The lag that compensation leaves; `actuator_lag` or more for none.')
    observer_time: float = number(
        0.8, 's', 0.1, 100, 'Time constant of the estimate of grade and model error.')
    max_disturbance: float = number(
        2.2, 'm/s²', 0, 10, 'Most grade and model error that is cancelled; 0 for none.')
    # The lead:
    sensor_range: float = number(
        inf, 'm', 0.01, inf, 'How far the sensor sees; it caps the speed, to stop within it.')
    sensor_latency: float = number(0.05, 's', 0, 5, 'Age of a radar reading when it arrives.')
    range_noise: float = number(0.2, 'm', 0.001, 20, 'Least standard deviation of the range.')
    range_rate_noise: float = number(0.1, 'm/s', 0.001, 20, 'The same of the range rate.')
    lead_jerk: float = number(
        1.0, 'm/s³', 0.01, 100, "How much a calm lead's acceleration drifts in a second.")
    target_jump: float = number(
        1.5, 'm', 0.01, 100, 'A range off by this is another echo; by twice this, a new target.')
    confirm_time: float = number(0.18, 's', 0, 5, 'A new target is ignored for this long.')
    trust_time: float = number(1.1, 's', 0, 10, 'A distant target counts as young for this long.')
    dropout_time: float = number(1.2, 's', 0, 30, 'The longest that a lost lead is remembered.')
    vehicle_width: float = number(1.9, 'm', 0.01, 20, 'Width of the vehicle, for object lists.')
    blind_range: float = number(
        AUTO, 'm', 0, 1000, 'A slow lead that vanishes nearer than this may be too close to see.',
        '2 · standstill_gap + 4 · target_jump')
    # Stops and faults:
    stop_speed: float = number(
        AUTO, 'm/s', 0.001, 10, 'Below this desired speed, behind a stopped lead, the car stops.',
        '0.1 · standstill_gap per second')
    drive_off_acceleration: float = number(0.8, 'm/s²', 0.01, 20, 'Most acceleration from rest.')
    hold_braking: float = number(1.5, 'm/s²', 0.01, 20, 'Braking that holds the car at rest.')
    input_timeout: float = number(
        0.5, 's', 0.01, 60, 'This long without a good range or speed is a fault.')
    recovery_time: float = number(0.3, 's', 0, 60, 'This long with good input ends a fault.')
    fault_braking: float = number(2.0, 'm/s²', 0.01, 20, 'Braking that a fault builds up to.')

    # Every law again:
    speed_limit: float = number(
        inf, 'm/s', 0, inf, 'No set speed, dial or request exceeds this; for every law.')


def resolve(values: Mapping[str, Any]) -> Parameters:
    """Check the given parameters, one by one and together, and derive those left on `auto`.

    `set_speed` comes out no higher than `speed_limit`, so no stage needs to know of the limit.
    """
    given = validate(Parameters, values)
    base = {name: given.get(name, spec.default) for name, spec in specs(Parameters).items()}
    gap = base['standstill_gap']
    derived = {'k2': 1 / base['time_headway'], 'stop_speed': 0.1 * gap,
               'blind_range': 2 * gap + 4 * base['target_jump']}
    if base['law'] == 'road':
        derived.update(k1=0.5, actuator_lag=0.5, actuator_delay=0.1,
                       minimum_gap=0.4 * gap, gap_epsilon=0.1 * gap)
    else:
        derived.update(k1=1.5, actuator_lag=0.0, actuator_delay=0.0,
                       minimum_gap=5.0, gap_epsilon=0.5)
    set_speed = min(base['set_speed'], base['speed_limit'])
    p = Parameters(**{**derived, **given, 'set_speed': set_speed})
    if p.low_speed >= p.high_speed:
        raise InputError(f'low_speed must be below high_speed ({p.high_speed:g}), '
                         f'not {p.low_speed:g}')
    if p.law == 'road' and p.minimum_gap > p.standstill_gap:
        raise InputError(f'minimum_gap must be from 0 to standstill_gap ({p.standstill_gap:g}), '
                         f'not {p.minimum_gap:g}')
    if p.law == 'road' and p.sensor_range <= p.standstill_gap:
        raise InputError(f'sensor_range must be above standstill_gap ({p.standstill_gap:g}), '
                         f'not {p.sensor_range:g}, or the vehicle could never move')
    return p
