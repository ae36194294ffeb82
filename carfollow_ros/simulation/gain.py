"""Measure in simulation how much a follower amplifies a lead's oscillation."""

from __future__ import annotations

from collections.abc import Mapping
from math import ceil, nan, pi
from typing import Any

import numpy as np

from carfollow_ros.analysis.stability import DEFAULT_RATES, Rates
from carfollow_ros.control.parameters import resolve
from carfollow_ros.scenario.cars import Lead, Sine
from carfollow_ros.scenario.model import Initial, Scenario
from carfollow_ros.simulation.engine import simulate
from carfollow_ros.vehicle.plant import Vehicle
from carfollow_ros.vehicle.radar import RadarModel

_SETTLE = 30.0  # s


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
