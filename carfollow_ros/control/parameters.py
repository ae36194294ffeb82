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

    law: str = choice('road', LAWS, 'Control law.')
    time_headway: float = number(1.0, 's', 0.05, 10, 'Desired time gap, t_h.')
    standstill_gap: float = number(5.0, 'm', 0.01, 100, 'Desired gap at rest, h_0.')
    set_speed: float = number(35.0, 'm/s', 0, 100, 'Cruise speed, v_max.')
    actuator_lag: float = number(
        AUTO, 's', 0, 10, 'Actuator time constant, τ.', '0.5 for road, else 0')
    actuator_delay: float = number(AUTO, 's', 0, 5, 'Actuator dead time.', '0.1 for road, else 0')
    when_no_lead: str = choice('cruise', ('cruise', 'stop'), 'What to do without a lead.')
    k1: float = number(
        AUTO, '1/s', 0.001, 100, 'Gain on the speed error S.', '0.5 for road, else 1.5')
    k2: float = number(AUTO, '1/s', 0.001, 100, 'Gain on the gap error.', '1 / time_headway')
    ki: float = number(0.0, '1/s²', 0, 100, 'Integral gain; unused by `road`.')
    range_policy: str = choice(
        'lead', ('lead', 'follower'), 'Whose speed sets the desired gap; `linear` ignores it.')
    minimum_gap: float = number(
        AUTO, 'm', 0, 100, 'Gap that emergency braking protects, h_min.',
        '0.4 · standstill_gap for road, else 5')
    gap_epsilon: float = number(
        AUTO, 'm', 0.001, 10, 'Margin that full braking must keep, ε.',
        '0.1 · standstill_gap for road, else 0.5')
    slackness: float = number(1.0, 'm/s', 0.01, 100, "Width of q's linear region, c.")
    comfort_acceleration: float = number(
        0.5, 'm/s²', 0.01, 10, 'Acceleration of an approach, a_com.')
    max_acceleration: float = number(
        4.0, 'm/s²', 0.01, 20, 'Feedback saturation, a_sat; the highest `road` command.')
    min_acceleration: float = number(
        -10.0, 'm/s²', -20, -0.01, 'Full braking, a_min; the lowest `road` command.')

    # From here on, `road` alone, except that every law tracks object lists. Comfort:
    style: str = choice(
        'standard', ('standard', 'smooth'), '`smooth` trades gap keeping for comfort.')
    max_lateral_acceleration: float = number(
        inf, 'm/s²', 0.01, inf, 'Limit in curves; needs objects or a scan.')
    emergency_braking: bool = flag(True, 'False disables AEB but keeps the takeover request.')
    ordinary_braking: float = number(
        3.5, 'm/s²', 0.01, 20, 'Non-emergency braking limit above `high_speed`.')
    ordinary_braking_slow: float = number(
        5.0, 'm/s²', 0.01, 20, 'Non-emergency braking limit below `low_speed`.')
    ordinary_jerk: float = number(
        2.5, 'm/s³', 0.1, 100, 'Non-emergency jerk limit above `high_speed`.')
    ordinary_jerk_slow: float = number(
        5.0, 'm/s³', 0.1, 100, 'Non-emergency jerk limit below `low_speed`.')
    ordinary_acceleration: float = number(2.0, 'm/s²', 0.01, 20, 'Acceleration limit.')
    cruise_acceleration: float = number(
        1.4, 'm/s²', 0.01, 20, 'Acceleration limit unless a lead pulls away.')
    low_speed: float = number(5.0, 'm/s', 0, 100, 'The `_slow` limits apply below this.')
    high_speed: float = number(20.0, 'm/s', 0.01, 100, 'The high-speed limits apply above this.')
    gentle_braking: float = number(
        1.0, 'm/s²', 0.01, 20, 'Braking for lower set speeds and short gaps.')
    coast_braking: float = number(0.35, 'm/s²', 0, 20, 'Braking for an uncertain target.')
    cruise_gain: float = number(0.6, '1/s', 0.01, 10, 'Gain on the set speed error.')
    smoothing_time: float = number(0.12, 's', 0, 5, 'Time constant of non-emergency smoothing.')
    # The vehicle:
    response_time: float = number(
        0.25, 's', 0.01, 10, 'Lag left after compensation; `actuator_lag` disables that.')
    observer_time: float = number(0.8, 's', 0.1, 100, "Disturbance observer's time constant.")
    max_disturbance: float = number(
        2.2, 'm/s²', 0, 10, 'Largest compensated grade or model error; 0 disables.')
    # The lead:
    sensor_range: float = number(inf, 'm', 0.01, inf, 'Detection range; caps the speed.')
    sensor_latency: float = number(0.05, 's', 0, 5, 'Age of a reading on arrival.')
    range_noise: float = number(0.2, 'm', 0.001, 20, 'Minimum standard deviation of range.')
    range_rate_noise: float = number(
        0.1, 'm/s', 0.001, 20, 'Minimum standard deviation of range rate.')
    lead_jerk: float = number(1.0, 'm/s³', 0.01, 100, "Process noise of the lead's acceleration.")
    target_jump: float = number(1.5, 'm', 0.01, 100, 'Twice this range jump means a new target.')
    confirm_time: float = number(0.18, 's', 0, 5, 'Time to confirm a new track.')
    trust_time: float = number(1.1, 's', 0, 10, 'Time to rule out a distant ghost target.')
    dropout_time: float = number(1.2, 's', 0, 30, 'Longest that a lost track coasts.')
    vehicle_width: float = number(1.9, 'm', 0.01, 20, 'Width, for objects and scans.')
    blind_range: float = number(
        AUTO, 'm', 0, 1000, 'A slow lead vanishing within this causes a hold.',
        '2 · standstill_gap + 4 · target_jump')
    # Stops and faults:
    stop_speed: float = number(
        AUTO, 'm/s', 0.001, 10, 'Desired speed below which a stop begins.',
        '0.1 · standstill_gap per second')
    drive_off_acceleration: float = number(0.8, 'm/s²', 0.01, 20, 'Acceleration limit from rest.')
    hold_braking: float = number(1.5, 'm/s²', 0.01, 20, 'Braking at rest.')
    input_timeout: float = number(0.5, 's', 0.01, 60, 'Time without good input before a fault.')
    recovery_time: float = number(0.3, 's', 0, 60, 'Time with good input to clear a fault.')
    fault_braking: float = number(2.0, 'm/s²', 0.01, 20, 'Braking in a fault.')

    # Every law again:
    speed_limit: float = number(inf, 'm/s', 0, inf, 'Caps every set speed and request.')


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
