"""Do a sensor's blind zone and range suit the parameters?"""

from __future__ import annotations

from math import ceil, floor
from typing import Final, NamedTuple

from carfollow_ros.control.kinematics import clamp
from carfollow_ros.control.parameters import Parameters

_TENTHS: Final = 10.0  # to the metre; a value to set is rounded to these, on the safe side


class Coverage(NamedTuple):
    """The metres ahead of the bumper between which a sensor can measure."""

    nearest: float
    farthest: float  # inf if that is not known


def problems(p: Parameters, coverage: Coverage) -> list[str]:
    """Say what does not suit, each with its remedy."""
    found = [_blind_zone_problem(p, coverage.nearest), _reach_problem(p, coverage.farthest)]
    return [problem for problem in found if problem]


def _blind_zone_problem(p: Parameters, nearest: float) -> str:
    """The vehicle should stop while it still sees the lead, and wait for one that comes nearer."""
    enough = ceil((nearest + p.target_jump) * _TENTHS) / _TENTHS if nearest > 0.0 else 0.0
    names = []
    if nearest > p.standstill_gap:
        names.append('standstill_gap')
    if nearest > p.blind_range:
        names.append('blind_range')
    if not names:
        return ''
    return (f"the sensor's blind zone reaches {nearest:.2f} m ahead of the bumper; set "
            f"{' and '.join(names)} to {enough:g} or more, or lower the sensor's minimum range")


def _reach_problem(p: Parameters, farthest: float) -> str:
    needed = _stopping_distance(p)
    if not (farthest < needed and farthest < p.sensor_range):
        return ''
    sight = f'the sensor sees {farthest:.2f} m ahead of the bumper'
    reach = floor(farthest * _TENTHS) / _TENTHS
    if reach <= p.standstill_gap:
        return f'{sight}, no further than standstill_gap; lower that, or use a longer range'
    remedy = f'set sensor_range to {reach:g}, or lower' if p.law == 'road' else 'lower'
    return f'{sight}, and a stop from set_speed takes {needed:.1f} m; {remedy} set_speed'


def _stopping_distance(p: Parameters) -> float:
    """Return from how far off ordinary braking stops `standstill_gap` short, from `set_speed`."""
    fast = clamp((p.set_speed - p.low_speed) / (p.high_speed - p.low_speed), 0.0, 1.0)
    ordinary = p.ordinary_braking_slow + fast * (p.ordinary_braking - p.ordinary_braking_slow)
    braking = min(ordinary, -p.min_acceleration)
    jerk = p.ordinary_jerk_slow + fast * (p.ordinary_jerk - p.ordinary_jerk_slow)
    noticed = p.sensor_latency + p.confirm_time
    responded = p.smoothing_time + p.actuator_delay + min(p.response_time, p.actuator_lag)
    reaction = noticed + responded + 0.5 * braking / jerk  # s; a ramp loses half its time
    return p.standstill_gap + p.set_speed * (reaction + 0.5 * p.set_speed / braking)
