"""Find scenarios by name or path, and load them with overrides."""

from __future__ import annotations

import copy
import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from carfollow_ros.control.parameters import Parameters
from carfollow_ros.errors import Caution, InputError, nearest, shown, suggest, within
from carfollow_ros.files.shipped import config_folder
from carfollow_ros.files.yaml_file import load_yaml
from carfollow_ros.recording.contents import TimeHistory
from carfollow_ros.recording.query import OptionNeeded, UnitInDoubt
from carfollow_ros.recording.reading import read_speed
from carfollow_ros.scenario.cars import Lead, RecordedSpeed
from carfollow_ros.scenario.model import FORMAT, Scenario
from carfollow_ros.scenario.suites import test_files
from carfollow_ros.scenario.vehicle_file import VehicleFile, filled_in, vacated
from carfollow_ros.scenario.vehicle_notes import file_notes, overruled
from carfollow_ros.schema import build, check_mapping, specs, validate
from carfollow_ros.wiring.inputs.mapping import Input

# A recording's reader advises options of the command line, for which a scenario has keys.
_KEYS_FOR_OPTIONS = ('In a scenario, lead.recording.speed stands for --ego-speed, and '
                     'lead.recording.unit for --speed-unit')


def suites() -> dict[str, list[Path]]:
    """Return the shipped scenario files by suite, which is their folder."""
    folders = sorted(path for path in (config_folder() / 'scenarios').iterdir() if path.is_dir())
    return {folder.name: sorted(folder.glob('*.yaml')) for folder in folders}


def find(word: str, folder: Path = Path()) -> list[Path]:
    """Return the files that a word stands for: a shipped scenario, a suite or a path."""
    known = suites()
    known.update({path.stem: [path] for paths in list(known.values()) for path in paths})
    known.update({name: [path] for name, path in test_files().items()})
    if word in known:
        return known[word]
    path = folder / os.path.expanduser(word)
    if os.path.exists(path) and not path.is_dir():
        return [path]
    if path.suffix or os.sep in word:
        raise InputError(f'{word}: no such scenario file; check the path, or see `carfollow list`')
    if os.path.exists(config_folder() / 'sweeps' / f'{word}.yaml'):
        raise InputError(f'{word} is a sweep; run it with `carfollow sweep {word}`')
    remedy = suggest(word, known) if nearest(word, known) else 'see `carfollow list`'
    raise InputError(f'no scenario is called {shown(word)}; {remedy}')


def _assign(document: Any, name: str, value: Any) -> None:
    """Set a dotted path such as cut_ins.0.gap; a bare parameter name goes to the controller."""
    keys = name.split('.')
    if name in specs(Parameters):
        validate(Parameters, {name: value})
        keys = ['controller', name]
    elif keys[0] not in specs(Scenario):
        valid = [*specs(Parameters), *specs(Scenario)]
        raise InputError(f'unknown name {shown(name)}; {suggest(keys[0], valid)}')
    for depth, key in enumerate(keys, 1):
        index: Any = key
        if isinstance(document, list) and key.isdecimal() and int(key) < len(document):
            index = int(key)
        elif not isinstance(document, dict) or key.isdecimal():
            raise InputError(f'{name}: {".".join(keys[:depth - 1])} has no entry {key!r}; '
                             'lists count from 0')
        elif document.get(key) is None:
            document[key] = {}
        # A copy, since YAML aliases share one object between places.
        document[index] = value if depth == len(keys) else copy.copy(document[index])
        document = document[index]


def _read_speed(file: Path, source: RecordedSpeed) -> tuple[TimeHistory, list[str]]:
    try:
        return read_speed(file, Input(topic=source.speed), source.unit)
    except OptionNeeded as error:
        raise InputError(f'{error} ({_KEYS_FOR_OPTIONS})') from None


def _recorded(lead: Lead, source: RecordedSpeed, folder: Path) -> tuple[Lead, list[str]]:
    if lead.speed != Lead.speed:
        raise InputError('lead has both speed and recording; remove one')
    file = folder / os.path.expanduser(source.file)
    with within('lead.recording'):
        speed, notes = _read_speed(file, source)
        with within(file):
            points = Lead.from_signal(speed, source.start).speed
    notes = [Caution(f'{note.text} {_KEYS_FOR_OPTIONS}.') if isinstance(note, UnitInDoubt) else note
             for note in notes]
    return replace(lead, speed=points, recording=replace(source, file=str(file))), notes


def _built(document: dict[str, Any], path: Path) -> Scenario:
    lead = build(Lead, document.get('lead'), 'lead')
    if not lead.recording:
        return replace(build(Scenario, document), name=path.stem)
    lead, notes = _recorded(lead, lead.recording, path.parent)
    scenario = build(Scenario, {'duration': lead.speed[-1][0], **document})
    warnings = tuple(note for note in notes if isinstance(note, Caution))
    return replace(scenario, name=path.stem, lead=lead, loading_notes=warnings)


def from_document(document: Any, path: Path, overrides: Mapping[str, Any],
                  vehicle: VehicleFile | None = None) -> Scenario:
    """Check the parsed contents of a scenario file, with overrides on top and a vehicle beneath."""
    with within(path):
        document = dict(check_mapping(document, ''))
        version = document.get('format')
        if isinstance(version, int) and version > FORMAT:
            raise InputError(f'format {version} is newer than this release reads ({FORMAT}); '
                             'upgrade carfollow_ros')
    written = vacated(document, vehicle) if vehicle else document
    document = dict(written)
    with within('override'):
        for name, value in overrides.items():
            _assign(document, name, value)
    with within(f'{path}, with its overrides' if overrides else path):
        if not vehicle:
            return _built(document, path)
        vehicle = vehicle.updated(overrides)
        scenario = _built(filled_in(document, vehicle), path)
    notes = (*file_notes(vehicle), *overruled(written, document, vehicle))
    return replace(scenario, loading_notes=(*scenario.loading_notes, *notes))


def recording_of(document: Any, path: Path, overrides: Mapping[str, Any]) -> Path | None:
    """Return the file that the lead would come from, if any, without reading it."""
    try:
        document = dict(check_mapping(document, ''))
        for name, value in overrides.items():
            _assign(document, name, value)
        source = build(Lead, document.get('lead'), 'lead').recording
    except InputError:  # such a run fails with the reason
        return None
    return path.parent / os.path.expanduser(source.file) if source else None


def load(path: Path, overrides: Mapping[str, Any] | None = None,
         vehicle: VehicleFile | None = None) -> Scenario:
    """Read one scenario file."""
    with within(path):
        document = load_yaml(path)
    return from_document(document, path, overrides or {}, vehicle)


def load_all(words: Iterable[str], overrides: Mapping[str, Any],
             compare: bool = False, vehicle: VehicleFile | None = None) -> list[Scenario]:
    """Read every scenario named, so that bad input is found before anything runs."""
    scenarios = []
    for path in (path for word in words for path in find(word)):
        scenario = load(path, overrides, vehicle)
        laws = scenario.compare if compare and 'law' not in overrides else ()
        scenarios += [load(path, {**overrides, 'law': law}, vehicle) for law in laws] or [scenario]
    return scenarios
