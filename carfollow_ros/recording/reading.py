"""Read a recording of any kind."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import numpy as np

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import InputError, within
from carfollow_ros.files.text import read_bytes
from carfollow_ros.recording.csv_file import read_csv
from carfollow_ros.recording.object_csv import read_object_csv
from carfollow_ros.recording.plausibility import reject_impossible, warnings
from carfollow_ros.recording.sightings import Sightings
from carfollow_ros.recording.signals import LABELS, Recording, Request, Signal, flag
from carfollow_ros.wiring.mapping import Input
from carfollow_ros.wiring.settings import Settings

_BAG_SUFFIXES = ('.bag', '.mcap', '.db3', '.zstd')
_BAG_MAGIC = (b'#ROSBAG', b'\x89MCAP', b'SQLite')


def _identify(path: Path) -> tuple[Path, bool]:
    """Return what to open, and whether it is a CSV file."""
    if path.name == 'metadata.yaml':
        path = path.parent
    if path.is_dir() and (path / 'metrics.json').exists():  # a folder of results
        path = path / 'bag' if (path / 'bag').exists() else path / 'trace.csv'
    if not path.is_dir():
        if not (head := read_bytes(path, 8)):
            raise InputError('is empty; record or export it again')
        if path.suffix not in _BAG_SUFFIXES and not head.startswith(_BAG_MAGIC):
            return path, True
    return path, False


def _read(path: Path, request: Request, progress: Callable[[int, int], None]) -> Recording:
    path, is_csv = _identify(path)
    if is_csv:
        return read_csv(path, request)
    from carfollow_ros.recording.bag_file import read_bag  # rosbags is needed for bags alone

    return read_bag(path, request, progress)


def read_recording(path: Path, request: Request,
                   progress: Callable[[int, int], None] = lambda *_: None) -> Recording:
    """Return the signals that have samples, with notes on how they were read."""
    with within(path):
        recording = _read(path, request, progress)
        signals = recording.signals
        for name, signal in list(signals.items()):
            recording.notes += reject_impossible(name, signal)
            usable = ~np.isnan(signal.value) if name == 'lead_range' else np.isfinite(signal.value)
            if not usable.any():
                if name in request.needed:
                    raise InputError(f'the {LABELS[name]} has no values; name another with '
                                     f'{flag(name)}')
                recording.notes.append(f'The {LABELS[name]} has no values, and is not used.')
                del signals[name]
        if 'lead_range' in request.needed and len(signals['ego_speed'].time) < 2:
            raise InputError('has a single sample, which is no drive; record or export it again')
    lead = signals.pop('lead_speed', None)
    if lead and ('lead_range_rate' not in signals or request.sources['lead_speed'].topic):
        rate = lead.value - signals['ego_speed'].at(lead.time)
        signals['lead_range_rate'] = Signal(lead.time, rate)
    start = min(signal.time[0] for signal in signals.values())
    recording.signals = {name: Signal(s.time - start, s.value) for name, s in signals.items()}
    if recording.parameters is None:
        recording.notes += warnings(recording.signals, bool(request.speed_unit))
    return recording


def read_sightings(path: Path, request: Request, settings: Settings, p: Parameters,
                   progress: Callable[[int, int], None]) -> Sightings | None:
    """Return the lists or scans that `settings` name or, with none named, any that are found."""
    with within(path):
        path, is_csv = _identify(path)
        if is_csv:
            return read_object_csv(path, request, settings, p, settings.names_objects)
        from carfollow_ros.recording.object_bag import read_object_bag

        return read_object_bag(path, request, settings, p, progress)


def read_speed(path: Path, source: Input, unit: str | None,
               time_column: str | None = None) -> tuple[Signal, list[str]]:
    """Return a recorded speed for a lead to drive, and the notes on it."""
    recording = read_recording(path, Request({'ego_speed': source}, ('ego_speed',), unit,
                                             time_column=time_column))
    speed = recording.signals['ego_speed'].finite()
    time, first = np.unique(speed.time, return_index=True)
    if len(time) < 2:
        raise InputError(f'{path}: has only one speed; a lead needs a drive')
    return Signal(time - time[0], np.maximum(speed.value[first], 0.0)), recording.notes
