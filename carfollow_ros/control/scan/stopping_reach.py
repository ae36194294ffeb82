"""From how far off must a wall count, when the steering has just swung the corridor onto it?

Further off, the steering will have changed again before the vehicle gets there. This only decides
when such a wall is reported; the guard decides how to brake for it.
"""

from __future__ import annotations

from typing import Final

from carfollow_ros.control.parameters import Parameters

_BRAKING_SHARE: Final = 0.5  # of ordinary braking; the rest is in reserve
_SPEEDING_UP: Final = 0.25  # of ordinary acceleration, which may go on until the brakes act


def stopping_reach(p: Parameters, speed: float, period: float) -> float:
    """Return the metres in which the vehicle stops short of it, with scans `period` s apart."""
    until_confirmed = period + max(period, p.confirm_time)  # it must be seen twice
    until_braking = p.sensor_latency + p.actuator_delay + p.actuator_lag
    wait = until_confirmed + until_braking
    top_speed = abs(speed) + _SPEEDING_UP * p.ordinary_acceleration * wait
    braking = _BRAKING_SHARE * min(p.ordinary_braking, -p.min_acceleration)
    braking_time = top_speed / braking
    gap = max(p.standstill_gap, p.blind_range)
    return gap + top_speed * (wait + braking_time / 2.0)
