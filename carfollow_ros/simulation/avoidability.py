"""Could braking have avoided a collision? The same scene is driven again, at full braking."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis.result import Result
from carfollow_ros.control.command import Command
from carfollow_ros.scenario.emergencies import Emergencies
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.simulation.world import World
from carfollow_ros.trace import ROW
from carfollow_ros.vehicle.physics import GRAVITY
from carfollow_ros.vehicle.plant import Vehicle

_REACTION = Emergencies.reaction  # s; that of the sweep of emergencies, and of UN R157
_MARGIN = 0.2  # of `standstill_gap` must be kept, to call it avoidable: 1 m for a car
_R157_CAR = Vehicle(min_acceleration=-6.0)  # with no lag
_BEST_BRAKES = -9.0  # m/s², on a dry road
_JUST_BEFORE = 0.5  # s; any sensor has given a sample in that time
_AT_ITS_REACH = 0.8  # of the sensor's range; what appears further off came into that range
_TIME_TO_SEE = 4.0  # s to collision; a sensor that leaves less is too short for the speed
_IDENTITY = ROW.index('identity')


class Judgement(NamedTuple):
    """What came of driving it again."""

    avoidable: bool  # by this vehicle's full braking
    cause: str  # in a few words, the same for like collisions
    text: str


def _minimum_gap(scenario: Scenario, commands: Sequence[float], onset: float) -> float:
    """Return the minimum gap from `onset` (s) on, with full braking from then."""
    world = World(scenario)
    minimum = inf
    while world.impact_speed is None:
        state = world.states[0]
        braking = world.time >= onset
        if braking:
            minimum = min(minimum, state.gap)
        if world.step == world.steps or (braking and state.speed <= 0.0):
            return minimum
        earlier = commands[min(world.step, len(commands) - 1)]
        world.move([Command(scenario.vehicle.min_acceleration if braking else earlier, '', False)])
    return 0.0


def _first_seen(result: Result, hazard: float) -> float:
    """Return when, from the hazard on, the sensor first showed what was hit.

    What was in sight just before is known at once, though the sensor may then have failed.
    """
    trace = result.trace
    if result.survey:
        hit = result.survey.true_leads[-1]
        seen = np.array([sample.objects is not None and hit in sample.objects[_IDENTITY::len(ROW)]
                         for sample in trace.traffic])
    else:
        seen = np.isfinite(trace['lead_range'])
    time = trace['time']
    first = np.min(time[seen & (time >= hazard - _JUST_BEFORE)], initial=time[-1])
    return max(float(first), hazard)


def required_by_r157(scenario: Scenario, result: Result, hazard: float) -> bool:
    """Tell whether a car that holds its speed, and then brakes at 6 m/s², stays clear."""
    has_stood_hidden = bool(result.survey) and result.trace['lead_speed'][-1] == 0.0
    seen = _first_seen(result, hazard) if has_stood_hidden else hazard
    return _minimum_gap(replace(scenario, vehicle=_R157_CAR), [0.0], seen + _REACTION) > 0.0


def _plain_cause(scenario: Scenario, result: Result, seen: float) -> tuple[str, str] | None:
    """Return a cause and its words, if the run itself shows one that better brakes would mask."""
    trace = result.trace
    time, gap, lead_speed = trace['time'], trace['gap'], trace['lead_speed']
    step = int(np.searchsorted(time, seen))
    reach = scenario.radar.reach
    if _AT_ITS_REACH * reach < gap[step] < _TIME_TO_SEE * (trace['speed'][step] - lead_speed[step]):
        return 'too short a sensor range', f'the sensor sees only {reach:g} m (sensor_range)'
    if np.isfinite(lead_speed).all() and not result.survey and len(time) > 1:
        braking = -float(np.min(np.diff(lead_speed) / np.diff(time)))
        if 0.0 < braking <= -scenario.vehicle.min_acceleration and scenario.vehicle.friction == inf:
            return 'too short a time gap', (f'the lead braked at {braking:.1f} m/s², no harder '
                                            'than this vehicle can, so it needs a longer time gap '
                                            '(time_headway)')
    return None


def judge(scenario: Scenario, result: Result, hazard: float) -> Judgement:
    """Find the one change that would have avoided a run's collision, the controller's first."""
    commands = result.trace['command'].tolist()
    margin = _MARGIN * result.parameters.standstill_gap
    vehicle = scenario.vehicle
    seen = _first_seen(result, hazard)
    onset = seen + _REACTION

    def kept(changed: Vehicle, start: float = onset) -> str:
        gap = _minimum_gap(replace(scenario, vehicle=changed), commands, start)
        if gap < margin:
            return ''
        return f'would have kept {gap:.1f} m' if gap < inf else 'would have stayed clear'

    if outcome := kept(vehicle):
        return Judgement(True, 'the controller',
                         f'Avoidable: full braking from {onset:.2f} s {outcome}.')
    lost = f'Not avoidable by full braking from {onset:.2f} s'
    if cause := _plain_cause(scenario, result, seen):
        return Judgement(False, cause[0], f'{lost}: {cause[1]}.')
    brakes = -vehicle.min_acceleration * vehicle.gain
    if (grip := vehicle.friction * GRAVITY) < brakes:
        return Judgement(False, 'too little grip',
                         f'{lost}: the tyres give only {grip:.1f} m/s² (vehicle.friction).')
    are_weak = brakes < -_BEST_BRAKES
    strong = replace(vehicle, gain=1.0, min_acceleration=_BEST_BRAKES)
    weak = f'the brakes give {brakes:.1f} m/s² (min_acceleration), and {-_BEST_BRAKES:g} m/s²'
    if are_weak and (outcome := kept(strong)):
        return Judgement(False, 'weak brakes', f'{lost}: {weak} {outcome}.')
    if outcome := kept(replace(vehicle, lag=0.0, delay=0.0)):
        return Judgement(False, 'a slow actuator',
                         f'{lost}: with no actuator_lag and actuator_delay it {outcome}.')
    if outcome := kept(vehicle, hazard + _REACTION):
        return Judgement(False, 'a target seen too late',
                         f'{lost}: the sensor first showed it at {seen:.2f} s, and braking from '
                         f'{hazard + _REACTION:.2f} s {outcome}.')
    if are_weak and (outcome := kept(replace(strong, lag=0.0, delay=0.0))):
        return Judgement(False, 'weak and slow brakes', f'{lost}: {weak} with no lag {outcome}.')
    return Judgement(False, 'too little room',
                     f'{lost}, nor with better brakes or no lag.')
