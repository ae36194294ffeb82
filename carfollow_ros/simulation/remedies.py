"""Would the same controller stay clear with one thing of the set-up changed?"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from carfollow_ros.piecewise import ZERO
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.suites import LONGEST_PATH
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.world import World

_USUAL_LATENCY = 0.1  # s; few automotive radars take longer


class Remedy(NamedTuple):
    """One change, and what a collision is put down to if the change avoids it."""

    changed: Scenario
    cause: str
    text: str


def _candidates(scenario: Scenario) -> Iterator[Remedy]:
    controller = scenario.controller
    if not controller.get('emergency_braking', True):
        yield Remedy(replace(scenario, controller={**controller, 'emergency_braking': True}),
                     'no emergency braking',
                     'With emergency_braking on, the same controller stays clear. Any AEB of '
                     'your own is not simulated.')
    traffic = scenario.traffic
    if traffic and not traffic.sensor.path and traffic.curvature != ZERO:
        with_path = replace(traffic, sensor=replace(traffic.sensor, path=LONGEST_PATH))
        yield Remedy(replace(scenario, traffic=with_path), 'no path in a curve',
                     'A yaw rate does not show the curve ahead. Given the lane on path.topic, '
                     'the same controller stays clear.')
    if (latency := scenario.radar.latency) > _USUAL_LATENCY:
        yield Remedy(replace(scenario, radar=replace(scenario.radar, latency=_USUAL_LATENCY),
                             controller={**controller, 'sensor_latency': _USUAL_LATENCY}),
                     'sensor delay',
                     f'With a sensor_latency of {_USUAL_LATENCY:g} s and not {latency:g} s, the '
                     'same controller stays clear.')


def find_remedy(scenario: Scenario, law: OwnLaw | None) -> Remedy | None:
    """Return the first change with which a run that collided does not."""
    for remedy in _candidates(scenario):
        if drive(World(remedy.changed), engine_for(law)).impact_speed is None:
            return remedy
    return None
