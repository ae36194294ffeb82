"""Read a recording of any kind."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, within
from carfollow_ros.files.text import read_bytes
from carfollow_ros.recording.bags.parts import SUFFIXES
from carfollow_ros.recording.csv.objects import read_object_csv
from carfollow_ros.recording.csv.reader import read_csv
from carfollow_ros.recording.plausibility import hole_warnings, reject_impossible, warnings
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import LABELS, Progress, Query, Recording, TimeHistory, flag
from carfollow_ros.wiring.inputs.mapping import Input
from carfollow_ros.wiring.settings import Settings

_BAG_MAGIC = (b'#ROSBAG', b'\x89MCAP', b'SQLite')


def _identify(path: Path) -> tuple[Path, list[Path]]:
    """Return what to open, and its CSV files, of which a bag has none."""
    if path.name == 'metadata.yaml':
        path = path.parent
    files = sorted(file for file in path.glob('[!.]*') if file.is_file())
    if files and not any(file.name == 'metadata.yaml' or file.suffix in SUFFIXES for file in files):
        if not (path / 'metrics.json').exists() and not (path / 'trace.csv').exists():
            return path, [file for file in files if file.suffix.lower() in ('.csv', '.tsv')]
        path = path / 'bag' if (path / 'bag').exists() else path / 'trace.csv'  # of results
    if not path.is_dir():
        if not (head := read_bytes(path, 8)):
            raise InputError('is empty; record or export it again')
        if path.suffix not in SUFFIXES and not head.startswith(_BAG_MAGIC):
            return path, [path]
    return path, []


def _read(path: Path, query: Query, progress: Progress) -> Recording:
    path, files = _identify(path)
    for other in query.joined:
        with within(other):
            more = _identify(other)[1]
        if not (files and more):
            raise InputError(f'cannot be joined with {other}, as only CSV files can; give one bag, '
                             'or the folder of a split one')
        files += more
    if files:
        return read_csv(list(dict.fromkeys(files)), query)
    from carfollow_ros.recording.bags.reader import read_bag  # rosbags is needed for bags alone

    return read_bag(path, query, progress)


def read_recording(path: Path, query: Query, progress: Progress = lambda *_: None) -> Recording:
    """Return the signals that have samples, with notes on how they were read."""
    with within(path):
        recording = _read(path, query, progress)
        signals = recording.signals
        for name, signal in list(signals.items()):
            recording.notes += reject_impossible(name, signal)
            usable = ~np.isnan(signal.value) if name == 'lead_range' else np.isfinite(signal.value)
            if not usable.any():
                if name in query.needed:
                    raise InputError(f'the {LABELS[name]} has no values; name another with '
                                     f'{flag(name)}')
                recording.notes.append(f'The {LABELS[name]} has no values, and is not used.')
                del signals[name]
        if 'ego_speed' in signals:  # a column may have a number for its name
            query = replace(query, steady_speed=None)
        elif query.steady_speed is not None:
            time, recording.parameters = signals['lead_range'].time, None
            signals['ego_speed'] = TimeHistory(time, np.full(len(time), query.steady_speed))
        if 'lead_range' in query.needed and len(signals['ego_speed'].time) < 2:
            raise InputError('has a single sample, which is no drive; record or export it again')
    lead = signals.pop('lead_speed', None)
    if lead and ('lead_range_rate' not in signals or query.sources['lead_speed'].topic):
        rate = lead.value - signals['ego_speed'].at(lead.time)
        signals['lead_range_rate'] = TimeHistory(lead.time, rate)
    if query.range_unit not in (None, 'm') and 'lead_range_rate' in signals and not lead:
        recording.notes.append('--range-unit leaves the range rate alone: it is in m/s unless its '
                               'heading or lead_range_rate.scale says otherwise.')
    start = min(signal.time[0] for signal in signals.values())
    recording.signals = {name: TimeHistory(s.time - start, s.value) for name, s in signals.items()}
    if recording.parameters is None:
        recording.notes += warnings(recording.signals, query)
    return recording


def read_sightings(path: Path, query: Query, settings: Settings, p: Parameters,
                   progress: Progress) -> Sightings | None:
    """Return the lists or scans that `settings` name or, with none named, any that are found."""
    with within(path):
        path, files = _identify(path)
        if len(files) > 1 or query.joined:
            if settings.names_objects:
                raise InputError('objects must be in one CSV file with the speed; give that alone')
            return None
        if files:
            return read_object_csv(files[0], query, settings, p, settings.names_objects)
        from carfollow_ros.recording.bags.objects import read_object_bag

        return read_object_bag(path, query, settings, p, progress)


def read_speed(path: Path, source: Input, unit: str | None,
               like: Query | None = None) -> tuple[TimeHistory, list[str]]:
    """Return a recorded speed for a lead to drive, and notes. `like` has the other options."""
    recording = read_recording(path, replace(like or Query({}, ()), speed_unit=unit,
                                             sources={'ego_speed': source}, needed=('ego_speed',)))
    speed = recording.signals['ego_speed'].finite()
    time, first = np.unique(speed.time, return_index=True)
    if len(time) < 2:
        raise InputError(f'{path}: has only one speed; a lead needs a drive')
    speed = TimeHistory(time - time[0], np.maximum(speed.value[first], 0.0))
    return speed, recording.notes + hole_warnings(speed)
