"""How a replay's commands differ from a baseline's, or from those that were recorded."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from carfollow_ros.trace import Trace
from carfollow_ros.wiring.inputs.driver import DISENGAGED

BASELINE = 'baseline'
RECORDED = 'recorded command'
DIVERGENCE = 'first divergence'


class Difference(NamedTuple):
    """Over the steps at which both have a command, in m/s²."""

    against: str  # one of the above
    command: np.ndarray  # the other's, at each step; NaN where it has none
    largest: float  # positive
    time: float  # s, of the largest
    rms: float

    def summary(self) -> dict[str, Any]:
        """Return it for metrics.json."""
        return {'against': self.against, 'largest': self.largest, 'time': self.time,
                'rms': self.rms}


def difference_from(against: str, trace: Trace, command: np.ndarray) -> Difference | None:
    """Compare a trace with another's command at each step; `None` if they share no step."""
    command = command[:len(trace)]
    if against == RECORDED:  # what drove while the driver did is nothing to compare with
        command = np.where(np.isin(trace.modes, DISENGAGED), np.nan, command)
    apart = np.abs(trace['command'] - command)
    if np.isnan(apart).all():
        return None
    step = np.nanargmax(apart)
    return Difference(against, command, float(apart[step]), float(trace['time'][step]),
                      float(np.sqrt(np.nanmean(apart ** 2))))


def compared_steps(trace: Trace, commands: int) -> np.ndarray:
    """Tell which steps a baseline has. A node's bag has none in which it was disengaged."""
    engaged = ~np.isin(trace.modes, DISENGAGED)
    return engaged if engaged.sum() == commands else np.ones(len(trace), bool)


def first_divergence(trace: Trace, time: np.ndarray, command: np.ndarray,
                     tolerance: float) -> str | None:
    """Compare a trace with earlier commands, step by step; both start at zero."""
    steps = compared_steps(trace, len(command))
    replayed = trace['time'][steps]
    own_time = replayed - replayed[0]
    own = trace['command'][steps]
    shared = min(len(own), len(command))
    shifted = np.abs(own_time[:shared] - time[:shared]) > 1e-5
    apart = np.flatnonzero(shifted | ~(np.abs(own[:shared] - command[:shared]) <= tolerance))
    if not len(apart):
        return None if len(own) == len(command) else (
            f'{DIVERGENCE} at {own_time[shared - 1]:.2f} s: this replay has {len(own)} steps '
            f'and the baseline {len(command)}')
    step = apart[0]
    where = f'{DIVERGENCE} at {replayed[step]:.2f} s'
    if shifted[step]:
        return f'{where}: the baseline steps at other times; use the same rate and start'
    return (f'{where}: the command is {own[step]:.6g} m/s², the baseline {command[step]:.6g}, '
            f'which differ by more than {tolerance:g}')
