"""The controller's parameters: the one schema behind Python, YAML, `--set`, ROS and the docs."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from carfollow_ros.schema import AUTO, choice, number, validate

LAWS = ('paper', 'linear')


@dataclass(frozen=True)
class Parameters:
    """A complete, checked set. Make one with `resolve`."""

    law: str = choice('paper', LAWS, 'The control law.')
    time_headway: float = number(1.0, 's', 0.05, 10, 'Desired time gap to the lead, t_h.')
    standstill_gap: float = number(5.0, 'm', 0.01, 100, 'Desired gap at rest, h_0.')
    set_speed: float = number(35.0, 'm/s', 0, 100, 'Speed on a clear road, v_max.')
    k1: float = number(AUTO, '1/s', 0.001, 100, 'Gain on the surface S.', '1.5')
    k2: float = number(AUTO, '1/s', 0.001, 100, 'Gain on the gap error.', '1 / time_headway')
    ki: float = number(0.0, '1/s²', 0, 100, 'Gain on the integral of S; `paper` and `linear` only.')
    range_policy: str = choice(
        'lead', ('lead', 'follower'),
        'Whose speed sets the desired gap in `paper`. `linear` always uses the follower\'s.')
    minimum_gap: float = number(
        AUTO, 'm', 0, 100, 'Gap that the collision-free term protects, h_min.', '5')
    gap_epsilon: float = number(0.5, 'm', 0.001, 10, 'Least room that braking is planned in, ε.')
    slackness: float = number(1.0, 'm/s', 0.01, 100, 'Width of the linear part of q, c.')
    comfort_acceleration: float = number(
        0.5, 'm/s²', 0.01, 10, 'Near-constant acceleration of an approach, a_com.')
    max_acceleration: float = number(4.0, 'm/s²', 0.01, 20, 'Scale of the wrapper g, a_sat.')
    min_acceleration: float = number(-10.0, 'm/s²', -20, -0.01, 'Full braking, a_min.')


def resolve(values: Mapping[str, Any]) -> Parameters:
    """Check the given parameters and derive those left on `auto`."""
    given = validate(Parameters, values)
    base = Parameters(**given)
    derived = {'k1': 1.5, 'k2': 1 / base.time_headway, 'minimum_gap': 5.0}
    return Parameters(**{**derived, **given})
