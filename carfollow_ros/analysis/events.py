"""What happened when in a drive."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import groupby

import numpy as np

from carfollow_ros.control.reasons import CLOSING
from carfollow_ros.control.road.modes import EMERGENCY
from carfollow_ros.trace import Trace, Window
from carfollow_ros.wiring.inputs.driver import DISENGAGED

_JOIN = 0.3  # s; stretches closer than this are one event


def stretches(time: np.ndarray, kinds: Iterable[str]) -> list[Window]:
    """Return the stretches over which the steps have one kind, other than an empty one."""
    found: list[Window] = []
    step = 0
    for kind, steps in groupby(kinds):
        start = float(time[step])
        step += len(list(steps))
        if kind:
            if found and found[-1].kind == kind and start - found[-1].end < _JOIN:
                start = found.pop().start
            found.append(Window(kind, start, float(time[min(step, len(time) - 1)])))
    return found


def _windows(kind: str, time: np.ndarray, active: np.ndarray) -> list[Window]:
    return stretches(time, (kind if now else '' for now in active.tolist()))


def fault_windows(trace: Trace) -> list[Window]:
    """Return the dropouts and bad readings that the controller was given."""
    sampled = trace.sampled('lead_range')
    time, gap = trace['time'][sampled], trace['lead_range'][sampled]
    return _windows('dropout', time, gap == np.inf) + _windows('bad reading', time, np.isnan(gap))


def disengagements(trace: Trace) -> list[Window]:
    """Return the stretches of a replay in which the driver drove."""
    return _windows('disengaged', trace['time'], np.isin(trace.modes, DISENGAGED))


def takeovers(trace: Trace) -> list[Window]:
    """Return each takeover, with the cause at its first step for its kind."""
    time, found = trace['time'], []
    for window in _windows('takeover', time, trace['takeover'] > 0):
        step = int(np.searchsorted(time, window.start))
        mode, cause = trace.modes[step], trace.reasons[step]
        if mode == EMERGENCY:  # a controller in another process need not give a reason
            cause = f'emergency braking: {cause or CLOSING.text}'
        found.append(window._replace(kind=cause or mode))
    return found


def events(trace: Trace, windows: list[Window]) -> list[Window]:
    """Return takeovers and changes of target, together with the windows, in time order."""
    time, target, gap = trace['time'], trace['target'], trace['gap']
    if np.isnan(target).all():  # a law with no tracker: go by jumps in the true gap
        led = np.isfinite(gap)
        changes = time[led][1:][np.abs(np.diff(gap[led])) > 2.0]
    else:  # two targets can take turns for a moment, so count each once
        led = ~np.isnan(target)
        changes = np.sort(time[led][np.unique(target[led], return_index=True)[1]])[1:]
    found = [*windows, *(Window('target change', t, t) for t in changes.tolist()),
             *_windows('takeover', time, trace['takeover'] > 0)]
    return sorted(found, key=lambda event: event.start)
