"""Drive and judge one point of an assessment. This is what a worker does."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf
from pathlib import Path
from typing import Any

import numpy as np

from carfollow_ros.analysis import ncap_score
from carfollow_ros.analysis.expectations import NEVER, Check
from carfollow_ros.analysis.result import Result
from carfollow_ros.analysis.verdicts import Verdict
from carfollow_ros.control import reasons
from carfollow_ros.control.parameters import Parameters
from carfollow_ros.piecewise import ZERO
from carfollow_ros.scenario import grid, library
from carfollow_ros.scenario.model import Scenario
from carfollow_ros.scenario.suites import Point
from carfollow_ros.scenario.vehicle_file import VehicleFile
from carfollow_ros.schema import specs
from carfollow_ros.simulation import avoidability
from carfollow_ros.simulation.engine import drive
from carfollow_ros.simulation.own_code.calls import LawError
from carfollow_ros.simulation.own_law import OwnLaw, engine_for
from carfollow_ros.simulation.remedies import find_remedy
from carfollow_ros.simulation.world import World
from carfollow_ros.vehicle.physics import GRAVITY

_SETTLED = 60.0  # s in which any vehicle finds its speed
_KEPT = 0.93  # of a test's speed; a slower car has not been put to that test
_KEPT_IF_DISTURBED = 0.8
_MUCH = 0.5  # of the engine's acceleration
_DIGITS = 4  # of a limit in a printed command
_CAUSES = {'min_gap': 'too little gap', 'final_speed': 'not following at the end',
           'speed_lost': 'losing speed beside a car in the next lane',
           'time_gap_at_braking': 'no braking in time, in a curve',
           'iso_deceleration': "braking beyond ISO's limit", 'iso_jerk': "jerk beyond ISO's limit",
           'iso_acceleration': "acceleration beyond ISO's limit"}


@dataclass(frozen=True)
class Candidate:
    """What is assessed. `overrides` are the user's, and go beneath each point's."""

    vehicle: VehicleFile
    overrides: Mapping[str, Any] = field(default_factory=dict)
    law: OwnLaw | None = None

    def scenario(self, point: Point) -> Scenario:
        """Return the scenario of a point."""
        return library.from_document(point.test.document, point.test.path,
                                     self.overrides_for(point), self.vehicle)

    def cruising_speed(self, set_speed: float) -> float:
        """Return the speed (m/s) that it keeps on a clear road, which `sensor_range` can lower."""
        if self.vehicle.updated(self.overrides).parameters.sensor_range == inf:
            return set_speed
        clear_road = {'duration': _SETTLED, 'initial': {'speed': set_speed}}
        tuning = {name: value for name, value in self.overrides.items()
                  if name.removeprefix('controller.') in specs(Parameters)}
        scenario = library.from_document(clear_road, Path('clear_road'),
                                         {**tuning, 'set_speed': set_speed}, self.vehicle)
        result = drive(World(scenario), engine_for(self.law))
        is_limited = result.trace.reasons[-1] == reasons.SENSOR_RANGE.text
        return result.metrics['final_speed'] if is_limited else set_speed

    def overrides_for(self, point: Point) -> dict[str, Any]:
        """Return what `carfollow run` must be given for a point."""
        own = {name: value for name, value in self.overrides.items() if name not in point.overrides}
        return {**own, **point.overrides}


def _score(point: Point, result: Result) -> float | None:
    kind = point.test.grid.score
    if kind is None or result.survey is None:
        return None
    *_, target = result.survey.cars(len(result.trace) - 1)
    return ncap_score.score(result.trace, point.hazard, result.impact_speed is not None,
                            target.speed, is_vulnerable=kind == 'vulnerable')


def _judge_collision(verdict: Verdict, point: Point, scenario: Scenario, result: Result,
                     law: OwnLaw | None) -> None:
    judgement = avoidability.judge(scenario, result, point.hazard)
    verdict.avoidable = judgement.avoidable
    verdict.cause = judgement.cause
    verdict.findings.append(judgement.text)
    if remedy := find_remedy(scenario, law):
        verdict.cause = remedy.cause
        verdict.findings.append(remedy.text)
    rule = point.test.grid.must_avoid
    if rule == grid.WHAT_BRAKING_CAN:
        verdict.passed = not judgement.avoidable
    elif rule == grid.R157:
        verdict.passed = (point.spare <= 0 if point.spare is not None
                          else not avoidability.required_by_r157(scenario, result, point.hazard))
        verdict.findings.append(f"R157's rule {'excuses' if verdict.passed else 'forbids'} it.")


def _cause_of(miss: Check, scenario: Scenario, hazard: float) -> str:
    is_too_low = any(metric == miss.metric and miss.value < limit.min
                     for metric, limit, _ in scenario.expect)
    if miss.metric == 'final_gap':
        return 'too short a time gap' if is_too_low else 'staying far behind'
    if miss.metric != 'takeover_time':
        return _CAUSES.get(miss.metric, f'a missed limit on {miss.metric}')
    if miss.expected == NEVER or miss.value < hazard:
        return 'a takeover request in ordinary driving'
    return 'no takeover request in time for a failed sensor'


def _judge_speed(verdict: Verdict, point: Point, scenario: Scenario, result: Result) -> None:
    """Fail a run that slowed before there was a reason to, however safe that made it."""
    trace = result.trace
    first = scenario.initial.speed
    kept = float(np.interp(point.steady_until, trace['time'], trace['speed']))
    # A law may drop back to a longer gap than the file's, or give way a little to a slope.
    is_disturbed = trace['lead_speed'][0] > _KEPT_IF_DISTURBED * first or scenario.grade != ZERO
    least = (_KEPT_IF_DISTURBED if is_disturbed else _KEPT) * first
    if verdict.passed and kept < least:
        verdict.passed = False
        verdict.cause = "not keeping the test's speed"
        verdict.findings.append(f'At {point.steady_until:.2f} s, before there was a reason to '
                                f'slow, it drove {kept:.1f} m/s and not {first:.1f}.')
        verdict.shown_by = {'duration': point.steady_until,
                            'expect': {'final_speed': {'min': round(least, _DIGITS)}}}
    if verdict.score and not verdict.passed and result.impact_speed is None:
        verdict.score = 0.0


def _climb(scenario: Scenario) -> list[str]:
    """Name a climb that takes much of the engine, as it may be why the car was slow."""
    grade = max(value for _, value in scenario.grade)
    most = scenario.vehicle.max_acceleration * scenario.vehicle.gain
    if grade * GRAVITY < _MUCH * most:
        return []
    return [f'The climb of {grade:.1%} takes {grade * GRAVITY:.2f} of the {most:.2f} m/s² that '
            'the engine gives (max_acceleration).']


def run_point(candidate: Candidate, point: Point) -> Verdict:
    """Return the verdict, with a plot if it is a failure."""
    scenario = candidate.scenario(point)
    try:
        result = drive(World(scenario), engine_for(candidate.law))
    except LawError as error:
        raise LawError(f'{error} (in {point.test.name}, {point.name})') from None
    verdict = Verdict(passed=not result.problems, min_gap=result.metrics['min_gap'],
                      impact_speed=result.impact_speed, score=_score(point, result))
    if result.impact_speed is not None:
        collision, *_ = result.problems  # what else it missed follows from that
        was_ahead = np.isfinite(result.trace['gap'][-2:]).all()
        verdict.findings.append(f'A {collision}{"" if was_ahead else ", from the side"}.')
        _judge_collision(verdict, point, scenario, result, candidate.law)
    elif result.problems:
        miss = next(check for check in result.checks if not check.passed)
        verdict.cause = _cause_of(miss, scenario, point.hazard)
        verdict.findings += [f'{problem}.' for problem in result.problems]
    _judge_speed(verdict, point, scenario, result)
    if not verdict.passed:
        from carfollow_ros.report.close_up import close_up  # matplotlib is slow to load

        verdict.findings += [f'Takeover from {first.start:.2f} s: {first.kind}.'
                             for first in result.takeovers[:1]]
        if result.impact_speed is None:
            verdict.findings += _climb(scenario)
        verdict.plot = close_up(result)
    return verdict
