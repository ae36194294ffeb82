"""Make the signals of any recording fit to use, and say what was wrong with them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from carfollow_ros.errors import InputError
from carfollow_ros.recording.contents import Recording, TimeHistory
from carfollow_ros.recording.plausibility import reject_impossible, warnings
from carfollow_ros.recording.query import OptionNeeded, Query, flag
from carfollow_ros.signals import SIGNALS


def tidy(recording: Recording, query: Query) -> Recording:
    """Keep the signals that have values, derive what is lacking, and start the clock at zero."""
    _drop_unusable(recording, query)
    signals = recording.signals
    if 'ego_speed' in signals:  # a column may have a number for its name
        query = replace(query, steady_speed=None)
    elif query.steady_speed is not None:
        time = signals['lead_range'].time
        signals['ego_speed'] = TimeHistory(time, np.full(len(time), query.steady_speed))
        recording.derived.add('ego_speed')
        recording.parameters = None
    if 'lead_range' in query.needed and len(signals['ego_speed'].time) < 2:
        raise InputError('has a single sample, which is no drive; record or export it again')
    if not query.keeps_lead_speed:
        _settle_range_rate(recording, query)
    start = float(min(signal.time[0] for signal in signals.values()))
    recording.origin += round(start * 1e9)
    recording.signals = {name: TimeHistory(signal.time - start, signal.value)
                         for name, signal in signals.items()}
    if recording.parameters is None:
        recording.notes += warnings(recording.signals, query)
    return recording


def _drop_unusable(recording: Recording, query: Query) -> None:
    for name, signal in list(recording.signals.items()):
        impossible = reject_impossible(name, signal)
        recording.notes += impossible
        usable = ~np.isnan(signal.value) if name == 'lead_range' else np.isfinite(signal.value)
        if usable.any():
            continue
        label = SIGNALS[name].label
        if name in query.needed:
            lack = 'no possible values; check its unit, or' if impossible else 'no values;'
            raise OptionNeeded(f'the {label} has {lack} name another with {flag(name)}')
        recording.notes.append(f'The {label} has no values, and is not used.')
        del recording.signals[name]


def _settle_range_rate(recording: Recording, query: Query) -> None:
    signals = recording.signals
    lead = signals.pop('lead_speed', None)
    if lead and ('lead_range_rate' not in signals or query.sources['lead_speed'].topic):
        rate = lead.value - signals['ego_speed'].at(lead.time)
        signals['lead_range_rate'] = TimeHistory(lead.time, rate)
        recording.derived.add('lead_range_rate')
    if query.range_unit not in (None, 'm') and 'lead_range_rate' in signals and not lead:
        recording.notes.append('--range-unit leaves the range rate alone: it is in m/s unless its '
                               'heading or lead_range_rate.scale says otherwise.')
