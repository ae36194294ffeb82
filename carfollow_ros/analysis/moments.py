"""The moments of a drive that an engineer would look at first."""

from __future__ import annotations

from math import ceil, floor
from typing import NamedTuple

import numpy as np

from carfollow_ros.analysis.difference import difference_from
from carfollow_ros.analysis.metrics import BRAKING, time_of
from carfollow_ros.analysis.result import Result
from carfollow_ros.trace import NOT_RECORDED

BEFORE = 10.0  # s that show how a moment came about
AFTER = 5.0  # s that show how it ended
_SETTLING = 10.0  # s more before, for a controller that starts afresh
_START_UP = 3.0  # s in which a controller's first commands settle
_SAME = 3.0  # s; what is nearer to a moment is a part of it
_EPSILON = 1e-3  # s
_ROUNDING = 1e-6  # m/s²; a smaller difference is none


class Moment(NamedTuple):
    """A time, and what happened around it."""

    time: float  # s
    findings: list[str]


def _differences(result: Result) -> list[tuple[float, str]]:
    """Return the largest. If that is only two controllers starting up, a later one goes first."""
    apart = result.difference
    if not (apart and apart.largest > _ROUNDING):
        return []
    found = [(apart.time, f'Largest difference from the {apart.against}: {apart.largest:.3g} m/s²')]
    trace = result.trace
    has_started = trace['time'] >= trace['time'][0] + _START_UP
    later = difference_from(apart.against, trace, np.where(has_started, apart.command, np.nan))
    if later and later.time != apart.time and later.largest > _ROUNDING:
        text = f'Largest difference after start-up: {later.largest:.3g} m/s²'
        found.insert(0, (later.time, text))
    return found


def _findings(result: Result) -> list[tuple[float, str]]:
    trace = result.trace
    found = []
    if result.impact_speed is not None:
        found.append((float(trace['time'][-1]), f'Collision at {result.impact_speed:.2f} m/s'))
    found += [(check.time, f'Missed: {check}') for check in result.checks
              if not check.passed and check.time is not None]
    differences = _differences(result)
    takeovers = [(takeover.start, f'Takeover: {takeover.kind}') for takeover in result.takeovers]
    found += differences + takeovers if result.divergence else takeovers + differences
    lowest = result.metrics['min_command']
    if lowest < -BRAKING and (when := time_of('min_command', trace)) is not None:
        found.append((when, f'Hardest braking: {-lowest:.2f} m/s² commanded'))
    return found


def moments(result: Result) -> list[Moment]:
    """Return them with the worst first: whatever failed the run, then what is only notable."""
    found: list[Moment] = []
    for time, text in _findings(result) if len(result.trace) else ():
        if same := next((moment for moment in found if abs(moment.time - time) < _SAME), None):
            same.findings.append(text)
        else:
            found.append(Moment(time, [text]))
    return found


def window_around(result: Result, time: float) -> tuple[float, float]:
    """Return the start and end (s) of a scenario for a moment. It spans no hole in the drive."""
    steps = result.trace['time']
    holes = [window for window in result.windows if window.kind == NOT_RECORDED]
    start = max(floor(time - BEFORE - _SETTLING), steps[0],
                *(hole.end for hole in holes if hole.end <= time + _EPSILON))
    end = min(ceil(time + 2 * AFTER), steps[-1],
              *(hole.start for hole in holes if hole.start >= time - _EPSILON))
    return float(start), float(end)
