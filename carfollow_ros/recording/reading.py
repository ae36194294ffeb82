"""Read a recording of any kind. rosbags is loaded only for a bag."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from carfollow_ros.errors import InputError, within
from carfollow_ros.files.text import read_bytes
from carfollow_ros.recording.bags.parts import SUFFIXES
from carfollow_ros.recording.contents import Progress, Recording, TimeHistory
from carfollow_ros.recording.csv.objects import read_object_csv
from carfollow_ros.recording.csv.reader import read_csv
from carfollow_ros.recording.plausibility import hole_warnings
from carfollow_ros.recording.query import Query, SignalsMissing
from carfollow_ros.recording.tidying import tidy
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


def bag_at(path: Path) -> Path:
    """Return the bag that a path stands for."""
    path, files = _identify(path)
    if files:
        raise InputError('is no bag, and so has no topics; give a bag, or replay this file')
    return path


def _with_joined(path: Path, query: Query) -> tuple[Path, list[Path]]:
    """The same, with the further files of the drive."""
    path, files = _identify(path)
    for other in query.joined:
        with within(other):
            _, more = _identify(other)
        if not (files and more):
            raise InputError(f'cannot be joined with {other}, as only CSV files can; give one bag, '
                             'or the folder of a split one')
        files += more
    return path, list(dict.fromkeys(files))


def read_recording(path: Path, query: Query, progress: Progress = lambda *_: None) -> Recording:
    """Return the signals that have samples, with notes on how they were read."""
    with within(path):
        path, files = _with_joined(path, query)
        if files:
            return tidy(read_csv(files, query), query)
        from carfollow_ros.recording.bags.reader import read_bag

        return tidy(read_bag(path, query, progress), query)


def read_drive(path: Path, query: Query, settings: Settings, progress: Progress) -> Recording:
    """Read the objects that `settings` name, else the range or, if there is none, any objects."""
    with within(path):
        path, files = _with_joined(path, query)
        if files:
            return _read_csv_drive(files, query, settings)
        from carfollow_ros.recording.bags.drive import read_bag_drive

        return read_bag_drive(path, query, settings, progress)


def _read_csv_drive(files: list[Path], query: Query, settings: Settings) -> Recording:
    alone = len(files) == 1 and not query.joined
    if settings.names_objects:
        if not alone:
            raise InputError('objects must be in one CSV file with the speed; give that alone')
        if found := read_object_csv(files[0], query, settings, asked=True):
            return found
    try:
        return tidy(read_csv(files, query), query)
    except SignalsMissing as error:
        no_range = 'lead_range' in error.names and not query.sources['lead_range'].topic
        if no_range and alone and (found := read_object_csv(files[0], query, settings, False)):
            return found
        raise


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
