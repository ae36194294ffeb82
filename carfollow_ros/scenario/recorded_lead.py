"""Make the cars ahead of a scenario from its `lead.recording`."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from math import inf, nan
from pathlib import Path
from typing import NamedTuple

import numpy as np

from carfollow_ros.errors import Caution, InputError, within
from carfollow_ros.piecewise import Points
from carfollow_ros.recording.contents import Recording, TimeHistory, has_neighbour
from carfollow_ros.recording.plausibility import hole_warnings
from carfollow_ros.recording.query import OptionNeeded, Query, SignalsMissing
from carfollow_ros.recording.reading import read_recording, read_speed
from carfollow_ros.recording.rebuild import rebuild, scale_of
from carfollow_ros.recording.sensor_faults import true_speed
from carfollow_ros.scenario.cars import CutIn, CutOut, Lead, RecordedSpeed
from carfollow_ros.wiring.inputs.mapping import Input

_BRIEF = 0.5  # s; a signal that begins this late, or pauses this long, is not missing
_SAME_TARGET = 1.0  # m between a range and a car's gap; a range further off is of something else
_MINIMUM_GAP = 0.001  # m, as the format allows
# A recording's reader advises options of the command line, for which a scenario has keys.
_KEYS_FOR_OPTIONS = {
    '--ego-speed': "lead.recording.speed stands for --ego-speed if that speed is the lead's, and "
                   "lead.recording.ego_speed if it is the follower's",
    'lead_range_rate.scale': "lead.recording.lead_range_rate: '' leaves the range rate out",
    **{option: f'lead.recording.{key} stands for {option}' for option, key in (
        ('--lead-speed', 'speed'), ('--lead-range', 'lead_range'),
        ('--lead-range-rate', 'lead_range_rate'), ('--speed-unit', 'unit'),
        ('--range-unit', 'range_unit'), ('--no-lead-above', 'no_lead_above'))}}


class RecordedLead(NamedTuple):
    """What was ahead, on the scenario's clock."""

    speed: Points  # of the first lead
    duration: float  # s
    notes: list[str]
    initial: dict[str, float] = {}  # the recorded gap and speed, if the file has a range
    changes: tuple[CutIn | CutOut, ...] = ()  # in order of time


class _Target(NamedTuple):
    """One car, for as long as it was the lead. The times are the recording's."""

    gap: TimeHistory
    speed: TimeHistory


def _keys_for(advice: str) -> str:
    keys = [key for option, key in _KEYS_FOR_OPTIONS.items()
            if re.search(f'{option}(?!-)', advice)]
    return f' In a scenario, {"; ".join(keys)}.' if keys else ''


def _read(file: Path, source: RecordedSpeed) -> Recording:
    names = {'ego_speed': source.ego_speed, 'lead_speed': source.speed,
             'lead_range': source.lead_range, 'lead_range_rate': source.lead_range_rate}
    if source.lead_range_rate and not source.speed:  # what is named goes before a usual name
        del names['lead_speed']
    query = Query({name: Input(topic=given) for name, given in names.items() if given != ''},
                  needed=('ego_speed',), speed_unit=source.unit, range_unit=source.range_unit,
                  no_lead_above=source.no_lead_above or inf, keeps_lead_speed=True)
    try:
        return read_recording(file, query)
    except SignalsMissing:
        if 'lead_speed' in query.sources:
            with suppress(SignalsMissing):
                return read_recording(file, replace(query, needed=('lead_speed',)))
        raise


def _measured_speed(signals: dict[str, TimeHistory]) -> tuple[TimeHistory | None, str]:
    """Return the lead's speed, unless only the range can tell it, and the words for its source."""
    if 'lead_speed' in signals:
        return signals['lead_speed'].finite(), "the recorded lead's speed"
    if 'lead_range_rate' in signals:
        time, rate = signals['lead_range_rate'].finite()
        return (TimeHistory(time, signals['ego_speed'].at(time) + rate),
                "the recorded car's speed plus the range rate")
    return None, "the recorded car's speed plus the change in range"


def _last_at_each_time(history: TimeHistory) -> TimeHistory:
    keep = np.diff(history.time, append=inf) > 0
    return TimeHistory(history.time[keep], history.value[keep])


def _targets(signals: dict[str, TimeHistory], measured: TimeHistory | None,
             scale: float) -> list[_Target]:
    """Tell the cars ahead apart as a closed-loop replay does, and give each its speed."""
    ego = signals['ego_speed']
    ranges = _last_at_each_time(signals['lead_range'])
    time = np.union1d(ego.time, ranges.time)
    speed = np.maximum(ego.at(time), 0.0)
    travelled = np.append(0.0, np.cumsum(np.diff(time) * (speed[1:] + speed[:-1]) / 2))
    seen = {'lead_range': ranges}
    if measured:
        rate = measured.value - ego.at(measured.time)
        seen['lead_range_rate'] = TimeHistory(measured.time, rate)
    leads = rebuild(seen, time, travelled, scale)
    gap = leads.position - travelled
    speeds = leads.speed
    reported = np.interp(time, ranges.time, np.where(np.isfinite(ranges.value), ranges.value, nan))
    in_sight = np.abs(reported - gap) < scale * _SAME_TARGET
    is_range = in_sight & np.isin(time, ranges.time)
    if measured:  # sharper than the range, but void in a dropout or beside a false range
        valid = in_sight & has_neighbour(time, measured.time, max(_BRIEF, measured.period))
        speeds = np.where(valid, np.maximum(measured.at(time), 0.0), speeds)
    targets = []
    for steps in np.split(np.arange(len(time)), np.flatnonzero(np.diff(leads.car)) + 1):
        if not is_range[steps].any():
            continue
        # After its last range a car lingers, while the measured speed may be the next one's.
        steps = steps[:np.flatnonzero(is_range[steps])[-1] + 1]
        targets.append(_Target(TimeHistory(time[steps], np.maximum(gap[steps], _MINIMUM_GAP)),
                               TimeHistory(time[steps], speeds[steps])))
    return targets


def _one_car(speed: TimeHistory, start: float, notes: list[str]) -> RecordedLead:
    """Return a lead that drives a speed throughout. `start` counts from its first sample."""
    speed = _last_at_each_time(speed)
    if len(speed.time) < 2:
        raise InputError('has only one speed; a lead needs a drive')
    speed = TimeHistory(speed.time - speed.time[0], np.maximum(speed.value, 0.0))
    points = Lead.from_signal(speed, start).speed
    end, _ = points[-1]
    return RecordedLead(points, end, [*notes, *hole_warnings(speed)])


def _each_car(targets: list[_Target], signals: dict[str, TimeHistory], start: float,
              notes: list[str]) -> RecordedLead:
    """Return the first lead, and a cut-in or a cut-out wherever the recorded car's changed."""
    targets = [target for target in targets if target.gap.time[-1] > start]
    if not targets:
        raise InputError(f'has no lead for long enough after {start:g} s; start earlier, or check '
                         'the range and its rate')
    end = float(max(signals[name].time[-1] for name in ('ego_speed', 'lead_range')))
    brief = max(_BRIEF, 2 * signals['lead_range'].period)
    first = targets[0]
    changes: list[CutIn | CutOut] = []
    occupied_until = start
    for target in targets:
        arrival = float(target.gap.time[0])
        after_clear_road = arrival > occupied_until + brief
        if after_clear_road:
            changes.append(CutOut(time=occupied_until - start))
        if after_clear_road or target is not first:
            changes.append(CutIn(time=arrival - start, gap=float(target.gap.value[0]),
                                 speed=Lead.from_signal(target.speed, start).speed))
        occupied_until = float(target.gap.time[-1])
    if end > occupied_until + brief:
        changes.append(CutOut(time=occupied_until - start))
    initial = {'gap': float(np.interp(start, *first.gap)),
               'speed': max(float(np.interp(start, *signals['ego_speed'].finite())), 0.0)}
    return RecordedLead(Lead.from_signal(first.speed, start).speed, end - start, notes, initial,
                        tuple(changes))


def _from_signals(recording: Recording, start: float, scale: float) -> RecordedLead:
    signals = dict(recording.signals)
    if 'ego_speed' in signals:
        signals['ego_speed'] = true_speed(signals['ego_speed'])
    measured, origin = _measured_speed(signals)
    notes = [f'The lead drives {origin}.', *recording.notes]
    ranged = 'lead_range' in signals
    if ranged and not np.isfinite(signals['lead_range'].value).any():
        notes = [Caution("the recording never has a lead, so the lead drives the recorded car's "
                         'own speed.'), *recording.notes]
    elif ranged and 'ego_speed' in signals:
        notes += hole_warnings(signals['ego_speed'].finite())
        return _each_car(_targets(signals, measured, scale), signals, start, notes)
    elif measured:
        return _one_car(measured, start, notes)
    else:
        notes = ["The lead drives the recorded car's own speed, as no range, range rate or lead's "
                 'speed was found.', *recording.notes]
    return _one_car(signals['ego_speed'].finite(), start, notes)


def _from_file(file: Path, source: RecordedSpeed, scale: float) -> RecordedLead:
    if source.speed and not (source.ego_speed or source.lead_range or source.lead_range_rate):
        speed, notes = read_speed(file, Input(topic=source.speed), source.unit)
        with within(file):
            points = Lead.from_signal(speed, source.start).speed
        end, _ = points[-1]
        return RecordedLead(points, end, [
            f'The lead drives {source.speed}, which lead.recording.speed names.', *notes])
    recording = _read(file, source)
    with within(file):
        return _from_signals(recording, source.start, scale)


def read_lead(file: Path, source: RecordedSpeed, target_jump: float) -> RecordedLead:
    """Return the recorded lead. The first note says what its speed was taken from."""
    try:
        found = _from_file(file, source, scale_of(target_jump))
    except OptionNeeded as error:
        raise InputError(f'{str(error).removesuffix(".")}.{_keys_for(str(error))}') from None
    return found._replace(notes=[
        Caution(note.text + _keys_for(note)) if isinstance(note, Caution) else note
        for note in found.notes])
