"""Would the same controller stay clear with a setting or a sensor changed?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

from carfollow_ros.piecewise import ZERO
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.suites import LONGEST_PATH
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.world import World

_USUAL_LATENCY = 0.1  # s; few automotive radars take longer


class Remedy(NamedTuple):
    """What a collision is put down to, and a sentence on the changes that avoid it."""

    cause: str
    text: str


class _Change(NamedTuple):
    apply: Callable[[Scenario], Scenario]  # which changes nothing that is in order already
    cause: str
    text: str


def _with_emergency_braking(scenario: Scenario) -> Scenario:
    if scenario.controller.get('emergency_braking', True):
        return scenario
    return replace(scenario, controller={**scenario.controller, 'emergency_braking': True})


def _with_path(scenario: Scenario) -> Scenario:
    traffic = scenario.traffic
    if traffic is None or traffic.sensor.path or traffic.curvature == ZERO:
        return scenario
    sensor = replace(traffic.sensor, path=LONGEST_PATH)
    return replace(scenario, traffic=replace(traffic, sensor=sensor))


def _with_usual_latency(scenario: Scenario) -> Scenario:
    if scenario.radar.latency <= _USUAL_LATENCY:
        return scenario
    return replace(scenario, radar=replace(scenario.radar, latency=_USUAL_LATENCY),
                   controller={**scenario.controller, 'sensor_latency': _USUAL_LATENCY})


_CHANGES = (
    _Change(_with_emergency_braking, 'no emergency braking',
            'emergency_braking on (an AEB of your own is not simulated)'),
    _Change(_with_path, 'no path in a curve',
            'the lane on path.topic (a yaw rate does not show the curve ahead)'),
    _Change(_with_usual_latency, 'sensor delay', f'a sensor_latency of {_USUAL_LATENCY:g} s'))


def find_remedy(scenario: Scenario, law: OwnLaw | None) -> Remedy | None:
    """Return the fewest changes with which a run that collided does not."""
    due = [change for change in _CHANGES if change.apply(scenario) is not scenario]
    for count in range(1, len(due) + 1):
        for changes in combinations(due, count):
            changed = scenario
            for change in changes:
                changed = change.apply(changed)
            if drive(World(changed), engine_for(law)).impact_speed is None:
                texts = ' and '.join(change.text for change in changes)
                return Remedy(' and '.join(change.cause for change in changes),
                              f'With {texts}, the same controller stays clear.')
    return None
