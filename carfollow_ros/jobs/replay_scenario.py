"""Turn a window of a recording into a scenario that needs no other file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from math import ceil, isfinite
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from carfollow_ros.analysis.expectations import NEVER, Expectation
from carfollow_ros.control.parameters import resolve
from carfollow_ros.errors import Caution, InputError
from carfollow_ros.files.yaml_file import MAX_BYTES
from carfollow_ros.jobs.replay_defaults import TOP_SPEED, vehicle_of
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.rebuild import slope
from carfollow_ros.scenario import library
from carfollow_ros.scenario.model import FORMAT
from carfollow_ros.simulation.playback import Playback
from carfollow_ros.simulation.recorded_sensor import pauses, sensor_keys
from carfollow_ros.simulation.timetable import TOLERANCE

_SPACING = 0.1  # s between the points of a lead's speed
_DRIFT_WINDOW = 5.0  # s over which a range rate's errors are made good by the range
_FALSE_RATE = 2.0  # m/s from a car's change of range, beyond which a range rate is a glitch
_FITTED = ('set_speed', 'input_timeout')  # to the drive; the rest suits a car that does not obey
_OF_THE_WHOLE_DRIVE = ('duration', 'no_lead_fraction', 'final_gap', 'final_speed', 'mean_gap',
                       'speed_lost', 'settling_time', 'takeover_time')
_LEAST_GAP = 0.001  # m that a scenario allows
_SPEED_STEP = 0.1  # m/s
_DIGITS = 3


def _lead_speed(course: Playback, steps: np.ndarray) -> np.ndarray:
    """Return one lead's speed at its steps. A range rate shows it better than a range can."""
    recorded = course.recorded
    rate = course.recording.signals.get('lead_range_rate')
    if rate is None or len(steps) < 2:
        return recorded.lead_speed[steps]
    time = recorded.time[steps]
    by_range = recorded.lead_speed[steps] - recorded.speed[steps]
    measured = rate.at(time)
    is_true = np.abs(measured - by_range) < course.scale * _FALSE_RATE
    measured = np.where(is_true, measured, by_range)
    explained = np.append(0.0, np.cumsum(np.diff(time) * (measured[1:] + measured[:-1]) / 2))
    drift = TimeHistory(time, recorded.gap[steps] - explained)
    return recorded.speed[steps] + measured + slope(drift, time, _DRIFT_WINDOW)


def _speed_points(course: Playback, steps: np.ndarray) -> list[list[float]]:
    time = course.recorded.time[steps] - course.recorded.time[0]
    speed = np.clip(_lead_speed(course, steps), 0.0, TOP_SPEED)
    kept = np.append(np.arange(time[0], time[-1] - _SPACING / 2, _SPACING), time[-1])
    return np.round(np.column_stack((kept, np.interp(kept, time, speed))), _DIGITS).tolist()


def _leads(course: Playback) -> dict[str, Any]:
    """Return the keys for the first lead, and for each change of lead."""
    recorded = course.recorded
    keys: dict[str, Any] = {'initial': {'speed': round(float(recorded.speed[0]), _DIGITS)}}
    every = np.arange(len(recorded.time))
    for steps in np.split(every, np.flatnonzero(np.diff(course.cars)) + 1):
        first = steps[0]
        time = round(float(recorded.time[first] - recorded.time[0]), _DIGITS)
        if not course.cars[first]:
            if first:
                keys.setdefault('cut_outs', []).append({'time': time})
            continue
        gap = max(round(float(recorded.gap[first]), _DIGITS), _LEAST_GAP)
        speed = _speed_points(course, steps)
        if first:
            keys.setdefault('cut_ins', []).append({'time': time, 'gap': gap, 'speed': speed})
        else:
            keys['initial']['gap'] = gap
            keys['lead'] = {'speed': speed}
    return keys


def _limits(expect: Sequence[Expectation]) -> dict[str, Any]:
    """Return those that hold for any part of a drive."""
    keys: dict[str, Any] = {}
    for metric, limit, law in expect:
        bounds = {name: value for name, value in asdict(limit).items() if isfinite(value)}
        if str(limit) == NEVER or (bounds and metric not in _OF_THE_WHOLE_DRIVE):
            (keys.setdefault(law, {}) if law else keys)[metric] = bounds or NEVER
    return keys


def left_out(course: Playback) -> list[str]:
    """Warn of what the controller was given, and a scenario cannot give it."""
    speed = course.recording.signals['ego_speed'].finite()
    return [Caution(f'the recorded speed is silent or bad from {pause["start"]:g} s of the '
                    'scenario, which has no such fault.')
            for pause in pauses(speed, course.recorded)[:1]]


def scenario_text(course: Playback, given: Mapping[str, Any], expect: Sequence[Expectation]) -> str:
    """Return the file for a replay's steps. `given` are the user's parameters of the controller."""
    recording = course.recording
    start, end = course.recorded.time[[0, -1]].tolist()
    for hole in course.timetable.holes:
        if start < hole.start - TOLERANCE and hole.end < end + TOLERANCE:
            raise InputError(f'--save-scenario: nothing was recorded from {hole.start:.2f} to '
                             f'{hole.end:.2f} s; choose --start and --end on one side of that')
    if end - start < _SPACING:
        raise InputError(f'--save-scenario: the window has only {end - start:.2f} s of the drive; '
                         'choose an earlier --start')
    fitted = {name: value for name, value in course.controllers[0].items() if name in _FITTED}
    controller = {**(recording.parameters or {}), **fitted, **given}
    if recording.parameters is None and not course.is_closed:
        # Or it would gain speed on a clear road, and meet the next lead as the driver never did.
        top = ceil(float(course.recorded.speed.max()) / _SPEED_STEP) * _SPEED_STEP
        controller['set_speed'] = round(min(top, resolve(controller).set_speed), _DIGITS)
    car = vehicle_of(controller)
    leads = _leads(course)
    document = {
        'format': FORMAT,
        'title': f'The leads of {course.name}, from {start:.10g} to {end:.10g} s.',
        'note': ' '.join(['The car starts as the recorded one did, and then drives by its own '
                          'commands.', *left_out(course)]),
        'duration': round(end - start, _DIGITS),
        'rate': round(1 / course.period, _DIGITS),
        'initial': leads.pop('initial'),
        'controller': controller,
        'vehicle': {'lag': car.lag, 'delay': car.delay, 'min_acceleration': car.min_acceleration,
                    'max_acceleration': car.max_acceleration},
        **({'expect': limits} if (limits := _limits(expect)) else {}),
        'radar': sensor_keys(recording.signals, course.recorded, course.scale),
        **leads}
    text = yaml.dump(document, Dumper=_Dumper, sort_keys=False, width=100, allow_unicode=True)
    if len(text.encode()) > MAX_BYTES:
        raise InputError(f'--save-scenario: {end - start:.0f} s are too much for one file; choose '
                         'a window with --start and --end')
    library.from_document(document, Path('--save-scenario'), {})  # which raises if it would not run
    return text


class _Dumper(yaml.SafeDumper):
    """Writes a list of points across the page, and not down it."""

    def represent_list(self, data: Any) -> Any:
        """Keep a line for each item only where the items have keys."""
        has_keys = any(isinstance(item, dict) for item in data)
        return self.represent_sequence('tag:yaml.org,2002:seq', data, flow_style=not has_keys)


_Dumper.add_representer(list, _Dumper.represent_list)
