"""Plant and string stability of a law on a vehicle with lag and exact dead time.

Everything is linearised about steady following. G(s) is the follower's speed over the lead's.
"""

from __future__ import annotations

from cmath import exp, phase
from collections.abc import Mapping
from dataclasses import replace
from math import nan, pi, sqrt
from typing import Any, NamedTuple

from carfollow_ros.control.parameters import Parameters, resolve
from carfollow_ros.control.road.elastic_gap import LOOSE_GAP, SOFT
from carfollow_ros.control.road.prediction import FAINT
from carfollow_ros.control.tracking.kalman import RANGE_DRIFT, SUSTAIN

_FREQUENCIES = [10 ** (i / 16) for i in range(-56, 65)]  # rad/s, 3e-4 to 1e4
_SLACK = 1e-10  # a gain this near to one is one


class Rates(NamedTuple):
    """How often `road` steps and its radar reports (Hz). Other laws count as continuous."""

    controller: float = 50.0
    radar: float = 20.0


DEFAULT_RATES = Rates()


class Stability(NamedTuple):
    """The peak gain is NaN where the plant is unstable; its frequency is 0 where it is one."""

    plant_stable: bool
    string_stable: bool
    peak_gain: float
    peak_frequency: float  # rad/s


def _paper_law(p: Parameters, s: complex) -> tuple[complex, complex]:
    """From u = k2·v̂ + (k1 + ki/s)·(v̂ + k2·ĥ) and (τ·s + 1)·s·v_F = e^(-s·D)·u.

    With P = e^(-s·D) / (τ·s + 1), C = k1 + ki/s and A = k2 + C·(1 + k2/s), that gives
    G = P·(A - C·k2·t_h) / (s + P·A), or with the follower-speed policy of `linear`,
    G = P·A / (s + P·(A + C·k2·t_h)).
    """
    gain, power = (p.k1 * s + p.ki, s) if p.ki else (p.k1, 1)
    delay = exp(-s * p.actuator_delay)
    relative = delay * (p.k2 * s * power + gain * (s + p.k2))
    headway = delay * gain * p.k2 * p.time_headway * s
    plant = s * s * power * (p.actuator_lag * s + 1)
    if p.law == 'linear' or p.range_policy == 'follower':
        return relative, plant + relative + headway
    return relative - headway, plant + relative


def _road(p: Parameters, s: complex, rates: Rates) -> tuple[complex, complex]:
    """The same law behind the lead filter, the prediction, the smoothing and the lag's inverse.

    The observer does not appear: it rests while its model of the vehicle holds.
    """
    late, lag = p.sensor_latency, p.actuator_lag
    echo, hold = exp(-s * late), exp(-s / (2 * rates.controller))
    delay = exp(-s * p.actuator_delay)
    # The Kalman filter in steady state: second order for the speed, first order for the gap.
    natural = (p.lead_jerk ** 2 * rates.radar / p.range_rate_noise ** 2) ** 0.25
    filtering = s * s + natural * (sqrt(2) * s + natural)
    tracking = 1 - s * s / filtering
    acceleration = s * natural * natural / filtering * (1 + FAINT * SUSTAIN * s) / (1 + SUSTAIN * s)
    blend = sqrt(RANGE_DRIFT * rates.radar)
    horizon = p.actuator_delay + min(lag, p.response_time) + p.smoothing_time

    ahead, on_gap, on_present = horizon + late, p.k1 * p.k2, 0.0
    on_speed = p.k1 + p.k2  # the lead's, as predicted
    on_own = p.k1 + p.k2
    if p.range_policy == 'lead':
        on_speed -= on_gap * p.time_headway
    else:
        on_own += on_gap * p.time_headway
    if p.style == 'smooth':  # small waves never leave the elastic gap
        on_present, on_speed = SOFT * p.k2, 0.0
        on_gap = LOOSE_GAP * on_present ** 2
        on_own = on_present + on_gap * p.time_headway
    on_lead = (tracking * (on_present + on_speed + on_gap * (ahead + 1 / (s + blend)))
               + acceleration * ahead * (on_speed + on_gap * ahead / 2))
    on_range = on_gap * blend * echo / (s + blend)
    own = 1 - late * s  # the car's speed as the tracker takes it
    lead = s * on_lead * echo + on_range
    follower = on_range + s * (on_own + on_gap * (ahead + own / (s + blend))
                               - on_lead * (own - echo))
    boost = max(lag / max(p.response_time, 1 / rates.controller) - 1, 0.0)
    effort = ((1 + s * p.smoothing_time) * (lag * s + 1 + boost * hold) / (1 + boost)
              + hold * horizon * (on_own + on_gap * horizon / 2))
    return hold * delay * lead, s * s * effort + hold * delay * follower


def fraction(p: Parameters, frequency: float,
             rates: Rates = DEFAULT_RATES) -> tuple[complex, complex]:
    """Return G's numerator and its characteristic function, at a frequency in rad/s."""
    return _road(p, 1j * frequency, rates) if p.law == 'road' else _paper_law(p, 1j * frequency)


def transfer(p: Parameters, frequency: float, rates: Rates = DEFAULT_RATES) -> complex:
    """Return G(jω)."""
    numerator, characteristic = fraction(p, frequency, rates)
    return numerator / characteristic


def _order(p: Parameters) -> int:
    """Return the power of s that the characteristic function grows with."""
    return 2 + bool(p.actuator_lag) + bool(p.smoothing_time if p.law == 'road' else p.ki)


def verdict(p: Parameters, rates: Rates = DEFAULT_RATES) -> Stability:
    """Judge a set of parameters.

    By Mikhailov's criterion, which holds with dead time too, the loop is stable if the phase of
    its characteristic function rises by a quarter turn for each order.
    """
    todo = _FREQUENCIES[::-1]
    gains: list[tuple[float, float]] = []
    turned, last, before = 0.0, 0.0, 1 + 0j
    while todo:
        numerator, characteristic = fraction(p, frequency := todo[-1], rates)
        step = phase(characteristic / before)
        # Halving the steps where the phase moves fast also finds a sharp resonance.
        if abs(step) > 0.5 and frequency - last > 1e-7 * frequency and len(gains) < 5000:
            todo.append((last + frequency) / 2)
            continue
        turned, last, before = turned + step, todo.pop(), characteristic
        gains.append((abs(numerator / characteristic), frequency))
    if abs(turned - _order(p) * pi / 2) > pi / 2:
        return Stability(False, False, nan, nan)
    best = max(range(len(gains)), key=gains.__getitem__)
    low, high = gains[max(best - 1, 0)][1], gains[min(best + 1, len(gains) - 1)][1]
    for _ in range(20):  # ternary search
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        if abs(transfer(p, left, rates)) < abs(transfer(p, right, rates)):
            low = left
        else:
            high = right
    peak = max(gains[best], (abs(transfer(p, low, rates)), low))
    damps = peak[0] <= 1 + _SLACK
    return Stability(True, damps, *((1.0, 0.0) if damps else peak))


def standard_style(p: Parameters) -> Parameters:
    """Return the parameters that hold for waves too large for an elastic gap, and so bound them."""
    return replace(p, style='standard')


def left_out(p: Parameters) -> list[str]:
    """Say what the verdict does not cover."""
    found = ['large waves: the verdict is linear, for small ones about steady following',
             'a vehicle that is not as the parameters say, or short of power or grip']
    if p.law == 'road':
        found += ['a sensor with no range rate', 'the limits on acceleration, braking and jerk']
    if p.law == 'road' and p.style == 'standard':
        found.append("the small gap tolerance that smooths the command under radar noise")
    return found


def shortest_headway(values: Mapping[str, Any], rates: Rates = DEFAULT_RATES) -> float | None:
    """Return the shortest string-stable time gap, to 0.01 s. A k2 left on auto follows it."""
    def stable(headway: float) -> bool:
        p = resolve({**values, 'time_headway': headway})
        return verdict(standard_style(p), rates).string_stable

    # The stable time gaps need not be one interval, so search upwards and do not bisect.
    for tenths in range(1, 101):
        if stable(tenths / 10):
            return next(hundredths / 100 for hundredths in
                        range(max(10 * tenths - 9, 5), 10 * tenths + 1) if stable(hundredths / 100))
    return None


def proposition_2(k1: Any, k2: Any, time_headway: float) -> Any:
    """Tell whether gains are string stable on the ideal car: the paper's condition, corrected."""
    return k1 * time_headway * (k2 * time_headway - 2) <= 2 * (k2 * time_headway - 1)


def warning(p: Parameters, rates: Rates) -> str | None:
    """Return what the node says of parameters that are not string stable."""
    found = verdict(standard_style(p), rates)
    if found.string_stable:
        return None
    effect = (f'speed waves grow up to {found.peak_gain:.3f} times from car to car'
              if found.plant_stable else 'the loop is not even stable')
    return (f'These parameters are not string stable: {effect}. `carfollow analyze` gives the '
            'shortest stable time_headway.')
