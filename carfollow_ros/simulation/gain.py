"""Measure in simulation how much a follower amplifies a lead's oscillation, or its braking."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil, inf, nan, pi
from typing import Any

import numpy as np

from carfollow_ros.analysis.metrics import change_over
from carfollow_ros.analysis.stability import DEFAULT_RATES, Rates
from carfollow_ros.control.parameters import resolve
from carfollow_ros.scenario.cars import Lead, Sine
from carfollow_ros.scenario.model import Followers, Initial, Scenario
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.vehicle.plant import Vehicle
from carfollow_ros.vehicle.radar import RadarModel

_SETTLE = 30.0  # s
PLATOON = 8  # followers
_BRAKING = 0.35  # of `ordinary_braking`: 1.2 m/s² for a car


def measured_gain(values: Mapping[str, Any], frequency: float, acceleration: float,
                  rates: Rates = DEFAULT_RATES) -> float:
    """Return the follower's amplitude over the lead's, at rad/s and a lead's peak m/s²."""
    p, period = resolve(values), 2 * pi / frequency
    speed, road = min(20.0, p.set_speed / 2), p.law == 'road'
    amplitude = min(acceleration / frequency, speed / 2)
    measured = period * ceil(10 / period)
    result = simulate(Scenario(
        duration=_SETTLE + measured, rate=rates.controller, controller=dict(values),
        initial=Initial(speed, p.standstill_gap + p.time_headway * speed),
        lead=Lead(((0.0, speed),), Sine(amplitude, 1 / period)),
        vehicle=Vehicle(lag=p.actuator_lag, delay=p.actuator_delay),
        radar=RadarModel(rate=rates.radar, latency=p.sensor_latency) if road else RadarModel()))
    if result.impact_speed is not None or not amplitude:
        return nan
    time = result.trace['time']
    late = time >= _SETTLE
    basis = np.column_stack([np.sin(frequency * time), np.cos(frequency * time), time ** 0])[late]
    sine, cosine, _ = np.linalg.lstsq(basis, result.trace['speed'][late], rcond=None)[0]
    return float(np.hypot(sine, cosine) / amplitude)


def braking_gain(values: Mapping[str, Any], rates: Rates = DEFAULT_RATES) -> float:
    """Return a platoon's hardest braking over 1 s, over that of a lead that halves its speed.

    `road` gets the noise that its parameters name. A collision gives infinity.
    """
    p = resolve(values)
    speed = min(20.0, 0.8 * p.set_speed)  # short of the set speed, so that gaps can be closed
    braking = _BRAKING * p.ordinary_braking
    slowed_at = 5.0 + max(0.5 * speed / braking, 1.0)
    radar = RadarModel()
    if p.law == 'road':
        radar = RadarModel(rate=rates.radar, latency=p.sensor_latency, range_noise=p.range_noise,
                           range_rate_noise=p.range_rate_noise)
    result = simulate(Scenario(
        duration=slowed_at + PLATOON * (p.time_headway + 1.0), rate=rates.controller,
        controller=dict(values), followers=(Followers(count=PLATOON),),
        initial=Initial(speed, p.standstill_gap + p.time_headway * speed),
        lead=Lead(((5.0, speed), (slowed_at, 0.5 * speed))),
        vehicle=Vehicle(lag=p.actuator_lag, delay=p.actuator_delay), radar=radar))
    if result.impact_speed is not None:
        return inf
    time = result.trace['time']
    leaders = -float(change_over(time, result.trace['lead_speed'], 1.0).min())
    hardest = max(-float(change_over(time, trace['speed'], 1.0).min()) for trace in result.traces)
    return hardest / leaders if leaders else nan
